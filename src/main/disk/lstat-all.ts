import { Clock, Effect } from "effect";
import { errorCode } from "../system/local-error.ts";
import { Disk, type Stats } from "./disk.ts";

type Result = Stats | "gone" | "unreadable";

const blockingNanos = 5_000_000n;

const failureOf = (cause: unknown): Result => (errorCode(cause) === "ENOENT" ? "gone" : "unreadable");

function lstatNow(disk: Disk, path: string): Result {
  try {
    return disk.lstatSync(path);
  } catch (cause) {
    return failureOf(cause);
  }
}

/**
 * Looks at the entries of a folder that has just been read, without following links. The system then mostly
 * answers from memory, faster than a thread could be woken. Once it is slower, the rest go to the thread pool.
 */
export const lstatAll = (paths: ReadonlyArray<string>): Effect.Effect<Result[]> =>
  Effect.gen(function* () {
    const [disk, clock] = [yield* Disk, yield* Clock.Clock];
    const stopBlockingAt = clock.monotonicTimeNanosUnsafe() + blockingNanos;
    const found: Result[] = [];
    for (const path of paths) {
      if (clock.monotonicTimeNanosUnsafe() >= stopBlockingAt) break;
      found.push(lstatNow(disk, path));
    }
    const rest = paths.slice(found.length).map((path) => disk.lstat(path).catch(failureOf));
    return rest.length === 0 ? found : found.concat(yield* Effect.promise(() => Promise.all(rest)));
  });
