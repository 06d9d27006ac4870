import { isFolderLitter } from "../../disk/litter.ts";
import { type Entries, Side, type Skip } from "../../ledger/sync-record.ts";
import { ancestorsOf, childKey, isAtOrBelowAny, parentOf } from "../keys.ts";
import type { Policy } from "./policy.ts";
import { type Sight, sightOf } from "./sight.ts";

/** Everything that a plan is made from. */
export interface PlanInput {
  /** Settled entries may be left out, unless the policy drains put.io. Each mount point is in, with one settled file below it. */
  readonly entries: Entries;
  readonly skips: ReadonlyArray<Skip>;
  /** Keys to leave alone for now, with all that is below them. */
  readonly untouchable: ReadonlySet<string>;
  /** Files that an undo has put back on this side. They go to the other side, whatever the policy. */
  readonly restoring: ReadonlyMap<string, Side>;
  readonly policy: Policy;
  /** Goes into the names of conflict copies: the computer and the date. */
  readonly conflictLabel: string;
  /** This disk takes names that differ only in case for one. */
  readonly foldsCase?: boolean;
  /** The ids of the folders on put.io that are to go once they are empty. */
  readonly drained?: ReadonlySet<string>;
  /** New top-level items are put together in a staging folder. */
  readonly isStaged?: boolean;
}

/** The input, indexed for the questions that the rules ask of it. */
export interface Situation extends PlanInput, Sight {
  readonly inSight: Entries;
  /** Those of them that are not untouchable. */
  readonly open: Entries;
  /** Keys that are a file on one side and a folder on the other. */
  readonly mismatched: ReadonlySet<string>;
  /** But for litter, which goes with its folder. */
  isEmpty(side: Side, folder: string): boolean;
  /** The key at or above this one that cannot be made here, as another spelling, other than `leaving`, has its name. */
  caseClashAt(key: string, leaving?: string): string | undefined;
  /** Whether this remote file now has a conflict name. */
  wasSetAside(identity: string): boolean;
}

const outside = (entries: Entries, tops: ReadonlySet<string>): Entries =>
  tops.size === 0 ? entries : new Map([...entries].filter(([key]) => !isAtOrBelowAny(key, tops)));

export function situationOf(input: PlanInput): Situation {
  const sight = sightOf(input);
  const inSight = outside(input.entries, sight.hidden);
  const mismatched = new Set<string>();
  const occupied = { local: new Set<string>(), remote: new Set<string>() };
  const setAside = new Set<string>();

  const spellings = new Map<string, string>();
  const noteSpelling = (key: string) => input.foldsCase && spellings.set(key.toLowerCase(), key);

  for (const { side, parent, name, reason } of input.skips) {
    if (reason !== "ignored" || !isFolderLitter(name)) occupied[side].add(parent);
    if (side === "local") noteSpelling(childKey(parent, name));
  }
  for (const [key, entry] of input.entries) {
    if (entry.local) noteSpelling(key);
    if (entry.local && entry.remote && entry.local.isFolder !== entry.remote.isFolder) mismatched.add(key);
    for (const side of Side.literals) if (entry[side]) occupied[side].add(parentOf(key));
    if (entry.remote?.name.includes(" (conflict ")) setAside.add(entry.remote.identity);
  }

  return {
    ...input,
    ...sight,
    inSight,
    open: outside(inSight, input.untouchable),
    mismatched,
    isEmpty: (side, folder) => !occupied[side].has(folder),
    caseClashAt: (key, leaving) =>
      (spellings.size > 0 ? [...ancestorsOf(key), key] : []).find((step) => {
        const holder = spellings.get(step.toLowerCase()) ?? step;
        return holder !== step && (step !== key || holder !== leaving);
      }),
    wasSetAside: (identity) => setAside.has(identity),
  };
}
