import { type BigIntStats, lstat, lstatSync } from "node:fs";
import { Effect } from "effect";
import { errorCode } from "../system/local-error.ts";

export type Looked = BigIntStats | "gone" | "unreadable";

const blockingNanos = 5_000_000n;

const failureOf = (cause: unknown): Looked => (errorCode(cause) === "ENOENT" ? "gone" : "unreadable");

function lookNow(path: string): Looked {
  try {
    return lstatSync(path, { bigint: true });
  } catch (cause) {
    return failureOf(cause);
  }
}

/**
 * Looks at the entries of a folder that has just been read, without following links. The system then mostly
 * answers from memory, faster than a thread could be woken. Once it is slower, the rest go to the thread pool.
 */
export const lookAtAll = (paths: ReadonlyArray<string>): Effect.Effect<Looked[]> =>
  Effect.clockWith((clock) =>
    Effect.callback<Looked[]>((resume) => {
      const looked: Looked[] = [];
      const stopBlockingAt = clock.monotonicTimeNanosUnsafe() + blockingNanos;
      let waiting = 0;
      paths.forEach((path, index) => {
        if (waiting === 0 && clock.monotonicTimeNanosUnsafe() < stopBlockingAt) {
          looked[index] = lookNow(path);
          return;
        }
        waiting += 1;
        lstat(path, { bigint: true }, (error, stats) => {
          looked[index] = error ? failureOf(error) : stats;
          if (--waiting === 0) resume(Effect.succeed(looked));
        });
      });
      if (waiting === 0) resume(Effect.succeed(looked));
    }),
  );
