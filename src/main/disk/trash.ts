import { lstat } from "node:fs/promises";
import { type Effect, Schema } from "effect";
import { type LocalError, onDisk } from "../system/local-error.ts";

/** What the library returns on Linux, though its types do not say so. */
const isPlace = Schema.is(Schema.Tuple([Schema.Struct({ path: Schema.String })]));

/**
 * Moves a file to the system's trash, with or without a desktop. If that fails, the file stays. Gives its path
 * there, where the system says.
 */
export const moveToTrash = (path: string): Effect.Effect<string | null, LocalError> =>
  onDisk(path, async () => {
    const { default: trash } = await import("trash");
    const answer: unknown = await trash(path, { glob: false });
    if (await lstat(path).catch(() => null)) throw new Error("It is still there");
    return isPlace(answer) ? answer[0].path : null;
  });
