import { Effect } from "effect";
import type { History } from "../../ledger/history.ts";
import type { Links } from "../../ledger/links.ts";
import type { Action } from "../../ledger/sync-record.ts";
import type { Undos } from "../../ledger/undos.ts";
import { hasStatus } from "../../putio/errors.ts";
import type { RemoteTransfers } from "../../putio/transfers.ts";
import { notBefore } from "../../remote/folder-cache.ts";
import { Blocked, isBlocked } from "../../system/blocked.ts";
import { isMissing } from "../../system/local-error.ts";
import { thisMoment } from "../../system/steady-time.ts";
import type { SaveNeeds } from "../../transfers/download/save-file.ts";
import type { JobError } from "../../transfers/errors.ts";
import type { Ending } from "../../transfers/queue/attempt.ts";
import { type Attempt, dissolved, finishOf } from "../../transfers/queue/attempt.ts";
import type { UploaderNeeds } from "../../transfers/upload/uploader.ts";
import { assemble } from "../delivery/assemble.ts";
import { recordingMove, rememberSetAside } from "../history/moves.ts";
import { ancestorsOf, parentOf } from "../keys.ts";
import { ActivePairs, type JobContext, type PairWriter } from "../pairs/active-pair.ts";
import { keysOf } from "../planner/operation.ts";
import { remoteIdOf } from "../scan/nodes.ts";
import { download } from "./download.ts";
import { deleteLocally } from "./local-delete.ts";
import { enterLocalFolder } from "./local-folders.ts";
import { moveLocally, requireRival } from "./local-move.ts";
import { outdated } from "./preconditions.ts";
import { deleteRemotely } from "./remote-delete.ts";
import { ensureRemoteFolder } from "./remote-folders.ts";
import { moveRemotely } from "./remote-move.ts";
import { handOverTorrent } from "./start-transfer.ts";
import { upload } from "./upload.ts";

export type ActionNeeds = Links | UploaderNeeds | SaveNeeds | RemoteTransfers | History | Undos | ActivePairs;

const perform = Effect.fnUntraced(function* (
  active: JobContext,
  attempt: Attempt,
  action: Action,
): Effect.fn.Return<Ending, JobError, ActionNeeds> {
  switch (action.type) {
    case "upload":
      return yield* upload(active, attempt, action);
    case "download":
    case "assemble":
      yield* action.type === "download"
        ? download(active, attempt, action)
        : assemble(active, attempt, action);
      return {
        ...finishOf(attempt, "downloaded"),
        fileId: remoteIdOf(action.node),
        crc32: action.node.crc32,
      };
    case "make-folder":
      if (action.side === "remote")
        return { ...finishOf(attempt, "folder"), fileId: yield* ensureRemoteFolder(active, action.key) };
      yield* active.lock.exclusive(enterLocalFolder(active, action.key, { make: true }));
      // Someone else made it since the scan. Until a scan has read it, every plan would ask for it again.
      return (yield* active.trees.get(action.key))?.local ? finishOf(attempt, "folder") : yield* outdated();
    case "move":
    case "set-aside": {
      if (action.type === "set-aside" && action.side === "local") yield* requireRival(active, action.key);
      const move = action.side === "local" ? moveLocally(active, action) : moveRemotely(active, action);
      yield* action.type === "move" ? recordingMove(active, action, move) : move;
      if (action.type === "set-aside" && action.side === "remote") yield* rememberSetAside(active, action);
      return finishOf(attempt, "changed");
    }
    case "delete":
      yield* action.side === "local" ? deleteLocally(active, action) : deleteRemotely(active, action);
      return finishOf(attempt, "changed");
    case "start-transfer":
      return yield* Effect.as(handOverTorrent(active, attempt, action), dissolved);
  }
});

/** The whole way down is read again, since any folder on it may be what changed. */
export function lookAgain({ changed }: PairWriter, action: Action): void {
  for (const folder of ["", ...keysOf(action).flatMap(ancestorsOf)]) {
    changed.mark("local", folder);
    changed.mark("remote", folder);
  }
  if (action.type === "delete" && action.node.isFolder) changed.mark(action.side, action.key);
  if (action.type === "assemble") changed.mark("remote");
  // The file may be anywhere in the pair by now.
  if (action.type === "delete" && action.side === "local") changed.mark("remote");
}

const isOutdated = (error: JobError): boolean =>
  error._tag === "FileError"
    ? isOutdated(error.error)
    : isBlocked(error, "outdated") ||
      isBlocked(error, "gone") ||
      (error._tag === "LocalError" && isMissing(error)) ||
      hasStatus(404)(error);

/** Runs one of a pair's jobs. If the facts have changed since the plan, the pair looks again. */
export const runAction = Effect.fnUntraced(function* (
  attempt: Attempt,
  action: Action,
): Effect.fn.Return<Ending, JobError, ActionNeeds> {
  const active = (yield* ActivePairs).get(attempt.job.batchId);
  if (!active) return yield* new Blocked({ reason: "pair-stopped" });
  // What made an earlier attempt fail may not show in the listing that it went by.
  const since = attempt.job.transfer.retry.attemptCount > 0 ? thisMoment() : active.plannedAt;
  return yield* Effect.catch(notBefore(since, perform(active, attempt, action)), (error) => {
    if (isBlocked(error, "no-checksum")) active.changed.mark("remote", parentOf(action.key));
    if (!isOutdated(error)) return Effect.fail(error);
    lookAgain(active, action);
    return outdated();
  });
});
