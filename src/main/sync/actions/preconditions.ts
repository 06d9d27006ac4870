import { Effect } from "effect";
import type { Stats } from "../../disk/disk.ts";
import { identityOf, versionOf } from "../../disk/identity.ts";
import type { Action, Node } from "../../ledger/sync-record.ts";
import { isSettled } from "../../ledger/sync-record.ts";
import { labelledName } from "../../remote/names.ts";
import { Blocked } from "../../system/blocked.ts";
import type { JobError } from "../../transfers/errors.ts";
import { childKey, nameOf, parentOf } from "../keys.ts";
import type { JobContext, PairView } from "../pairs/active-pair.ts";
import { isRootStillThere } from "../pairs/root.ts";
import { isInterimName } from "../planner/interim-names.ts";

/** The plan no longer fits the facts. The job waits, the pair looks again, and the next plan replaces it. */
export const outdated = (): Blocked => new Blocked({ reason: "outdated" });

export const isAsScanned = (stats: Stats | null, node: Node): stats is Stats =>
  stats !== null &&
  (node.isFolder
    ? stats.isDirectory() && identityOf(stats) === node.identity
    : versionOf(stats) === node.version);

/** A drive can be pulled between the plan and the action. */
export const requireRoot = (active: JobContext): Effect.Effect<void, Blocked> =>
  Effect.flatMap(isRootStillThere(active), (isThere) => (isThere ? Effect.void : outdated()));

/** So can one that is mounted inside the pair, which leaves another folder at its mount point, or none. */
export const isDrivePulled = (node: Node | null | undefined, stats: Stats | null): boolean =>
  node?.isMountPoint === true && (!stats || identityOf(stats) !== node.identity);

/**
 * Checks that a move's destination is free. A conflict copy or an interim name takes the next free one instead, since
 * the planner does not see such files once they are in sync.
 */
export const withFreeName = Effect.fnUntraced(function* <A extends Action & { type: "move" | "set-aside" }>(
  { trees }: PairView,
  action: A,
  isTaken: (key: string) => Effect.Effect<boolean, JobError>,
): Effect.fn.Return<A, JobError> {
  const holder = isInterimName(nameOf(action.to)) && (yield* trees.get(action.to));
  if (action.type === "move" && !(holder && isSettled(holder)))
    return (yield* isTaken(action.to)) ? yield* outdated() : action;
  for (let copy = 1; ; copy++) {
    const to = copy === 1 ? action.to : childKey(parentOf(action.to), labelledName(nameOf(action.to), copy));
    if (!(yield* trees.get(to)) && !(yield* isTaken(to))) return { ...action, to };
  }
});
