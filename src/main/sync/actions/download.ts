import { join } from "node:path";
import { Effect } from "effect";
import { accessOf, grantAccess, privateModeOf } from "../../disk/access.ts";
import { lstatOrNull } from "../../disk/calls.ts";
import { type Content, History } from "../../ledger/history.ts";
import type { Action } from "../../ledger/sync-record.ts";
import type { Undos } from "../../ledger/undos.ts";
import { hasStatus } from "../../putio/errors.ts";
import { Blocked } from "../../system/blocked.ts";
import { Downloader } from "../../transfers/download/downloader.ts";
import type { JobError } from "../../transfers/errors.ts";
import type { Attempt } from "../../transfers/queue/attempt.ts";
import { arriving } from "../delivery/arrivals.ts";
import { makeRoom } from "../history/retention.ts";
import { nameOf, parentOf } from "../keys.ts";
import type { JobContext, PairView } from "../pairs/active-pair.ts";
import { noteDeleting } from "../pairs/consent.ts";
import { remoteIdOf, remoteTimeOf } from "../scan/nodes.ts";
import { enterLocalFolder } from "./local-folders.ts";
import { partNameOf } from "./part-files.ts";
import { isAsScanned, outdated } from "./preconditions.ts";
import { record } from "./record.ts";
import { renameInto } from "./rename-into.ts";

/** What the path had when it last held a file, which a delete or a conflict may have taken away since. */
const accessBefore = Effect.fnUntraced(function* ({ pair, trees }: PairView, key: string, content: Content) {
  const agreed = (yield* trees.get(key))?.agreed?.mode;
  const former = yield* (yield* History).formerMode(pair.id, key, content);
  // Either may be the later, so others get only what both allow.
  const mode = agreed === undefined ? former : agreed & ((former ?? agreed) | 0o700);
  return mode === null ? null : { mode };
});

export const download = Effect.fnUntraced(function* (
  active: JobContext,
  attempt: Attempt,
  action: Action & { type: "download" },
): Effect.fn.Return<void, JobError, Downloader | History | Undos> {
  const { key, node, replaces } = action;
  if (node.crc32 === null) return yield* new Blocked({ reason: "no-checksum" });
  const name = replaces?.name ?? nameOf(key);

  const formerAccess = replaces ? null : yield* accessBefore(active, key, node);

  const enter = Effect.gen(function* () {
    const folder = yield* enterLocalFolder(active, parentOf(key), { make: false });
    const there = yield* lstatOrNull(join(folder, name));
    if (replaces ? !isAsScanned(there, replaces) : there !== null) return yield* outdated();
    return { folder, access: there ? accessOf(there) : formerAccess };
  });

  if (parentOf(key) !== "" && !(yield* active.trees.get(parentOf(key)))?.local) {
    yield* active.lock.exclusive(enterLocalFolder(active, parentOf(key), { make: true }));
  }
  const begun = yield* enter;
  const part = join(begun.folder, partNameOf(active.pair, node));
  const services = yield* Effect.context<History | Undos>();
  const target = {
    path: part,
    mode: begun.access && privateModeOf(begun.access),
    makeRoom: (bytes: number) => Effect.provideContext(makeRoom(active, begun.folder, bytes), services),
  };
  const wanted = { id: remoteIdOf(node), size: node.size, crc32: node.crc32, modifiedAt: remoteTimeOf(node) };
  yield* Effect.catchIf((yield* Downloader).download(attempt, wanted, target), hasStatus(404), outdated);

  yield* Effect.gen(function* () {
    const { folder, access } = yield* enter;
    if (access) yield* grantAccess(part, access);
    const stats = yield* lstatOrNull(part);
    if (!stats) return yield* outdated();
    if (replaces) yield* noteDeleting(active.trees, { key, side: "local" });
    const from = { path: part, stats, crc32: node.crc32 };
    const local = yield* arriving(
      active,
      key,
      renameInto(active, from, { key, path: join(folder, name), replaces }),
    );
    yield* record(active, action, { local, remote: node });
  }).pipe(Effect.uninterruptible, active.lock.shared);
});
