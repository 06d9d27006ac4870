import { Effect, Schema } from "effect";
import { FullPath } from "./full-path.ts";
import { PairId, UserId } from "./ids.ts";
import { SubfolderPath } from "./pair-subfolders.ts";
import { Problem } from "./problem.ts";
import { RemotePath } from "./remote-path.ts";
import { Amount } from "./transfer.ts";

export const SyncMode = Schema.Literals(["backup", "mirror", "two-way", "download", "torrents"]);
export type SyncMode = typeof SyncMode.Type;

export const modeSummaries: Readonly<Record<SyncMode, string>> = {
  backup: "Files and edits go up. What you delete here stays on put.io.",
  mirror: "Files go up. What you delete here goes to put.io's trash.",
  "two-way": "Changes go both ways, and deletes go to the trash. A conflict keeps both versions.",
  download: "Files come down. One that you move away is not fetched again.",
  torrents: "Each new .torrent or .magnet file starts a transfer on put.io.",
};

/** For the modes whose usual summary promises put.io's trash. */
const summariesWithoutTrash: Readonly<Partial<Record<SyncMode, string>>> = {
  mirror: "Files go up. What you delete here is deleted on put.io for good.",
  "two-way": "Changes go both ways, and deletes on put.io are for good. A conflict keeps both versions.",
};

export const describeMode = (mode: SyncMode, lacksTrash: boolean): string =>
  (lacksTrash && summariesWithoutTrash[mode]) || modeSummaries[mode];

/** A sentence for each option of a download pair that is set. */
export const describeOptions = ({ deleteRemote, staging, onComplete }: PairChoice): string[] =>
  [
    deleteRemote === true && "Each file is deleted on put.io once its copy here is verified.",
    staging !== undefined && `New items are put together in ${staging}.`,
    onComplete !== undefined && `${onComplete} runs after each has arrived.`,
  ].filter((sentence) => sentence !== false);

/** What a person chooses for a pair. */
export const PairChoice = Schema.Struct({
  /** Absolute. */
  local: Schema.NonEmptyString,
  remote: RemotePath,
  mode: SyncMode,
  /** In download mode, trash each file on put.io once its copy here is verified. */
  deleteRemote: Schema.optional(Schema.Boolean),
  /** In download mode, where each new top-level item is put together before it is renamed into the pair. */
  staging: Schema.optional(FullPath),
  /** In download mode, a program that is given the path of each top-level item that has arrived. */
  onComplete: Schema.optional(FullPath),
  /** Subfolders that are left alone on both sides. */
  exclude: Schema.optional(Schema.Array(SubfolderPath)),
});
export type PairChoice = typeof PairChoice.Type;

/** A pair as the settings file holds it. */
export const Pair = Schema.Struct({
  id: PairId,
  ...PairChoice.fields,
  accountId: UserId,
  paused: Schema.optional(Schema.Boolean),
  /** The person has agreed to deletes and replacements while put.io's trash is off. */
  acceptsNoTrash: Schema.optional(Schema.Boolean),
  /** What a folder that cannot hold a marker file is known by. */
  rootIdentity: Schema.optional(Schema.String),
});
export type Pair = typeof Pair.Type;

/** What waits for `confirm` or `restore`. */
export const Held = Schema.Struct({
  isMassDelete: Schema.Boolean,
  isTrashOff: Schema.Boolean,
  localDeletes: Schema.Int,
  remoteDeletes: Schema.Int,
  replacements: Schema.Int,
  /** The first few paths. */
  examples: Schema.Array(Schema.String),
  /** Mount points whose drive is gone. Each waits for it, and its files count among the deletes of a mode that has any. */
  missingDrives: Schema.optionalKey(Schema.Array(Schema.String)),
});
export type Held = typeof Held.Type;

export const heldDeletes = (held: Held): number => held.localDeletes + held.remoteDeletes;
export const heldCount = (held: Held): number => heldDeletes(held) + held.replacements;

