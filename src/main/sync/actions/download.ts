import { join } from "node:path";
import { Effect } from "effect";
import type { Action } from "../../ledger/sync-record.ts";
import { hasStatus } from "../../putio/errors.ts";
import type { Attempt } from "../../transfers/attempt.ts";
import { Downloader } from "../../transfers/downloader.ts";
import { type JobError, Setback } from "../../transfers/errors.ts";
import type { ActivePair } from "../active-pair.ts";
import { nameOf, parentOf } from "../keys.ts";
import { lookAt } from "../local-paths.ts";
import { remoteIdOf, remoteTimeOf } from "../nodes.ts";
import { partNameOf } from "../part-files.ts";
import { record } from "../record.ts";
import { flushFolder, isStill, renameInto } from "./local-files.ts";
import { enterLocalFolder } from "./local-folders.ts";
import { outdated } from "./preconditions.ts";

export const download = Effect.fnUntraced(function* (
  active: ActivePair,
  attempt: Attempt,
  action: Action & { type: "download" },
): Effect.fn.Return<void, JobError, Downloader> {
  const { key, node, replaces } = action;
  if (node.crc32 === null) return yield* new Setback({ reason: "no-checksum" });
  const name = replaces?.name ?? nameOf(key);

  const enter = Effect.gen(function* () {
    const folder = yield* enterLocalFolder(active, parentOf(key), { make: false });
    const there = yield* lookAt(join(folder, name));
    return (replaces ? isStill(there, replaces) : there === null) ? folder : yield* outdated();
  });

  if (parentOf(key) !== "" && !(yield* active.trees.get(parentOf(key)))?.local) {
    yield* active.turn.alone(enterLocalFolder(active, parentOf(key), { make: true }));
  }
  const part = join(yield* enter, partNameOf(active.pair, node));
  const wanted = { id: remoteIdOf(node), size: node.size, crc32: node.crc32, modifiedAt: remoteTimeOf(node) };
  yield* Effect.catchIf((yield* Downloader).download(attempt, wanted, part), hasStatus(404), outdated);

  yield* Effect.gen(function* () {
    const stats = yield* lookAt(part);
    const folder = yield* enter;
    if (!stats) return yield* outdated();
    const local = yield* renameInto(part, stats, { folder, name }, node.crc32);
    yield* flushFolder(folder);
    yield* record(active, action, { local, remote: node });
  }).pipe(Effect.uninterruptible, active.turn.shared);
});
