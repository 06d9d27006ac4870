import type { BigIntStats } from "node:fs";
import { lstat } from "node:fs/promises";
import { Effect } from "effect";
import { isMissing, type LocalError, onDisk } from "../system/local-error.ts";

/** Null if nothing is there. Never follows a link in the last name. */
export const lookAt = (path: string): Effect.Effect<BigIntStats | null, LocalError> =>
  Effect.catchIf(
    onDisk(path, () => lstat(path, { bigint: true })),
    isMissing,
    () => Effect.succeed(null),
  );
