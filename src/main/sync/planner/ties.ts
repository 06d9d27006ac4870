import { type Entries, type Entry, isSettled, Side, type Skip } from "../../ledger/sync-record.ts";
import { ancestorsOf, childKey, isAtOrBelowAny } from "../keys.ts";
import { sameContent } from "./compare.ts";
import { isInterimName } from "./interim-names.ts";

// Most rows of a large first pass have never been agreed, and have nothing to do with any other row. Those can be
// planned a piece at a time. This file says which they are: every way in which the planner lets one row bear on
// another must show here as a tie.

/** Whether a row that was never agreed may bear on another, or another on it. Ask about folders before what they hold. */
export type TieTest = (key: string, entry: Entry) => boolean;

/** Such a name may be the one that a conflict or a chain of renames has taken, or is about to. */
const isGivenBySync = (name: string) => name.includes(" (conflict ") || isInterimName(name);

/** `agreed` has the unsettled rows that have an agreement, and the mount points. */
export function tieTestOf(agreed: Entries, skips: ReadonlyArray<Skip>): TieTest {
  /** What happens to these decides what happens below them. */
  const tops = new Set(skips.map(({ parent, name }) => childKey(parent, name)));
  /** A row with one of these may be where an agreed file or folder has gone. */
  const sizes = new Set<number>();
  const identities = { local: new Set<string>(), remote: new Set<string>() };
  for (const [key, entry] of agreed) {
    if (!entry.agreed || isSettled(entry)) continue;
    tops.add(key);
    // Whether it is still the same drive is judged by all that is on it.
    for (const folder of ancestorsOf(key)) if (agreed.get(folder)?.local?.isMountPoint) tops.add(folder);
    if (!entry.agreed.isFolder) sizes.add(entry.agreed.size);
    for (const side of Side.literals) identities[side].add(entry.agreed[side]);
  }

  function isTied(key: string, entry: Entry): boolean {
    const { local, remote } = entry;
    if (local && remote && sameContent(local, remote) === false) return true;
    if (isGivenBySync(key.slice(key.lastIndexOf("/") + 1))) return true;
    if (remote && (isGivenBySync(remote.name) || (!remote.isFolder && remote.crc32 === null))) return true;
    return Side.literals.some((side) => {
      const node = entry[side];
      return node && (identities[side].has(node.identity) || (!node.isFolder && sizes.has(node.size)));
    });
  }

  return (key, entry) => {
    if (isAtOrBelowAny(key, tops)) return true;
    if (!isTied(key, entry)) return entry.local?.isMountPoint === true;
    if (entry.local?.isFolder || entry.remote?.isFolder) tops.add(key);
    return true;
  };
}
