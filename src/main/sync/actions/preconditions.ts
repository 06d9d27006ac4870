import type { BigIntStats } from "node:fs";
import { Effect } from "effect";
import type { Node } from "../../ledger/sync-record.ts";
import { identityOf } from "../../system/file-version.ts";
import { Setback } from "../../transfers/errors.ts";
import type { ActivePair } from "../active-pair.ts";
import { isRootStillThere } from "../root.ts";

/** The plan no longer fits the facts. The job waits, the pair looks again, and the next plan replaces it. */
export const outdated = (): Setback => new Setback({ reason: "outdated" });

/** A drive can be pulled between the plan and the action. */
export const requireRoot = (active: ActivePair): Effect.Effect<void, Setback> =>
  Effect.flatMap(isRootStillThere(active), (isThere) => (isThere ? Effect.void : outdated()));

/** So can one that is mounted inside the pair, which leaves another folder at its mount point, or none. */
export const isDrivePulled = (node: Node | null | undefined, stats: BigIntStats | null): boolean =>
  node?.isMountPoint === true && (!stats || identityOf(stats) !== node.identity);
