import { Schema } from "effect";

/** A path from the root of a disk or share, on any system. */
export const FullPath = Schema.String.check(
  Schema.isPattern(/^(\/|[a-z]:[\\/]|\\\\)[^\0]*$/i, { message: "Write the full path, with no ~" }),
);
