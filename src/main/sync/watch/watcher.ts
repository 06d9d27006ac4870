import { sep } from "node:path";
import { Effect, Exit, Scope } from "effect";
import { keptFolderName } from "../../../shared/history.ts";
import { type Problem, problem } from "../../../shared/problem.ts";
import { watchFolder } from "../../disk/calls.ts";
import { nameOf, parentOf } from "../keys.ts";
import type { PairWriter } from "../pairs/active-pair.ts";
import { isOwnName } from "../scan/ignore-rules.ts";
import type { ChangedFolders } from "./changed-folders.ts";

const cannotWatch = problem(
  "not-watching",
  "This folder cannot be watched, so it is scanned every minute instead.",
  process.platform === "linux"
    ? "Raise fs.inotify.max_user_watches to see changes at once."
    : "Changes take a little longer to go.",
);

/** Marks folders as the system reports changes in them, until the scope closes. Gives a problem if it cannot. */
export function watch(
  folder: string,
  changed: ChangedFolders,
): Effect.Effect<Problem | null, never, Scope.Scope> {
  function onEvents(paths: string[], hasLostEvents: boolean): void {
    if (hasLostEvents) changed.mark("local");
    changed.markYoungFiles();
    for (const path of paths) {
      const key = path.split(sep).join("/").normalize();
      const isPart = isOwnName(nameOf(key)) && key.endsWith(".part");
      if (!key.startsWith("../") && !isPart) changed.mark("local", parentOf(key));
    }
  }
  // Each folder of kept versions would use up one of the system's watches.
  const watching = watchFolder(folder, [keptFolderName], onEvents);
  return Effect.match(watching, { onSuccess: () => null, onFailure: () => cannotWatch });
}

/** A pair's watch on its local folder, from pass to pass. */
export interface PairWatch {
  /** Starts the watch, or starts it again if it needs that. Events are lost meanwhile, so a full scan follows. */
  readonly ensureStarted: Effect.Effect<void>;
  readonly stop: Effect.Effect<void>;
  /** False if only scans find changes. */
  isReporting(): boolean;
  /** inotify watches each folder by itself, and misses those that come with others already inside. */
  needsRestart(): boolean;
}

export const makePairWatch = Effect.fnUntraced(function* (
  active: PairWriter,
  shown: { watchProblem: Problem | null },
  isWanted: boolean,
): Effect.fn.Return<PairWatch, never, Scope.Scope> {
  const scope = yield* Effect.scope;
  let watching: Scope.Closeable | null = null;

  const needsRestart = () => isWanted && active.changed.hasNewFolders && process.platform === "linux";

  const stop = Effect.gen(function* () {
    if (watching) yield* Scope.close(watching, Exit.void);
    watching = null;
  });

  const ensureStarted = Effect.gen(function* () {
    if (watching && !needsRestart()) return;
    yield* stop;
    watching = yield* Scope.fork(scope);
    active.changed.hasNewFolders = false;
    active.changed.mark("local");
    if (isWanted)
      shown.watchProblem = yield* Scope.provide(watch(active.pair.local, active.changed), watching);
  });

  return { ensureStarted, stop, needsRestart, isReporting: () => isWanted && shown.watchProblem === null };
});
