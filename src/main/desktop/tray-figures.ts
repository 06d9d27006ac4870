import { countOf, formatTimeLeft } from "../../shared/format.ts";
import { type Activity, type Headline, headline } from "../../shared/headline.ts";
import type { Status } from "../../shared/status.ts";
import { sumOf, unfinished } from "../../shared/transfer.ts";

/** The engine does not know of what waits for a folder, and would say "Up to date". */
export function trayHeadline(status: Status, now: number, waitingForFolder: number): Headline {
  const ofQueue = headline(status, now);
  return ofQueue.activity === "idle" && waitingForFolder > 0
    ? { activity: "attention", text: `${countOf(waitingForFolder, "item")} not sent yet` }
    : ofQueue;
}

/** How far the queue has come, such as "34% done, 5 min left". Null when it has no bytes to move. */
export function describeProgress(
  { totals, progress, bytesPerSecond }: Status,
  activity: Activity,
): string | null {
  if (sumOf(totals, unfinished) === 0 || progress.total === 0) return null;
  // The last byte is not the end: the file has yet to be verified.
  const percent = Math.min(99, Math.floor((100 * progress.done) / progress.total));
  // While every file waits, the speed is only fading, and would promise a time that is not so.
  const isMoving = activity === "working" && totals.active.files > 0;
  const bytesLeft = progress.total - progress.done - totals.paused.bytes;
  return [`${percent}% done`, isMoving && formatTimeLeft(bytesLeft, bytesPerSecond)]
    .filter(Boolean)
    .join(", ");
}
