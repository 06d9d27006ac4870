import { countOf, formatBytes, formatCount } from "../../../shared/format.ts";
import { type Job, type JobResult, remotePathOf, resultOf } from "../../../shared/job.ts";
import { describeStage, figuresOf } from "../../../shared/remote-transfer.ts";
import { maxAttempts, secondsUntil } from "../../../shared/retry.ts";
import type { Status } from "../../../shared/status.ts";
import { sumOf, type Totals, tallyOf, unfinished } from "../../../shared/transfer.ts";
import { explain } from "../output.ts";
import type { Direction } from "./view.ts";

/** Whether a person would want to see this line even with the bars up. */
export const isNoteworthy = ({ kind, transfer }: Job): boolean =>
  ["link", "conflict", "delete-local", "delete-remote"].includes(kind) ||
  (transfer.problem !== null && transfer.problem.code !== "identical");

const rehearsed: Partial<Record<JobResult, string>> = {
  sent: "would send",
  downloaded: "would fetch",
  skipped: "would skip",
  folder: "would make",
};

const doneBySync: Partial<Record<Job["kind"], string>> = {
  download: "fetched",
  link: "fetched",
  move: "moved",
  conflict: "conflict",
  "delete-local": "trashed",
  // Not "trashed": the account's trash may be off.
  "delete-remote": "deleted",
};

function linkLine(job: Job, { onPutio, downloadTo }: NonNullable<Job["link"]>): string {
  const { state, outcome, problem } = job.transfer;
  const facts =
    state === "fetching" && onPutio
      ? [describeStage(onPutio).replace(/^./, (first) => first.toLowerCase()), ...figuresOf(onPutio)]
      : outcome === "downloaded"
        ? [formatBytes(job.size), `in ${downloadTo}`]
        : outcome === "transferred"
          ? ["finished on put.io"]
          : [];
  const source = onPutio ? remotePathOf(job) : job.localPath;
  return `${source}${facts.length > 0 ? ` (${facts.join(", ")})` : ""}${problem ? `: ${explain(problem)}` : ""}`;
}

export function jobLine(job: Job, dryRun = false): string {
  const { problem, retry } = job.transfer;
  const result = resultOf(job);
  const label =
    (dryRun
      ? rehearsed[result]
      : result === "changed" || result === "downloaded"
        ? doneBySync[job.kind]
        : null) ?? result;
  const start = `${label.padEnd(dryRun ? 10 : 8)} `;
  if (job.link) return start + linkLine(job, job.link);
  if (result === "waiting" && retry.nextRetryAt) {
    const when = `in ${secondsUntil(retry.nextRetryAt, Date.now())} s, attempt ${retry.attemptCount + 1} of ${maxAttempts}`;
    return `${start}${job.localPath}: ${problem?.message} Reconnecting ${when}.`;
  }
  if (problem?.code === "identical")
    return job.kind === "download"
      ? `${start}${job.localPath} (already here)`
      : `${start}${remotePathOf(job)} (already there)`;
  const isMidway = job.bytesDone > 0 && job.size > 0 && unfinished.includes(tallyOf(job.transfer));
  const progress = isMidway
    ? ` (${Math.floor((100 * job.bytesDone) / job.size)}%, ${formatBytes(job.bytesDone)} of ${formatBytes(job.size)})`
    : "";
  if (problem) return `${start}${job.localPath}${progress}: ${explain(problem)}`;
  if (job.movesTo !== null) return `${start}${job.localPath} -> ${job.movesTo}`;
  if (job.kind === "delete-local") return `${start}${job.localPath}`;
  if (job.kind === "delete-remote") return `${start}put.io/${remotePathOf(job)}`;
  if (job.kind === "download") return `${start}${job.localPath}${progress || ` (${formatBytes(job.size)})`}`;
  return `${start}${remotePathOf(job)}${result === "sent" ? ` (${formatBytes(job.size)})` : progress}`;
}

export function summaryLine(totals: Totals, dryRun = false, direction?: Direction): string {
  // Sync makes a job of every folder, and the others only of the empty ones.
  const folderNoun = direction ? "empty folder" : "folder";
  const count = (files: number, label: string) => `${formatCount(files)} ${label}`;
  const ifAny = (files: number, text: string) => (files > 0 ? [text] : []);
  const moved = ({ files, bytes }: Totals["queued"], label: string) =>
    `${count(files, label)} (${formatBytes(bytes)})`;
  const left = sumOf(totals, unfinished);
  const parts = [
    ...(direction === "down" ? [] : [moved(totals.transferred, dryRun ? "to send" : "sent")]),
    ...(direction === "down" || totals.downloaded.files > 0
      ? [moved(totals.downloaded, dryRun ? "to fetch" : "fetched")]
      : []),
    ...ifAny(totals.changed.files, count(totals.changed.files, "moved or deleted")),
    count(totals.skipped.files, dryRun ? "to skip" : "skipped"),
    count(totals.failed.files, "failed"),
    ...ifAny(totals.held.files, count(totals.held.files, "held")),
    ...ifAny(totals.cancelled.files, count(totals.cancelled.files, "cancelled")),
    ...ifAny(totals.folder.files, countOf(totals.folder.files, folderNoun)),
    ...ifAny(totals.fetching.files, count(totals.fetching.files, "still on put.io")),
    ...ifAny(left, count(left, "still in the queue")),
  ];
  return `${dryRun ? "Dry run: " : ""}${parts.join(", ")}`;
}

/** Why the whole queue is standing still, if it is. */
export function standstillIn({ paused, gate, session }: Status): string | null {
  if (paused) return 'The queue is paused. Waiting for "putaway resume".';
  if (gate.state === "offline") return `${explain(gate.problem)} Waiting for it to come back.`;
  if (gate.state === "rate-limited") {
    return `put.io is limiting requests. Waiting${gate.captchaUrl ? `; you can lift the limit at ${gate.captchaUrl}` : "."}`;
  }
  return session.state === "checking" && session.problem ? `${session.problem.message} Trying again.` : null;
}
