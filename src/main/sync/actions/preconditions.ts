import { Effect } from "effect";
import type { Stats } from "../../disk/disk.ts";
import { identityOf, versionOf } from "../../disk/identity.ts";
import type { Node } from "../../ledger/sync-record.ts";
import { Blocked } from "../../system/blocked.ts";
import type { JobContext } from "../pairs/active-pair.ts";
import { isRootStillThere } from "../pairs/root.ts";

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
