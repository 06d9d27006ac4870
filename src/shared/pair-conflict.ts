import { Schema } from "effect";

export const Keep = Schema.Literals(["mine", "theirs", "both"]);
export type Keep = typeof Keep.Type;

export const ConflictVersion = Schema.Struct({
  /** Below the pair's folder. */
  path: Schema.String,
  isFolder: Schema.Boolean,
  size: Schema.Int,
  modifiedAt: Schema.NullOr(Schema.String),
  /** Null for one that came from put.io, which does not say who sent it. */
  computer: Schema.NullOr(Schema.String),
  /** Or else it is only on put.io. */
  isHere: Schema.Boolean,
});
export type ConflictVersion = typeof ConflictVersion.Type;

/** A conflict copy, and the file whose name it had. */
export const Conflict = Schema.Struct({
  path: Schema.String,
  copy: Schema.String,
  /** Either is null if it should have the name, and is not on this computer. */
  mine: Schema.NullOr(ConflictVersion),
  theirs: Schema.NullOr(ConflictVersion),
  /** An undo is at work on the file, as after a choice of theirs that has yet to come down. */
  isSettling: Schema.Boolean,
  /** Changes whenever either version does. */
  stamp: Schema.String,
});
export type Conflict = typeof Conflict.Type;

/** One can give way to the other only if both are files. */
export const canChooseOne = ({ mine, theirs }: Conflict): boolean =>
  mine?.isFolder === false && theirs?.isFolder === false;

export const originOf = ({ computer }: ConflictVersion): string => `from ${computer ?? "put.io"}`;

export function describeResolution({ path }: Conflict, keep: Keep, keptAs: string | null): string {
  if (keep === "both") return `Kept both versions of ${path}. The copy is now ${keptAs}.`;
  return `Kept ${keep === "mine" ? "your" : "their"} version of ${path}. The other is in History.`;
}
