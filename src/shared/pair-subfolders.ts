import { Result, Schema } from "effect";
import { countOf, formatBytes } from "./format.ts";
import { readableBy } from "./readable-by.ts";
import { isAtOrBelow, parseRemotePath } from "./remote-path.ts";
import { Amount } from "./transfer.ts";

/** Reads a path below a pair's folder. The result has "/" between names, and none at either end. */
export function parseSubfolder(text: string): Result.Result<string, string> {
  const path = Result.getOrElse(parseRemotePath(text), () => "");
  return path === ""
    ? Result.fail(`"${text}" is not a subfolder. Write it from the paired folder, such as Photos/Raw.`)
    : Result.succeed(path.normalize());
}

export const SubfolderPath = Schema.String.check(readableBy(parseSubfolder));

/** Those of `after` that `before` did not leave out. */
export const newlyExcluded = (
  before: ReadonlyArray<string> = [],
  after: ReadonlyArray<string> = [],
): string[] => after.filter((path) => !before.some((top) => isAtOrBelow(path, top)));

/** Tidy and in order, without those that another covers. */
export function tidyExclusions(typed: ReadonlyArray<string>): string[] {
  const paths = [...new Set(typed.map((path) => Result.getOrThrow(parseSubfolder(path))))].sort();
  return paths.filter((path) => !paths.some((top) => top !== path && isAtOrBelow(path, top)));
}

/** A folder inside a pair, on either side or both. */
export const Subfolder = Schema.Struct({
  name: Schema.String,
  path: Schema.String,
  /** Null on a side that lacks it. `bytes` is null until it is measured. */
  local: Schema.NullOr(Schema.Struct({ bytes: Schema.NullOr(Schema.Finite) })),
  remote: Schema.NullOr(Schema.Struct({ bytes: Schema.Finite })),
});
export type Subfolder = typeof Subfolder.Type;

/** What became of the files here in excluded folders. */
export const TrashedCopies = Schema.Struct({
  trashed: Amount,
  /** Files that put.io was not shown to have, or that could not be moved. */
  kept: Schema.Int,
});
export type TrashedCopies = typeof TrashedCopies.Type;

export function describeTrashed({ trashed, kept }: TrashedCopies): string {
  const moved = `Moved ${countOf(trashed.files, "file")} (${formatBytes(trashed.bytes)}) to the trash.`;
  if (kept === 0) return moved;
  return `${moved} Left ${countOf(kept, "file")} here that could not be verified on put.io, or not moved.`;
}
