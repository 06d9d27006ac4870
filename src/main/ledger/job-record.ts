import { Schema } from "effect";
import { BatchId, FileId, JobId, UserId } from "../../shared/ids.ts";
import { type Job, OnConflict } from "../../shared/job.ts";
import { Transfer } from "../../shared/transfer.ts";
import { jsonColumn, rowDecoder } from "./database.ts";
import { Action } from "./sync-record.ts";

/** The first bytes of a file, or of a range of it. */
const Prefix = Schema.Struct({ bytes: Schema.Int, crc32: Schema.String });
export type Prefix = typeof Prefix.Type;

const FirstRead = Schema.Struct({ ...Prefix.fields, version: Schema.String });
export type FirstRead = typeof FirstRead.Type;

/** What is known of a file that keeps changing. It lasts as long as the file's job, across restarts. */
const ChangeWait = Schema.Struct({
  waitedMillis: Schema.Finite,
  seenAt: Schema.Finite,
  firstRead: Schema.optionalKey(FirstRead),
  /** For a file that a person sent: the part of it that is on put.io, which the next upload replaces. */
  part: Schema.optionalKey(Schema.Struct({ id: FileId, crc32: Schema.String })),
});
export type ChangeWait = typeof ChangeWait.Type;

const unrest = Schema.optionalKey(ChangeWait);

export const Task = Schema.Union([
  Schema.Struct({ kind: Schema.Literal("upload"), onConflict: OnConflict, unrest }),
  /** `localPath` is the address. */
  Schema.Struct({ kind: Schema.Literal("link") }),
  /** A .torrent or .magnet file, which starts a transfer. */
  Schema.Struct({ kind: Schema.Literal("torrent") }),
  Schema.Struct({ kind: Schema.Literal("sync"), action: Action, unrest }),
  /** A folder with nothing in it to send. Any other is made by the first file that needs it. */
  Schema.Struct({ kind: Schema.Literal("make-folder") }),
  /** A folder that could not be read. Running the job reads it again. */
  Schema.Struct({ kind: Schema.Literal("read-folder"), onConflict: OnConflict }),
  /** Found in a folder and never sent. It is a job so that it is reported like one. */
  Schema.Struct({
    kind: Schema.Literal("unsendable"),
    reason: Schema.Literals(["symlink", "special", "name-encoding", "too-deep"]),
  }),
]);
export type Task = typeof Task.Type;

/** How far an upload got: enough to resume it, or to find it again after a lost answer. */
export const UploadCheckpoint = Schema.Struct({
  kind: Schema.Literal("upload"),
  version: Schema.String,
  parentId: FileId,
  /** The name it should end up with. */
  name: Schema.String,
  /** The name it travels under while the files in `replaces` still hold the real one. */
  temporaryName: Schema.NullOr(Schema.String),
  replaces: Schema.Array(Schema.Struct({ id: FileId, crc32: Schema.NullOr(Schema.String) })),
  /** If another file takes the name meanwhile, give up rather than go beside it. */
  insistsOnName: Schema.Boolean,
  /** Its file has a higher id than this. */
  newerThan: Schema.optional(Schema.Int),
  /** The tus URL. Null until the server has answered with one. */
  url: Schema.NullOr(Schema.String),
  /** For a file sent as partial uploads: the URL of each, and whether the server was asked to join them. */
  parts: Schema.optionalKey(Schema.Array(Schema.NullOr(Schema.String))),
  isJoining: Schema.optionalKey(Schema.Boolean),
  /** The local file as the upload began. Its identity finds it again after a rename. */
  source: Schema.optionalKey(
    Schema.Struct({ identity: Schema.String, size: Schema.Int, modifiedAt: Schema.Finite }),
  ),
  /** For the upload, or each of its parts: bytes that include all that the server can have. Stored before they go. */
  sent: Schema.optionalKey(Schema.Array(Schema.NullOr(Prefix))),
  /** Stored before the last bytes go, so that put.io's copy can be checked even once the source has changed. */
  content: Schema.optionalKey(
    Schema.Struct({ size: Schema.Int, crc32: Schema.String, updatedAt: Schema.Int }),
  ),
  arrived: Schema.NullOr(
    Schema.Struct({
      id: FileId,
      ourCrc32: Schema.String,
      theirCrc32: Schema.NullOr(Schema.String),
      /** Another name that it had as soon as it arrived, which no person can have given it. */
      renamedTo: Schema.optionalKey(Schema.String),
    }),
  ),
  /** Times we looked for it in vain. A listing can lag, so the first miss is not believed. */
  misses: Schema.Int,
});
export type UploadCheckpoint = typeof UploadCheckpoint.Type;

export const JobRecord = Schema.Struct({
  id: JobId,
  /** The latest batch that asked for it, whose account and limits apply. */
  batchId: BatchId,
  accountId: Schema.NullOr(UserId),
  concurrency: Schema.NullOr(Schema.Int),
  bytesPerSecond: Schema.NullOr(Schema.Int),
  task: jsonColumn(Task),
  localPath: Schema.String,
  remoteFolder: Schema.String,
  name: Schema.String,
  size: Schema.Int,
  bytesDone: Schema.Int,
  checkpoint: Schema.NullOr(jsonColumn(UploadCheckpoint)),
  fileId: Schema.NullOr(FileId),
  crc32: Schema.NullOr(Schema.String),
  transfer: jsonColumn(Transfer),
  revision: Schema.Int,
});
export type JobRecord = typeof JobRecord.Type;

export type NewJob = Pick<JobRecord, "task" | "localPath" | "remoteFolder" | "name" | "size">;

export const selectJobs = `
  SELECT jobs.id, batch_id AS batchId, account_id AS accountId, concurrency, bytes_per_second AS bytesPerSecond,
    task, local_path AS localPath, remote_folder AS remoteFolder, name, size, bytes_done AS bytesDone,
    checkpoint, file_id AS fileId, crc32, transfer, revision
  FROM jobs CROSS JOIN batches ON batches.id = batch_id`;

export const decodeJobs: (rows: unknown) => ReadonlyArray<JobRecord> = rowDecoder(Schema.Array(JobRecord));

const shownAs: Record<Exclude<Task["kind"] | Action["type"], "sync" | "delete">, Job["kind"]> = {
  download: "download",
  move: "move",
  "set-aside": "conflict",
  "start-transfer": "link",
  upload: "upload",
  unsendable: "upload",
  link: "link",
  torrent: "link",
  "make-folder": "folder",
  "read-folder": "folder",
};

function kindOf(task: Task): Job["kind"] {
  if (task.kind !== "sync") return shownAs[task.kind];
  return task.action.type === "delete" ? `delete-${task.action.side}` : shownAs[task.action.type];
}

export function toJob(record: JobRecord): Job {
  const { id, task, name, localPath, remoteFolder, size, bytesDone, transfer, fileId, crc32, revision } =
    record;
  const kind = kindOf(task);
  const movesTo = task.kind === "sync" && "to" in task.action ? task.action.to : null;
  return {
    id,
    kind,
    movesTo,
    name,
    localPath,
    remoteFolder,
    size,
    bytesDone,
    transfer,
    fileId,
    crc32,
    revision,
  };
}
