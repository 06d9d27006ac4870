import { Effect } from "effect";
import { type Refusal, refusal } from "../../shared/problem.ts";
import { realDisk } from "../disk/disk.ts";
import { localizeLocalError } from "../system/local-error.ts";
import { listedLines, readText } from "../system/text-file.ts";

const maxListBytes = 32 * 1024 * 1024;

/** A name may really begin or end with a space, so spaces are dropped only if no such file exists. */
const withoutStraySpaces = (line: string): string =>
  line === line.trim() || realDisk.existsSync(line) ? line : line.trim();

/** The paths in a `--from-file` list. "-" is standard input. */
export const readPathList = (list: string): Effect.Effect<string[], Refusal> =>
  readText(list === "-" ? process.stdin : list, maxListBytes).pipe(
    Effect.map((text) => listedLines(text).map(withoutStraySpaces)),
    // After Ctrl-C, an open read would keep the process alive.
    Effect.onInterrupt(() => Effect.sync(() => list === "-" && process.stdin.destroy())),
    Effect.catchTags({
      UnreadableText: ({ reason }) => refusal("usage", `Cannot read the list ${list}.`, reason),
      LocalError: (error) => {
        const { message, recoverySuggestion } = localizeLocalError(error);
        return refusal("usage", `Cannot read the list ${list}: ${message}`, recoverySuggestion);
      },
    }),
  );
