import { Effect } from "effect";
import { Jobs } from "../../ledger/jobs.ts";
import type { Action } from "../../ledger/sync-record.ts";
import type { JobError } from "../../transfers/errors.ts";
import { linkJob, torrentJob } from "../../transfers/links/link-jobs.ts";
import {
  isMagnetFile,
  linksOf,
  readTorrentFile,
  torrentHashOf,
} from "../../transfers/links/torrent-files.ts";
import type { Attempt } from "../../transfers/queue/attempt.ts";
import type { Tuning } from "../../transfers/queue/tuning.ts";
import type { JobContext } from "../pairs/active-pair.ts";
import { recordOutcome } from "../planner/outcome.ts";
import { localPathOf } from "../scan/local-paths.ts";
import { outdated } from "./preconditions.ts";

/** Gives a watched file's links jobs of their own, which outlast the pair's, and notes in the same step that it has. */
export const handOverTorrent = Effect.fnUntraced(function* (
  active: JobContext,
  attempt: Attempt,
  action: Action & { type: "start-transfer" },
): Effect.fn.Return<void, JobError, Jobs | Tuning> {
  const { pair, remoteRoot, trees } = active;
  const path = yield* localPathOf(active, action.key);
  const { content, version } = yield* readTorrentFile(attempt, path);
  if (remoteRoot === null || version !== action.node.version) return yield* outdated();

  const options = { watched: { folderId: remoteRoot, mayHaveStarted: attempt.job.checkpoint !== null } };
  const found = isMagnetFile(path)
    ? (yield* linksOf(content)).map((link) => linkJob(link, pair.remote, options))
    : yield* Effect.as(torrentHashOf(content), [
        { ...torrentJob(path, pair.remote, options), torrent: content },
      ]);
  const jobs = yield* Jobs;
  // The new transfer takes the place of one that failed.
  for (const job of found) yield* jobs.forgetFailure(job);
  const remember = trees.editing({ at: [action.key, ...(action.copies ?? [])] }, (entries) =>
    recordOutcome(entries, action),
  );
  yield* active.lock.exclusive(jobs.handOver(pair.accountId, found, remember));
});
