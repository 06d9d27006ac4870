import { relative, sep } from "node:path";
import { Effect, type Scope } from "effect";
import { keptFolderName } from "../../../shared/history.ts";
import { type Problem, problem } from "../../../shared/problem.ts";
import { nameOf, parentOf } from "../keys.ts";
import { ignoreFileName, isOwnName } from "../scan/ignore-rules.ts";
import type { ChangedFolders } from "./changed-folders.ts";

const cannotWatch = problem(
  "not-watching",
  "This folder cannot be watched, so it is scanned every minute instead.",
  process.platform === "linux"
    ? "Raise fs.inotify.max_user_watches to see changes at once."
    : "Changes take a little longer to go.",
);

// Left to itself, the library prefers Watchman if that is installed, and starts it.
const backends = { darwin: "fs-events", win32: "windows", linux: "inotify" } as const;

/**
 * On Linux, unsubscribing fails once a watched subfolder has been moved away and deleted. The library then
 * keeps its old list of folders for that path, so each failure calls for another spelling of the path. When
 * the system has had enough of those, the watch fails and scans take over.
 */
const failedUnsubscribes = new Map<string, number>();
const anotherWayToRoot = process.platform === "linux" ? "/proc/self/root" : "";

/** Marks folders as the system reports changes in them, until the scope closes. Gives a problem if it cannot. */
export function watch(
  folder: string,
  changed: ChangedFolders,
): Effect.Effect<Problem | null, never, Scope.Scope> {
  const failures = failedUnsubscribes.get(folder) ?? 0;
  const root = anotherWayToRoot.repeat(failures) + folder;

  function onChange(path: string): void {
    const key = relative(root, path).split(sep).join("/").normalize();
    const isRules = key === ignoreFileName;
    if (key.startsWith("../") || (!isRules && isOwnName(nameOf(key)) && key.endsWith(".part"))) return;
    changed.mark("local", parentOf(key));
  }

  const subscribe = Effect.tryPromise(async () => {
    const { default: watcher } = await import("@parcel/watcher");
    const backend = Object.entries(backends).find(([platform]) => platform === process.platform)?.[1];
    return watcher.subscribe(
      root,
      (error, events) => {
        // Events were lost.
        if (error) changed.mark("local");
        changed.markYoungFiles();
        for (const { path } of events ?? []) onChange(path);
      },
      // Each folder of kept versions would use up one of the system's watches.
      { backend, ignore: [keptFolderName] },
    );
  });

  return Effect.acquireRelease(subscribe, (subscription) =>
    Effect.catch(
      Effect.tryPromise(() => subscription.unsubscribe()),
      () => Effect.sync(() => failedUnsubscribes.set(folder, failures + 1)),
    ),
  ).pipe(Effect.match({ onSuccess: () => null, onFailure: () => cannotWatch }));
}
