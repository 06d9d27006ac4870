import { Clock, Effect } from "effect";
import { errorCode } from "../system/local-error.ts";
import { Disk, type Stats } from "./disk.ts";

export type Looked = Stats | "gone" | "unreadable";

const blockingNanos = 5_000_000n;

const failureOf = (cause: unknown): Looked => (errorCode(cause) === "ENOENT" ? "gone" : "unreadable");

function lookNow(disk: Disk, path: string): Looked {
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
export const lookAtAll = (paths: ReadonlyArray<string>): Effect.Effect<Looked[]> =>
  Effect.gen(function* () {
    const [disk, clock] = [yield* Disk, yield* Clock.Clock];
    const stopBlockingAt = clock.monotonicTimeNanosUnsafe() + blockingNanos;
    const looked: Looked[] = [];
    for (const path of paths) {
      if (clock.monotonicTimeNanosUnsafe() >= stopBlockingAt) break;
      looked.push(lookNow(disk, path));
    }
    const rest = paths.slice(looked.length).map((path) => disk.lstat(path).catch(failureOf));
    return rest.length === 0 ? looked : looked.concat(yield* Effect.promise(() => Promise.all(rest)));
  });
