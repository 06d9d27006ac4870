import { Schema } from "effect";
import { BatchId, FileId, GroupId, JobId, PairId, UserId } from "../../shared/ids.ts";
import { type Job, OnConflict } from "../../shared/job.ts";
import { withoutSecrets } from "../../shared/link.ts";
import { RemoteTransfer } from "../../shared/remote-transfer.ts";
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

const forLinks = {
  downloadTo: Schema.optionalKey(Schema.String),
  /** For a file in a watched folder: the pair's folder on put.io, and whether an earlier release may have sent it. */
  watched: Schema.optionalKey(Schema.Struct({ folderId: FileId, mayHaveStarted: Schema.Boolean })),
};

/** `names` lead from the folder `root`, which a person chose, down to the item. */
const forDownloads = { root: Schema.String, names: Schema.Array(Schema.String), onConflict: OnConflict };

export const Task = Schema.Union([
  Schema.Struct({ kind: Schema.Literal("upload"), onConflict: OnConflict, unrest }),
  /** `localPath` is the address. */
  Schema.Struct({ kind: Schema.Literal("link"), ...forLinks }),
  /** A .torrent or .magnet file, which starts a transfer. */
  Schema.Struct({ kind: Schema.Literal("torrent"), ...forLinks }),
  Schema.Struct({
    kind: Schema.Literal("download"),
    ...forDownloads,
    id: FileId,
    crc32: Schema.NullOr(Schema.String),
    updatedAt: Schema.NullOr(Schema.Int),
  }),
  /** Something on put.io that has yet to be listed. With no id it is found by its path, and with no names it is named then. */
  Schema.Struct({ kind: Schema.Literal("download-tree"), ...forDownloads, id: Schema.NullOr(FileId) }),
  /** A pair's `onComplete`, for the item at `localPath`. The program is read from the settings when its turn comes. */
  Schema.Struct({
    kind: Schema.Literal("program"),
    pairId: PairId,
    hasStarted: Schema.optionalKey(Schema.Boolean),
  }),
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

/** How far a link has got on put.io. */
export const LinkState = Schema.Struct({
  /** Its torrent's hash, or its address. */
  key: Schema.String,
  /** Set from just before put.io is asked to start it until that is known: its transfer has a higher id than this. */
  newerThan: Schema.NullOr(Schema.Int),
  /** For as long: the folder that was asked for, and when, in milliseconds since 1970. */
  request: Schema.NullOr(Schema.Struct({ folder: FileId, at: Schema.Finite })),
  /** Times we looked for that in vain. The request may still be on its way, so the first miss is not believed. */
  misses: Schema.Int,
  /** As last seen. */
  transfer: Schema.NullOr(RemoteTransfer),
  /** When it was last seen to get further, in milliseconds since 1970. */
  progressAt: Schema.Finite,
  /** The folder that put.io chose instead of the one asked for. */
  savedTo: Schema.NullOr(Schema.String),
});
export type LinkState = typeof LinkState.Type;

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
  link: Schema.NullOr(jsonColumn(LinkState)),
  /** The code of the failure that it was retried after, or "cancelled". */
  retriedAfter: Schema.NullOr(Schema.String),
  fileId: Schema.NullOr(FileId),
  crc32: Schema.NullOr(Schema.String),
  transfer: jsonColumn(Transfer),
  revision: Schema.Int,
  groupId: Schema.NullOr(GroupId),
  endedAt: Schema.NullOr(Schema.Finite),
});
export type JobRecord = typeof JobRecord.Type;

export type NewJob = Pick<JobRecord, "task" | "localPath" | "remoteFolder" | "name" | "size"> & {
  /** The content of its .torrent file. */
  readonly torrent?: Uint8Array;
};

export type JobPlace = Pick<NewJob, "localPath" | "remoteFolder" | "name">;

export type LinkTask = Task & { kind: "link" | "torrent" };

export const isLinkTask = (task: Task): task is LinkTask => task.kind === "link" || task.kind === "torrent";

export const selectJobs = `
  SELECT jobs.id, batch_id AS batchId, account_id AS accountId, concurrency, bytes_per_second AS bytesPerSecond,
    task, local_path AS localPath, remote_folder AS remoteFolder, name, size, bytes_done AS bytesDone,
    checkpoint, link, retried_after AS retriedAfter,
    file_id AS fileId, crc32, transfer, revision, group_id AS groupId, ended_at AS endedAt
  FROM jobs CROSS JOIN batches ON batches.id = batch_id`;

/** To follow FROM, and be followed by AND. */
export const linkJobs = "jobs INDEXED BY jobs_of_links WHERE task ->> 'kind' IN ('link', 'torrent')";

export const decodeJobs: (rows: unknown) => ReadonlyArray<JobRecord> = rowDecoder(Schema.Array(JobRecord));

const shownAs: Record<Exclude<Task["kind"] | Action["type"], "sync" | "delete">, Job["kind"]> = {
  download: "download",
  "download-tree": "download",
  assemble: "download",
  program: "program",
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
  const {
    id,
    task,
    link,
    name,
    localPath,
    remoteFolder,
    size,
    bytesDone,
    transfer,
    fileId,
    crc32,
    revision,
  } = record;
  const kind = kindOf(task);
  const movesTo = task.kind === "sync" && "to" in task.action ? task.action.to : null;
  return {
    id,
    kind,
    movesTo,
    name,
    localPath: task.kind === "link" ? withoutSecrets(localPath) : localPath,
    remoteFolder: link?.savedTo ?? remoteFolder,
    ...(isLinkTask(task) && {
      link: { onPutio: link?.transfer ?? null, downloadTo: task.downloadTo ?? null },
    }),
    size,
    bytesDone,
    transfer,
    fileId,
    crc32,
    ...(record.endedAt !== null && { endedAt: record.endedAt }),
    revision,
  };
}
