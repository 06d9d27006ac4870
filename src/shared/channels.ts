import { Schema } from "effect";
import { Changed, Nothing } from "./channel-shapes.ts";
import { folderChannels } from "./folder-channels.ts";
import { FullPath } from "./full-path.ts";
import { HistoryRow, UndoReport, UndoTarget } from "./history.ts";
import { BatchId, FileId, GroupId, JobId, PairId, TransferId } from "./ids.ts";
import { Job, JobFilter, OnConflict } from "./job.ts";
import { JobGroup } from "./job-group.ts";
import { isLink } from "./link.ts";
import { Problem } from "./problem.ts";
import { RemoteItem } from "./remote-item.ts";
import { RemotePath } from "./remote-path.ts";
import { ListedTransfer } from "./remote-transfer.ts";
import { Concurrency, ReportedSettings, SettingsPatch } from "./settings.ts";
import { RowKey, SheetRow, SheetView } from "./sheet-row.ts";
import { Account, Status, TokenPlace } from "./status.ts";
import { Totals } from "./transfer.ts";

const Token = Schema.Struct({ token: Schema.String });
const SignedIn = Schema.Struct({ account: Account, tokenPlace: TokenPlace });

const Link = Schema.String.check(Schema.makeFilter((text) => isLink(text)));
const Queued = Schema.Struct({ batchId: BatchId, to: Schema.String, revision: Schema.Int });
const Limits = { concurrency: Schema.optional(Concurrency), bytesPerSecond: Schema.optional(Schema.Natural) };
/** With neither, the settings decide. */
const Destination = {
  to: Schema.optional(RemotePath),
  /** Where the files of links go on this computer. */
  downloadTo: Schema.optional(FullPath),
};
const SomeFiles = Schema.Array(FileId.check(Schema.isGreaterThan(0)));
/** One item's failure does not stop the others. */
const Refused = Schema.Struct({ refused: Schema.Array(Schema.Struct({ id: FileId, problem: Problem })) });
const SomeTransfers = Schema.Struct({ ids: Schema.Array(TransferId) });

export const maxPageSize = 500;

const PageSize = Schema.Int.check(Schema.isBetween({ minimum: 1, maximum: maxPageSize }));

export const Launch = Schema.Struct({ pid: Schema.Int, at: Schema.Finite });

/** Some jobs and groups of jobs, or with neither the whole queue. */
const Selection = Schema.Struct({
  ids: Schema.optional(Schema.Array(JobId)),
  groups: Schema.optional(Schema.Array(GroupId)),
});

