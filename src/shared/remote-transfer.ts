import { Schema } from "effect";
import { formatBytes, formatDuration, formatSpeed } from "./format.ts";
import { FileId, JobId, TransferId } from "./ids.ts";
import type { Problem } from "./problem.ts";
import { problem } from "./problem.ts";

/** A transfer on put.io, without the link that it came from, which can hold a tracker's key. */
export const RemoteTransfer = Schema.Struct({
  id: TransferId,
  name: Schema.String,
  /** "ready" has its files, and may still be seeding. */
  stage: Schema.Literals(["waiting", "running", "ready", "failed"]),
  /** put.io's own word. */
  status: Schema.String,
  /** Zero until it is known. */
  size: Schema.Finite,
  downloaded: Schema.Finite,
  /** Zero unless it is running. */
  bytesPerSecond: Schema.Finite,
  secondsLeft: Schema.NullOr(Schema.Finite),
  /** Its folder, or its one file. This can come a while after the transfer is ready. */
  fileId: Schema.NullOr(FileId),
  error: Schema.NullOr(Schema.String),
});
export type RemoteTransfer = typeof RemoteTransfer.Type;

export const ListedTransfer = Schema.Struct({
  ...RemoteTransfer.fields,
  /** Putaway started it. */
  isOwn: Schema.Boolean,
  /** The job that follows it, while that is in the queue. */
  job: Schema.NullOr(JobId),
  isStalled: Schema.Boolean,
});
export type ListedTransfer = typeof ListedTransfer.Type;

export const isUnderWayOnPutio = ({ stage }: RemoteTransfer): boolean =>
  stage === "waiting" || stage === "running";

export function describeStage({ stage, status }: RemoteTransfer): string {
  if (stage === "ready") return status === "COMPLETED" ? "Finished on put.io" : "Seeding on put.io";
  return { waiting: "Queued on put.io", running: "Fetching on put.io", failed: "Failed on put.io" }[stage];
}

/** Such as "1.2 GiB of 4.0 GiB", "8.0 MiB/s" and "6 min left", as far as they are known. */
export function figuresOf({
  stage,
  size,
  downloaded,
  bytesPerSecond,
  secondsLeft,
}: RemoteTransfer): string[] {
  return [
    size > 0 &&
      (stage === "running" ? `${formatBytes(downloaded)} of ${formatBytes(size)}` : formatBytes(size)),
    bytesPerSecond > 0 && formatSpeed(bytesPerSecond),
    secondsLeft !== null && `${formatDuration(secondsLeft)} left`,
  ].filter((figure) => figure !== false);
}

export const stalled: Problem = problem(
  "stalled",
  "It has made no progress for six hours.",
  "Nobody may be sharing it. Wait, or cancel it and try another link.",
);
