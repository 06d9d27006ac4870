import { basename } from "node:path";
import { Clock, Effect, identity } from "effect";
import type { FileId, TransferId } from "../../../shared/ids.ts";
import type { RemoteTransfer } from "../../../shared/remote-transfer.ts";
import type { JobRecord, LinkState, LinkTask } from "../../ledger/job-record.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { Links } from "../../ledger/links.ts";
import { linkKeyOf } from "../../putio/seen-transfer.ts";
import { RemoteTransfers } from "../../putio/transfers.ts";
import { afresh } from "../../remote/folder-cache.ts";
import { pathAlong } from "../../remote/paths.ts";
import { Remote } from "../../remote/remote.ts";
import type { SaveNeeds } from "../download/save-file.ts";
import type { JobError } from "../errors.ts";
import { notes, permanentError } from "../errors.ts";
import type { Attempt, Ending, Finish } from "../queue/attempt.ts";
import { dissolved, finishOf } from "../queue/attempt.ts";
import type { Tuning } from "../queue/tuning.ts";
import { bringHome } from "./bring-home.ts";
import { linkJob } from "./link-jobs.ts";
import { isReady, noteOfFolder, noteOn, withProgress } from "./progress.ts";
import type { StartNeeds } from "./start-once.ts";
import { startOnce } from "./start-once.ts";
import { isMagnetFile, linksOf, readTorrentFile, torrentHashOf } from "./torrent-files.ts";

export type LinkNeeds = StartNeeds | SaveNeeds | Jobs | Tuning;

const transferGone = () =>
  permanentError(
    "transfer-gone",
    "Its transfer was cancelled or cleared on put.io before Putaway saw it finish.",
    "Look for its files there. Retry starts it again.",
  );

const transferFailed = ({ error }: RemoteTransfer) =>
  permanentError(
    "transfer-failed",
    `put.io says: ${(error ?? "The transfer failed").replace(/[^.!?]$/, "$&.")}`,
    "Retry it, or cancel it.",
  );

/** Null if there is no transfer to follow. */
const begin = Effect.fnUntraced(function* (attempt: Attempt, task: LinkTask) {
  const { job } = attempt;
  const [links, transfers, remote] = [yield* Links, yield* RemoteTransfers, yield* Remote];
  const content =
    task.kind === "link"
      ? null
      : ((yield* links.torrentOf(job)) ?? (yield* readTorrentFile(attempt, job.localPath)).content);
  const key = content ? yield* torrentHashOf(content) : linkKeyOf(job.localPath);
  const findFolder = yield* Effect.cached(
    task.watched
      ? Effect.succeed(task.watched.folderId)
      : (job.transfer.retry.attemptCount > 0 ? afresh : identity)(remote.ensureFolder(job.remoteFolder)),
  );
  const request = (folder: FileId) =>
    content
      ? transfers.addTorrent({ name: basename(job.localPath), content }, folder)
      : transfers.add(job.localPath, folder);
  const started = yield* startOnce({ job, task, key, findFolder, request });
  if (!started) return null;
  const { parentId } = started.seen;
  if (parentId === null || parentId === started.askedFor) return started.state;
  const parent = yield* remote.getOrRoot(parentId);
  const savedTo = parent && pathAlong(yield* remote.makeTrailFinder()(parent));
  const state = { ...started.state, savedTo: savedTo === job.remoteFolder ? null : savedTo };
  return yield* Effect.as(links.save(job, state), state);
});

const lookAgain = Effect.fnUntraced(function* (job: JobRecord, state: LinkState, id: TransferId) {
  const transfers = yield* RemoteTransfers;
  let seen = yield* transfers.get(id);
  if (seen?.shown.stage === "failed" && job.retriedAfter !== null)
    seen = yield* Effect.andThen(transfers.retry(id), transfers.get(id));
  if (!seen) return yield* transferGone();
  const latest = withProgress(state, seen.shown, yield* Clock.currentTimeMillis);
  return yield* Effect.as((yield* Links).save(job, latest), latest);
});

/** Takes a link one step on: starts it, looks at it, or brings its files here. The follower wakes it for the next. */
export const runLink = Effect.fnUntraced(function* (
  attempt: Attempt,
  task: LinkTask,
): Effect.fn.Return<Ending, JobError, LinkNeeds> {
  const { job } = attempt;
  if (task.kind === "torrent" && isMagnetFile(job.localPath)) {
    const listed = yield* linksOf((yield* readTorrentFile(attempt, job.localPath)).content);
    yield* (yield* Jobs).addBeside(
      job,
      listed.map((link) => linkJob(link, job.remoteFolder, task)),
    );
    return dissolved;
  }

  const known = job.retriedAfter === "transfer-gone" ? null : job.link;
  const state = !known?.transfer
    ? yield* begin(attempt, task)
    : isReady(known.transfer, task)
      ? known
      : yield* lookAgain(job, known, known.transfer.id);
  const transfer = state?.transfer;
  if (transfer?.stage === "failed") return yield* transferFailed(transfer);
  if (transfer && !isReady(transfer, task))
    return { outcome: "fetching", note: noteOn(state, yield* Clock.currentTimeMillis) };

  const finish: Finish = !transfer
    ? finishOf(attempt, "skipped", notes.alreadyAdded)
    : task.downloadTo === undefined
      ? {
          outcome: "transferred",
          note: noteOfFolder(state),
          fileId: transfer.fileId,
          crc32: null,
          name: transfer.name,
        }
      : yield* bringHome(attempt, { ...state, transfer }, task.downloadTo);
  yield* (yield* Links).dropTorrent(job);
  return finish;
});