/** Everything that can be asked of the engine, by the window or through the control socket. */
export const engineChannels = {
  status: { request: Nothing, reply: Status },

  "queue.add": {
    request: Schema.Struct({
      /** Absolute. */
      paths: Schema.Array(Schema.NonEmptyString),
      /** Magnet and web links, for put.io to fetch. */
      links: Schema.optional(Schema.Array(Link)),
      ...Destination,
      onConflict: Schema.optional(OnConflict),
      ...Limits,
    }),
    reply: Queued,
  },
  "queue.download": {
    request: Schema.Struct({
      /** An id tells apart items of one name. Without it, the path means all of them. */
      items: Schema.Array(Schema.Struct({ path: Schema.String, id: Schema.optional(FileId) })),
      to: FullPath,
      onConflict: Schema.optional(OnConflict),
      ...Limits,
    }),
    reply: Queued,
  },
  /** What a person hands over. Sends that come close together share a batch. */
  "queue.send": {
    request: Schema.Struct({
      /** Absolute. */
      paths: Schema.Array(Schema.NonEmptyString),
      links: Schema.Array(Link),
      ...Destination,
      /** The process that was started to send them. It counts once, and from its start, however slow that was. */
      launch: Schema.optional(Launch),
    }),
    reply: Schema.Struct({ batchId: BatchId, to: Schema.String, linksTo: Schema.optional(Schema.String) }),
  },
  /** Answers within a tenth of a second, and at once when there is nothing left to wait for. */
  "queue.follow": {
    request: Schema.Struct({
      batchId: Schema.optional(BatchId),
      afterRevision: Schema.optional(Schema.Int),
      waits: Schema.optional(Schema.Boolean),
    }),
    reply: Schema.Struct({
      status: Status,
      totals: Totals,
      walking: Schema.Boolean,
      active: Schema.Array(Job),
      /** Jobs that ended, failed or began to wait since `afterRevision`, oldest first. */
      changed: Schema.Array(Job),
      revision: Schema.Int,
      /** The revision before this owner did any work. */
      startRevision: Schema.Int,
      more: Schema.Boolean,
    }),
  },
  "queue.pause": { request: Selection, reply: Changed },
  "queue.resume": { request: Selection, reply: Changed },
  "queue.retry": { request: Selection, reply: Changed },
  "queue.cancel": { request: Selection, reply: Changed },
  /** Only the files that are held for lack of space. */
  "queue.retryHeld": { request: Nothing, reply: Changed },
  "queue.sendFirst": { request: Schema.Struct({ id: JobId }), reply: Nothing },
  "queue.clearFinished": { request: Nothing, reply: Changed },
  /** The computer woke: connections are stale, and whatever gave up may work now. */
  "queue.wake": { request: Nothing, reply: Nothing },

  "jobs.list": {
    request: Schema.Struct({
      filter: JobFilter,
      search: Schema.String,
      offset: Schema.Natural,
      limit: PageSize,
    }),
    reply: Schema.Struct({ jobs: Schema.Array(Job), total: Schema.Int }),
  },

  /** Pages by id, so that no job is missed or repeated while the queue moves. An empty page is the last. */
  "jobs.export": {
    request: Schema.Struct({ filter: JobFilter, search: Schema.String, afterId: Schema.optional(JobId) }),
    reply: Schema.Struct({ jobs: Schema.Array(Job) }),
  },

  "sheet.rows": {
    request: Schema.Struct({ view: SheetView, offset: Schema.Natural, limit: PageSize }),
    reply: Schema.Struct({
      rows: Schema.Array(SheetRow),
      total: Schema.Int,
      newest: Schema.Int,
      /** The view's `upTo` leaves some out. */
      hasNewer: Schema.Boolean,
    }),
  },
  /** For a selection that reaches beyond the rows in view. */
  "sheet.keys": {
    request: Schema.Struct({ view: SheetView, offset: Schema.Natural, limit: Schema.Natural }),
    reply: Schema.Struct({ keys: Schema.Array(RowKey) }),
  },
  /** Where a row is among all of them, once the groups in `open` are. Null if it is listed no more. */
  "sheet.locate": {
    request: Schema.Struct({ key: RowKey }),
    reply: Schema.Struct({
      place: Schema.NullOr(Schema.Struct({ key: RowKey, index: Schema.Int, open: Schema.Array(GroupId) })),
    }),
  },
  /** A pair's latest burst of work. */
  "sheet.burst": {
    request: Schema.Struct({ id: PairId }),
    reply: Schema.Struct({ group: Schema.NullOr(JobGroup) }),
  },

  ...folderChannels,

  /** Newest first, of one pair or all. For the next page, give the last row's number as `before`. */
  "history.list": {
    request: Schema.Struct({
      id: Schema.optional(PairId),
      before: Schema.optional(Schema.Int),
      limit: PageSize,
    }),
    reply: Schema.Struct({ rows: Schema.Array(HistoryRow), more: Schema.Boolean }),
  },
  /** Stores the undo and returns. Its pairs carry it out. */
  "history.undo": {
    request: Schema.Struct({ target: UndoTarget, dryRun: Schema.optional(Schema.Boolean) }),
    reply: UndoReport,
  },
  /** Answers within half a second, and at once when nothing is pending. Ask until then, or until it is blocked. */
  "history.follow": { request: Schema.Struct({ undoId: Schema.Int }), reply: UndoReport },

  /** The account's, newest first. */
  "transfers.list": { request: Nothing, reply: Schema.Struct({ transfers: Schema.Array(ListedTransfer) }) },
  /** Files stay. A seeding transfer stops seeding, and any other leaves put.io's list. */
  "transfers.cancel": { request: SomeTransfers, reply: Changed },
  "transfers.retry": { request: SomeTransfers, reply: Changed },
  /** Takes finished transfers off the list: these, or those that Putaway started, or all. Files stay. */
  "transfers.clean": {
    request: Schema.Struct({
      which: Schema.Union([Schema.Array(TransferId), Schema.Literals(["own", "all"])]),
    }),
    reply: Changed,
  },

  /** `trail` leads from the root down to the item itself. A file has no `items`. */
  "files.list": {
    request: Schema.Union([
      /** For a folder whose path is known, which spares asking about it and those above. `trail` is then empty. */
      Schema.Struct({ id: FileId, path: Schema.String }),
      Schema.Struct({ id: FileId }),
      Schema.Struct({ path: RemotePath }),
    ]),
    reply: Schema.Struct({
      trail: Schema.Array(RemoteItem),
      items: Schema.Array(RemoteItem),
      isComplete: Schema.Boolean,
    }),
  },
  "files.search": {
    request: Schema.Struct({ words: Schema.String, limit: Schema.Natural }),
    reply: Schema.Struct({ items: Schema.Array(RemoteItem), total: Schema.Int }),
  },
  "files.makeFolder": { request: Schema.Struct({ parentId: FileId, name: Schema.String }), reply: Nothing },
  "files.rename": { request: Schema.Struct({ id: FileId, name: Schema.String }), reply: Nothing },
  "files.move": { request: Schema.Struct({ ids: SomeFiles, to: RemotePath }), reply: Refused },
  /** While put.io's trash is off, it is refused without `forGood`. */
  "files.trash": {
    request: Schema.Struct({ ids: SomeFiles, forGood: Schema.optional(Schema.Boolean) }),
    reply: Refused,
  },

  "settings.update": { request: SettingsPatch, reply: ReportedSettings },
  "remote.folders": {
    request: Schema.Struct({ path: RemotePath }),
    reply: Schema.Struct({ exists: Schema.Boolean, folders: Schema.Array(Schema.String) }),
  },
  "remote.createFolder": { request: Schema.Struct({ path: RemotePath }), reply: Nothing },

  /** Asks put.io now, rather than answering from memory. */
  "session.account": { request: Nothing, reply: Account },
  "session.signIn": { request: Token, reply: SignedIn },
  "session.signOut": { request: Nothing, reply: Nothing },
  /** Whose token this is. Changes nothing. */
  "session.identify": { request: Token, reply: Account },
  /** `link` is null when no OAuth app id is set, and a personal token is the only way in. */
  "session.startLink": {
    request: Schema.Struct({ clientId: Schema.optional(Schema.String) }),
    reply: Schema.Struct({ link: Schema.NullOr(Schema.Struct({ code: Schema.String, url: Schema.String })) }),
  },
  /** Signs in once the code is approved. The token stays in the engine. */
  "session.pollLink": {
    request: Schema.Struct({ code: Schema.String }),
    reply: Schema.Struct({ signedIn: Schema.NullOr(SignedIn) }),
  },
} as const;

export type EngineChannel = keyof typeof engineChannels;
export type EngineRequest<C extends EngineChannel> = (typeof engineChannels)[C]["request"]["Type"];
export type EngineReply<C extends EngineChannel> = (typeof engineChannels)[C]["reply"]["Type"];

/** The engine's one event, sent at most ten times a second. */
export const Update = Schema.Struct({
  status: Status,
  settings: ReportedSettings,
  /** Batches that have ended since the last update, without their links. */
  finishedBatches: Schema.Array(
    Schema.Struct({
      batchId: BatchId,
      totals: Totals,
      /** A job that needs attention, or else the one that ended last. */
      last: Schema.optional(Job),
      /** The group that it is in. */
      group: Schema.optional(JobGroup),
    }),
  ),
  /** Each link ends by itself, since one can take days. */
  endedLinks: Schema.optional(Schema.Array(Job)),
  /** Running jobs, and the latest changes to others. A list that is on screen is read again to see the rest. */
  jobs: Schema.Array(Job),
  /** The groups of the running jobs. */
  groups: Schema.optional(Schema.Array(JobGroup)),
  /** Differs from the last update's when any job was added, changed state or was removed. */
  revision: Schema.Int,
});
export type Update = typeof Update.Type;
