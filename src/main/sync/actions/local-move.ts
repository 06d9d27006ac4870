import { join } from "node:path";
import { Effect } from "effect";
import type { Action } from "../../ledger/sync-record.ts";
import { Files } from "../../putio/files.ts";
import type { JobError } from "../../transfers/errors.ts";
import type { ActivePair } from "../active-pair.ts";
import { nameOf, parentOf } from "../keys.ts";
import { lookAt } from "../local-paths.ts";
import { remoteIdOf } from "../nodes.ts";
import { record } from "../record.ts";
import { withFreeConflictName } from "./conflict-name.ts";
import { flushFolder, isStill, renameInto } from "./local-files.ts";
import { enterLocalFolder } from "./local-folders.ts";
import { outdated } from "./preconditions.ts";
import { knownRemoteFolder } from "./remote-folders.ts";

/** A listing can go on showing a file that is gone, and nothing needs to make way for that. */
export const requireRival = Effect.fnUntraced(function* (
  active: ActivePair,
  key: string,
): Effect.fn.Return<void, JobError, Files> {
  const rival = (yield* active.trees.get(key))?.remote;
  if (!rival) return;
  const file = yield* (yield* Files).get(remoteIdOf(rival));
  if (file?.name === rival.name && file.parentId === (yield* knownRemoteFolder(active, parentOf(key))))
    return;
  active.recent.note(remoteIdOf(rival), file);
  return yield* outdated();
});

export const moveLocally = (
  active: ActivePair,
  planned: Action & { type: "move" | "set-aside" },
): Effect.Effect<void, JobError> =>
  Effect.gen(function* () {
    const source = join(
      yield* enterLocalFolder(active, parentOf(planned.key), { make: false }),
      planned.node.name,
    );
    const stats = yield* lookAt(source);
    if (!isStill(stats, planned.node)) return yield* outdated();

    const folder = yield* enterLocalFolder(active, parentOf(planned.to), { make: true });
    const isTaken = (key: string) =>
      // On a disk that folds case, the new spelling finds the file itself.
      Effect.map(
        lookAt(join(folder, nameOf(key))),
        (there) => there !== null && !(active.foldsCase && there.ino === stats.ino),
      );
    const action = yield* withFreeConflictName(active, planned, isTaken);
    const local = yield* renameInto(source, stats, { folder, name: nameOf(action.to) }, action.node.crc32);
    yield* flushFolder(folder);
    if (local.isFolder) active.hasNewFolders = true;
    yield* record(active, action, { local });
  }).pipe(Effect.uninterruptible, active.turn.alone);
