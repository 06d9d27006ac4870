import { countOf, formatBytes, formatCount, formatTimeLeft } from "../../shared/format.ts";
import type { JobGroup } from "../../shared/job-group.ts";
import { finished, needingAttention, sumOf, type Tally, underWay, unended } from "../../shared/transfer.ts";
import { holds, type Obstacle, obstacles, type Wording } from "./row-wording.ts";

const succeeded: ReadonlyArray<Tally> = finished.filter((tally) => tally !== "cancelled");
const everything: ReadonlyArray<Tally> = [...unended, ...needingAttention, ...finished];

const verbs = {
  upload: { moving: "Uploading", done: "Uploaded" },
  download: { moving: "Downloading", done: "Downloaded" },
  sync: { moving: "Syncing", done: "Synced" },
};

/** A pair's jobs include moves and deletes. A sent folder's include its empty folders, which are not counted. */
function countsOf({ kind, totals }: JobGroup) {
  const folders = kind === "sync" ? 0 : totals.folder.files;
  return {
    noun: kind === "sync" ? "item" : "file",
    done: sumOf(totals, succeeded) - folders,
    all: sumOf(totals, everything) - folders,
  };
}

export function titleOf(group: JobGroup): string {
  const others = countsOf(group).all - 1;
  return group.isFolder || others < 1 ? group.name : `${group.name} and ${formatCount(others)} more`;
}

/** In bytes. What was cancelled is no longer to be done. */
export function progressOf({ totals, partialBytes }: JobGroup): { done: number; total: number } {
  const total = sumOf(totals, everything, "bytes") - totals.cancelled.bytes;
  return { done: Math.min(total, sumOf(totals, succeeded, "bytes") + partialBytes), total };
}

export function describeCounts(group: JobGroup): string {
  const { done, all, noun } = countsOf(group);
  if (all === 0) return group.isReading ? "Reading the folder" : "No files";
  const some = (["failed", "held", "cancelled", "skipped"] as const)
    .filter((tally) => group.totals[tally].files > 0)
    .map((tally) => `${formatCount(group.totals[tally].files)} ${tally}`);
  const whole = `${countOf(all, noun)}${group.isReading ? " so far" : ""}`;
  return [done < all ? `${formatCount(done)} of ${whole}` : whole, ...some].join(" · ");
}

/** A group's state in a few words. It is a success only once every file has been found, and none is missing. */
export function groupWordingOf(group: JobGroup, obstacle: Obstacle, bytesPerSecond: number): Wording {
  const { kind, totals, isReading } = group;
  const { done, total } = progressOf(group);
  const bytes = `${formatBytes(done)} of ${formatBytes(total)}`;
  const withBytes = (text: string) => (total > 0 ? `${text} · ${bytes}` : text);

  if (sumOf(totals, [...underWay, "fetching"]) > 0) {
    if (obstacle)
      return obstacle === "paused" ? { text: withBytes("Paused"), tone: "plain" } : obstacles[obstacle];
    if (totals.active.files === 0 && totals.queued.files === 0)
      return { text: withBytes("Waiting"), tone: "waiting" };
    if (totals.active.files === 0 && bytesPerSecond === 0)
      return { text: withBytes("Queued"), tone: "plain" };
    const timeLeft = isReading ? null : formatTimeLeft(total - done - totals.paused.bytes, bytesPerSecond);
    return { text: timeLeft ? `${bytes} · ${timeLeft}` : withBytes(verbs[kind].moving), tone: "moving" };
  }
  if (totals.paused.files > 0) return { text: withBytes("Paused"), tone: "plain" };
  if (totals.failed.files > 0) return { text: "Incomplete", tone: "danger" };
  if (totals.held.files > 0) return holds[group.trouble?.transfer.hold ?? "quota"];
  if (totals.cancelled.files > 0)
    return { text: sumOf(totals, succeeded) > 0 ? "Partly cancelled" : "Cancelled", tone: "plain" };
  if (isReading) return { text: "Reading the folder", tone: "moving" };
  if (totals.skipped.files === sumOf(totals, succeeded)) return { text: "Skipped", tone: "plain" };
  const moved = sumOf(totals, ["transferred", "downloaded"], "bytes");
  return {
    text: moved > 0 ? `${verbs[kind].done} · ${formatBytes(moved)}` : verbs[kind].done,
    tone: "success",
  };
}
