import { sep } from "node:path";
import { Effect, type Scope } from "effect";
import { keptFolderName } from "../../../shared/history.ts";
import { type Problem, problem } from "../../../shared/problem.ts";
import { watchFolder } from "../../disk/calls.ts";
import { nameOf, parentOf } from "../keys.ts";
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
