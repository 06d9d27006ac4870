import { join } from "node:path";
import { Effect } from "effect";
import { lstatOrNull } from "../../disk/calls.ts";
import type { History } from "../../ledger/history.ts";
import type { Action } from "../../ledger/sync-record.ts";
import { Remote } from "../../remote/remote.ts";
import type { JobError } from "../../transfers/errors.ts";
import { rememberMode } from "../history/moves.ts";
import { nameOf, parentOf } from "../keys.ts";
import type { JobContext, PairView } from "../pairs/active-pair.ts";
import { noteDeleting } from "../pairs/consent.ts";
import { remoteIdOf } from "../scan/nodes.ts";
import { enterLocalFolder } from "./local-folders.ts";
import { isAsScanned, outdated, withFreeName } from "./preconditions.ts";
import { record } from "./record.ts";
import { knownRemoteFolder } from "./remote-folders.ts";
import { renameInto } from "./rename-into.ts";

/** A listing can go on showing a file that is gone, and nothing needs to make way for that. */
export const requireRival = Effect.fnUntraced(function* (
  active: PairView,
  key: string,
): Effect.fn.Return<void, JobError, Remote> {
  const rival = (yield* active.trees.get(key))?.remote;
  if (!rival) return;
  const file = yield* (yield* Remote).get(remoteIdOf(rival));
  if (file?.name === rival.name && file.parentId === (yield* knownRemoteFolder(active, parentOf(key))))
    return;
  return yield* outdated();
});

export const moveLocally = (
  active: JobContext,
  planned: Action & { type: "move" | "set-aside" },
): Effect.Effect<void, JobError, History> =>
  Effect.gen(function* () {
    const source = join(
      yield* enterLocalFolder(active, parentOf(planned.key), { make: false }),
      planned.node.name,
    );
    const stats = yield* lstatOrNull(source);
    if (!isAsScanned(stats, planned.node)) return yield* outdated();

    const folder = yield* enterLocalFolder(active, parentOf(planned.to), { make: true });
    const isTaken = (key: string) =>
      // On a disk that folds case, the new spelling finds the file itself.
      Effect.map(
        lstatOrNull(join(folder, nameOf(key))),
        (there) => there !== null && !(active.foldsCase && there.ino === stats.ino),
      );
    const replaces = planned.type === "move" ? planned.replaces : undefined;
    const action = replaces ? planned : yield* withFreeName(active, planned, isTaken);
    const path = join(folder, replaces?.name ?? nameOf(action.to));
    if (replaces) {
      if (!isAsScanned(yield* lstatOrNull(path), replaces)) return yield* outdated();
      yield* noteDeleting(active.trees, { key: action.to, side: "local" });
    }
    yield* rememberMode(active, planned);
    const from = { path: source, stats, crc32: action.node.crc32 };
    const local = yield* renameInto(active, from, { key: action.to, path, replaces });
    if (local.isFolder) active.changed.hasNewFolders = true;
    yield* record(active, action, { local });
  }).pipe(Effect.uninterruptible, active.lock.exclusive);
