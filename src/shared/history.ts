import { Schema } from "effect";
import { countOf, formatCount } from "./format.ts";
import { PairId } from "./ids.ts";
import { Problem } from "./problem.ts";

export const keptDays = 30;
export const keptFolderName = ".putaway-history";

/** Where a version can be had from. */
export const Availability = Schema.Literals([
  /** Both sides hold it at its path now. */
  "in-place",
  "kept",
  /** A file of the pair has the same content. */
  "copy",
  "putio-trash",
  "system-trash",
  "gone",
  /** put.io or the folder could not be reached. */
  "unknown",
]);
export type Availability = typeof Availability.Type;

/** One version of a file that sync replaced or deleted. */
export const HistoryRow = Schema.Struct({
  number: Schema.Int,
  pairId: PairId,
  at: Schema.String,
  /** Below the pair's folder, with "/" between names. */
  path: Schema.String,
  side: Schema.Literals(["local", "remote"]),
  change: Schema.Literals(["replaced", "deleted"]),
  /** An undo displaced it. */
  byUndo: Schema.Boolean,
  size: Schema.Int,
  crc32: Schema.NullOr(Schema.String),
  available: Availability,
  /** The full path of its kept version, while there is one. */
  keptAt: Schema.NullOr(Schema.String),
});
export type HistoryRow = typeof HistoryRow.Type;

/** What to put back: some rows, or each file of a pair as it was at a time, in milliseconds since 1970. */
export const UndoTarget = Schema.Union([
  Schema.Struct({ numbers: Schema.Array(Schema.Int) }),
  Schema.Struct({
    id: PairId,
    since: Schema.Finite,
    /** Also takes back undos. Not for a span such as "2h", which run again later would take back its own work. */
    includesUndos: Schema.optional(Schema.Boolean),
  }),
]);
export type UndoTarget = typeof UndoTarget.Type;

export const UndoFile = Schema.Struct({
  /** Of its history row. */
  number: Schema.Int,
  pairId: PairId,
  path: Schema.String,
  size: Schema.Int,
  /** "restored" and "unchanged" both mean that the two sides hold it, by size and CRC32. */
  state: Schema.Literals(["pending", "restored", "unchanged", "failed"]),
  /** Why it failed, or in a dry run why it would. */
  problem: Schema.NullOr(Problem),
});
export type UndoFile = typeof UndoFile.Type;

export const UndoReport = Schema.Struct({
  /** Null for a dry run, and when there is nothing to undo. */
  undoId: Schema.NullOr(Schema.Int),
  /** In a dry run, the files that would be put back. Otherwise the undo has ended once this is 0. */
  pending: Schema.Int,
  restored: Schema.Int,
  unchanged: Schema.Int,
  failed: Schema.Int,
  /** What keeps the pending files waiting, if time alone will not cure it. The undo goes on once it is cured. */
  blockedBy: Schema.NullOr(Problem),
  /** Empty while the undo is under way and not blocked. */
  files: Schema.Array(UndoFile),
});
export type UndoReport = typeof UndoReport.Type;

export const availabilityLabels: Readonly<Record<Availability, string>> = {
  "in-place": "Back in place",
  kept: "Kept on this computer",
  copy: "A copy is in the folder",
  "putio-trash": "In put.io's trash",
  "system-trash": "In this computer's trash",
  gone: "No longer available",
  unknown: "Could not be checked",
};

export const canUndo = ({ available }: HistoryRow): boolean =>
  available !== "gone" && available !== "in-place";

const changeWords = { replaced: "Replaced", deleted: "Deleted" };

/** Such as "Replaced here", or "Deleted on put.io". */
export const describeChange = ({ change, side, byUndo }: HistoryRow): string =>
  `${changeWords[change]} ${side === "local" ? "here" : "on put.io"}${byUndo ? " by an undo" : ""}`;

/** How an undo stands, or what a dry run found, in a sentence or a few. */
export function describeUndo({ undoId, pending, restored, unchanged, failed }: UndoReport): string {
  const isDryRun = undoId === null;
  const sentences = [
    restored > 0 && `Put back ${countOf(restored, "file")}.`,
    pending > 0 &&
      (isDryRun
        ? `Would put back ${countOf(pending, "file")}.`
        : `${countOf(pending, "file")} still to put back.`),
    unchanged > 0 && `${formatCount(unchanged)} already in place.`,
    failed > 0 && `${countOf(failed, "file")} ${isDryRun ? "cannot" : "could not"} be put back.`,
  ];
  return sentences.filter(Boolean).join(" ") || "Nothing to undo.";
}
