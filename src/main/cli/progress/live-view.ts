import { styleText } from "node:util";
import cliTruncate from "cli-truncate";
import logUpdate from "log-update";
import { formatBytes, formatCount, formatSpeed, formatTimeLeft } from "../../../shared/format.ts";
import type { Job } from "../../../shared/job.ts";
import { finished, needingAttention, sumOf, unfinished } from "../../../shared/transfer.ts";
import { printable, say } from "../output.ts";
import type { Snapshot, View } from "./view.ts";
import { isNoteworthy, jobLine, summaryLine } from "./wording.ts";

const maxRows = 8;

const columns = (): number => process.stdout.columns || 80;

/** In a narrow terminal the bar gives way to the words. */
function bar(done: number, total: number): string {
  const barWidth = Math.max(4, Math.min(20, columns() - 60));
  const fraction = total > 0 ? Math.min(1, done / total) : 0;
  const filled = Math.floor(fraction * barWidth);
  const percent = `${Math.floor(fraction * 100)}%`.padStart(4);
  return `${styleText("yellow", "━".repeat(filled))}${styleText("gray", "─".repeat(barWidth - filled))} ${percent}`;
}

const row = (job: Job): string =>
  `${bar(job.bytesDone, job.size)}  ${formatBytes(job.size).padStart(8)}  ${printable(job.name)}`;

function overall(progress: string, facts: ReadonlyArray<string | null>): string[] {
  const [count, ...pace] = facts.filter((fact) => fact !== null).map((fact) => styleText("bold", fact));
  const line = `${progress}  ${[count, ...pace].join(", ")}`;
  return columns() >= 64 ? [line] : [`${progress}  ${count}`, pace.join(", ")];
}

function frame({ status, totals, walking, active }: Snapshot): string {
  const ended = sumOf(totals, [...finished, ...needingAttention]);
  const endedBytes = sumOf(totals, ["transferred", "downloaded", "skipped"], "bytes");
  const total = endedBytes + sumOf(totals, unfinished, "bytes");
  const done = active.reduce((sum, job) => sum + job.bytesDone, endedBytes);
  const facts = [
    `${formatCount(ended)} of ${formatCount(ended + sumOf(totals, unfinished))}${walking ? "+" : ""} files`,
    formatSpeed(status.bytesPerSecond),
    formatTimeLeft(total - done, status.bytesPerSecond),
  ];
  const hidden = active.length - maxRows;
  return [
    ...active.slice(0, maxRows).map(row),
    ...(hidden > 0 ? [styleText("gray", `and ${hidden} more`)] : []),
    ...overall(bar(done, total), facts),
  ]
    .map((line) => cliTruncate(line, columns()))
    .join("\n");
}

/** For a terminal: a bar for each running file and one for the whole. Only what needs a look stays on screen. */
export function liveView(): View {
  function keep(line: string): void {
    logUpdate.clear();
    say(line);
  }
  return {
    job: (job) => isNoteworthy(job) && keep(jobLine(job)),
    notice: keep,
    progress: (snapshot) =>
      sumOf(snapshot.totals, unfinished) > 0 ? logUpdate(frame(snapshot)) : logUpdate.clear(),
    summary: (totals, direction) => {
      keep(summaryLine(totals, false, direction));
      logUpdate.done();
    },
  };
}
