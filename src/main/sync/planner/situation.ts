import type { Entries, Side, Skip } from "../../ledger/sync-record.ts";
import { childKey, isAtOrBelowAny, parentOf } from "../keys.ts";
import { sameContent } from "./compare.ts";
import { opposite } from "./operation.ts";
import type { Policy } from "./policy.ts";

/** Everything that a plan is made from. */
export interface PlanInput {
  /** Settled entries may be left out, unless the policy drains put.io. */
  readonly entries: Entries;
  readonly skips: ReadonlyArray<Skip>;
  /** Keys to leave alone for now, with all that is below them. */
  readonly untouchable: ReadonlySet<string>;
  /** Files that an undo has put back on this side. They go to the other side, whatever the policy. */
  readonly restoring: ReadonlyMap<string, Side>;
  readonly policy: Policy;
  /** Goes into the names of conflict copies: the computer and the date. */
  readonly conflictLabel: string;
}

/** The input, indexed for the questions that the rules ask of it. */
export interface Situation extends PlanInput {
  /** The entries that are not blocked. */
  readonly open: Entries;
  /** Keys that are a file on one side and a folder on the other. */
  readonly mismatched: ReadonlySet<string>;
  isEmpty(side: Side, folder: string): boolean;
  /** Whether this remote file now has a conflict name. */
  wasSetAside(identity: string): boolean;
}

const sides = ["local", "remote"] as const;
const perSide = () => ({ local: new Set<string>(), remote: new Set<string>() });

export function situationOf(input: PlanInput): Situation {
  const blocked = new Set(input.untouchable);
  const mismatched = new Set<string>();
  const [occupied, hidden] = [perSide(), perSide()];
  const setAside = new Set<string>();

  for (const { side, parent, name, identity, reason } of input.skips) {
    occupied[side].add(parent);
    hidden[side].add(identity);
    // A duplicate shares its key with the one that was chosen, which syncs as usual.
    if (reason !== "duplicate" && !name.includes("/")) blocked.add(childKey(parent, name));
  }

  for (const [key, entry] of input.entries) {
    if (entry.local && entry.remote && entry.local.isFolder !== entry.remote.isFolder) mismatched.add(key);
    for (const side of sides) {
      const node = entry[side];
      if (node) {
        occupied[side].add(parentOf(key));
        if (side === "remote" && node.name.includes(" (conflict ")) setAside.add(node.identity);
      } else if (entry.agreed && hidden[side].has(entry.agreed[side])) {
        // It was renamed to something that we skip, which is no delete. An edit on the other side still goes.
        const other = entry[opposite(side)];
        if (other && sameContent(other, entry.agreed) !== false) blocked.add(key);
      }
    }
  }

  return {
    ...input,
    open:
      blocked.size === 0
        ? input.entries
        : new Map([...input.entries].filter(([key]) => !isAtOrBelowAny(key, blocked))),
    mismatched,
    isEmpty: (side, folder) => !occupied[side].has(folder),
    wasSetAside: (identity) => setAside.has(identity),
  };
}