/** How the last pass ended. It is stored, so a command can show it with nothing running. */
export const PairReport = Schema.Struct({
  /** Why the pair is stopped. */
  problem: Schema.NullOr(Problem),
  held: Schema.NullOr(Held),
  lastSyncAt: Schema.NullOr(Schema.String),
  files: Schema.Int,
  conflicts: Schema.Int,
  skipped: Schema.Int,
  /** Those of the skipped that should have synced: unreadable, or not verifiable. */
  troubled: Schema.Int,
  /** Paths that are waiting to be synced. */
  notInSync: Schema.optionalKey(Schema.Int),
  /** Those of them that failed or are held. */
  stuck: Schema.optionalKey(Schema.Int),
});
export type PairReport = typeof PairReport.Type;

export const PairStatus = Schema.Struct({
  ...Pair.fields,
  ...PairReport.fields,
  state: Schema.Literals([
    /** Nothing runs it now: no owner does sync, or the queue is paused, offline or signed out. */
    "waiting",
    "scanning",
    "syncing",
    /** Only files that keep changing are left. */
    "settling",
    "up-to-date",
    /** Something failed or could not be read. The rest is in sync. */
    "attention",
    "held",
    "stopped",
    "paused",
  ]),
  filesLeft: Schema.Int,
  // An owner from an earlier release does not send these.
  notInSync: Schema.Int.pipe(Schema.withDecodingDefaultKey(Effect.succeed(0))),
  stuck: Schema.Int.pipe(Schema.withDecodingDefaultKey(Effect.succeed(0))),
  /** Set when changes are found only by scanning on a timer. */
  watchProblem: Schema.NullOr(Problem),
});
export type PairStatus = typeof PairStatus.Type;

export const PlannedStep = Schema.Struct({
  action: Schema.Literals([
    "upload",
    "download",
    "make-folder",
    "move",
    "conflict",
    "delete",
    "start-transfer",
  ]),
  /** Where it happens. */
  side: Schema.Literals(["local", "remote"]),
  path: Schema.String,
  to: Schema.NullOr(Schema.String),
  size: Schema.Int,
});
export type PlannedStep = typeof PlannedStep.Type;

/** A side that has too little room for what is to arrive there. */
export const Shortfall = Schema.Struct({
  side: PlannedStep.fields.side,
  /** The folder here whose disk it is. Null for put.io. */
  path: Schema.NullOr(Schema.String),
  needed: Schema.Finite,
  free: Schema.Finite,
});
export type Shortfall = typeof Shortfall.Type;

/** What a pass would do. */
export const Preview = Schema.Struct({
  up: Amount,
  down: Amount,
  moves: Schema.Int,
  deletes: Schema.Int,
  conflicts: Schema.Int,
  /** Files that are the same on both sides. */
  matching: Schema.Int,
  skipped: Schema.Int,
  held: Schema.NullOr(Held),
  /** In order, up to the limit asked for. */
  steps: Schema.Array(PlannedStep),
  stepCount: Schema.Int,
  // An owner from an earlier release does not send it.
  shortfalls: Schema.Array(Shortfall).pipe(Schema.withDecodingDefaultKey(Effect.succeed([]))),
});
export type Preview = typeof Preview.Type;

export const PathProblem = Schema.Struct({ path: Schema.String, problem: Problem });
export type PathProblem = typeof PathProblem.Type;

export const PairDetails = Schema.Struct({
  /** Paths of conflict copies. */
  conflicts: Schema.Array(Schema.String),
  skipped: Schema.Array(PathProblem),
  /** What is not in sync yet, and why, with what needs a person first. */
  waiting: Schema.Array(PathProblem).pipe(Schema.withDecodingDefaultKey(Effect.succeed([]))),
  /** The text of the pair's .putawayignore. Null if it cannot be read, and so must not be overwritten unseen. */
  ignoreRules: Schema.NullOr(Schema.String),
});
export type PairDetails = typeof PairDetails.Type;
