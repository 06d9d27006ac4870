import { Effect, Exit, Scope } from "effect";
import type { Problem } from "../../../shared/problem.ts";
import type { PairWriter } from "../pairs/active-pair.ts";
import { watch } from "./watcher.ts";

/** A pair's watch on its local folder, from pass to pass. */
export interface PairWatch {
  /** Starts the watch, or starts it again if it is outgrown. Events are lost meanwhile, so a full scan follows. */
  readonly keepUp: Effect.Effect<void>;
  readonly stop: Effect.Effect<void>;
  /** False if only scans find changes. */
  isReporting(): boolean;
  /** inotify watches each folder by itself, and misses those that come with others already inside. */
  isOutgrown(): boolean;
}

export const makePairWatch = Effect.fnUntraced(function* (
  active: PairWriter,
  shown: { watchProblem: Problem | null },
  isWanted: boolean,
): Effect.fn.Return<PairWatch, never, Scope.Scope> {
  const scope = yield* Effect.scope;
  let watching: Scope.Closeable | null = null;

  const isOutgrown = () => isWanted && active.changed.hasNewFolders && process.platform === "linux";

  const stop = Effect.gen(function* () {
    if (watching) yield* Scope.close(watching, Exit.void);
    watching = null;
  });

  const keepUp = Effect.gen(function* () {
    if (watching && !isOutgrown()) return;
    yield* stop;
    watching = yield* Scope.fork(scope);
    active.changed.hasNewFolders = false;
    active.changed.mark("local");
    if (isWanted)
      shown.watchProblem = yield* Scope.provide(watch(active.pair.local, active.changed), watching);
  });

  return { keepUp, stop, isOutgrown, isReporting: () => isWanted && shown.watchProblem === null };
});
