import { Schema } from "effect";
import { FileId, JobId } from "./ids.ts";
import { joinRemote } from "./remote-path.ts";
import { RemoteTransfer } from "./remote-transfer.ts";
import { type Outcome, Transfer } from "./transfer.ts";

export const OnConflict = Schema.Literals(["keep-both", "replace", "skip"]);
export type OnConflict = typeof OnConflict.Type;

/** A job as the window and the command line see it. */
export const Job = Schema.Struct({
  id: JobId,
  kind: Schema.Literals([
    "upload",
    "folder",
    "link",
    "download",
    "move",
    "conflict",
    "delete-local",
    "delete-remote",
    /** A pair's `onComplete`. */
    "program",
  ]),
  name: Schema.String,
  /** For a link, its address without any password or key. */
  localPath: Schema.String,
  /** The put.io folder, without a leading slash. The root is "". */
  remoteFolder: Schema.String,
  /** For a move or a conflict copy, the new path within its pair. */
  movesTo: Schema.NullOr(Schema.String),
  size: Schema.Int,
  bytesDone: Schema.Int,
  transfer: Transfer,
  fileId: Schema.NullOr(FileId),
  crc32: Schema.NullOr(Schema.String),
  /** Only for a link. */
  link: Schema.optionalKey(
    Schema.Struct({
      /** As last seen. Null until put.io has taken the link. */
      onPutio: Schema.NullOr(RemoteTransfer),
      /** The folder here that its files are to come to. */
      downloadTo: Schema.NullOr(Schema.String),
    }),
  ),
  /** When it was done, failed or was cancelled, in milliseconds since 1970. */
  endedAt: Schema.optionalKey(Schema.Finite),
  /** Grows with every change of state, across all jobs. */
  revision: Schema.Int,
});
export type Job = typeof Job.Type;

export const remotePathOf = (job: Job): string => joinRemote(job.remoteFolder, job.name);

export type JobResult = "sent" | Exclude<Outcome, "transferred"> | Exclude<Job["transfer"]["state"], "done">;

export function resultOf({ transfer }: Job): JobResult {
  if (transfer.state !== "done") return transfer.state;
  return transfer.outcome === "transferred" ? "sent" : (transfer.outcome ?? "sent");
}

export const JobFilter = Schema.Literals(["all", "active", "done", "attention"]);
export type JobFilter = typeof JobFilter.Type;
