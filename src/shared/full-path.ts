import { Schema } from "effect";

/** A path from the root of a disk or share, on any system. */
export const FullPath = Schema.String.check(
  Schema.isPattern(/^(\/|[a-z]:[\\/]|\\\\)[^\0]*$/i, { message: "Write the full path, with no ~" }),
);

/** The last part of a local path, on any system. */
export const baseNameOf = (path: string): string =>
  path.split(path.startsWith("/") ? "/" : /[\\/]/).findLast(Boolean) ?? path;
