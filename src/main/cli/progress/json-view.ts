import { type Job, remotePathOf, resultOf } from "../../../shared/job.ts";
import type { TransferState } from "../../../shared/transfer.ts";
import { sumOf, unfinished } from "../../../shared/transfer.ts";
import { sayJson } from "../output.ts";
import type { View } from "./view.ts";

export const jobJson = (job: Job): object => ({
  job: job.id,
  kind: job.kind,
  result: resultOf(job),
  localPath: job.localPath,
  remotePath: remotePathOf(job),
  movesTo: job.movesTo,
  size: job.size,
  crc32: job.crc32,
  fileId: job.fileId,
  problem: job.transfer.problem,
  nextRetryAt: job.transfer.retry.nextRetryAt,
  ...(job.link && { link: job.link }),
});

const events: Partial<Record<TransferState, string>> = { waiting: "retry", fetching: "link" };

export function jsonView(dryRun: boolean): View {
  let lastProgressAt = performance.now();
  return {
    job: (job) => sayJson({ event: events[job.transfer.state] ?? "file", dryRun, ...jobJson(job) }),
    notice: (message) => sayJson({ event: "notice", message }),
    progress: ({ status, totals, active }) => {
      if (performance.now() - lastProgressAt < 1000 || active.length === 0) return;
      lastProgressAt = performance.now();
      sayJson({
        event: "progress",
        filesLeft: sumOf(totals, unfinished),
        bytesLeft: sumOf(totals, unfinished, "bytes") - active.reduce((sum, job) => sum + job.bytesDone, 0),
        bytesPerSecond: status.bytesPerSecond,
      });
    },
    summary: (totals, direction) =>
      sayJson({
        event: "summary",
        dryRun,
        sent: totals.transferred.files,
        bytes: totals[direction === "down" ? "downloaded" : "transferred"].bytes,
        downloaded: totals.downloaded.files,
        changed: totals.changed.files,
        skipped: totals.skipped.files,
        failed: totals.failed.files,
        held: totals.held.files,
        cancelled: totals.cancelled.files,
        folders: totals.folder.files,
        unfinished: sumOf(totals, unfinished),
        ...(totals.fetching.files > 0 && { fetching: totals.fetching.files }),
      }),
  };
}
