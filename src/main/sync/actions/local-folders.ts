import { basename } from "node:path";
import { Effect } from "effect";
import { lstatOrNull, mkdir } from "../../disk/calls.ts";
import { lstatExactCase } from "../../disk/case-folding.ts";
import type { JobError } from "../../transfers/errors.ts";
import { ancestorsOf } from "../keys.ts";
import type { JobContext } from "../pairs/active-pair.ts";
import { localPathOf } from "../scan/local-paths.ts";
import { localNode } from "../scan/nodes.ts";
import { isDrivePulled, outdated, requireRoot } from "./preconditions.ts";
import { record } from "./record.ts";

/**
 * Gives the path of a folder in the pair, having checked each step down to it. Every step must be a real
 * folder, so a symbolic link can never lead a write out of the pair. With `make`, the caller holds the pair's lock.
 */
export const enterLocalFolder = Effect.fnUntraced(function* (
  active: JobContext,
  folder: string,
  { make }: { make: boolean },
): Effect.fn.Return<string, JobError> {
  yield* requireRoot(active);
  let path = active.pair.local;
  for (const key of folder === "" ? [] : [...ancestorsOf(folder), folder]) {
    const step = yield* localPathOf(active, key);
    path = step;
    const { local: node, agreed } = (yield* active.trees.get(key)) ?? {};
    if (agreed?.isMountPoint && !node?.isMountPoint) return yield* outdated();
    const isKnown = node?.isFolder === true;
    let stats = yield* isKnown ? lstatOrNull(step) : lstatExactCase(active, step);
    // A folder that the tree knows and the disk lacks was just moved or deleted. Making it again would undo that.
    if (!stats && make && !isKnown) {
      yield* mkdir(step);
      stats = yield* lstatOrNull(step);
      active.changed.hasNewFolders = true;
      if (stats)
        yield* record(
          active,
          { type: "make-folder", side: "local", key },
          { local: localNode(basename(step), stats) },
        );
    }
    if (!stats?.isDirectory() || isDrivePulled(node, stats)) return yield* outdated();
  }
  return path;
});
