import type { Side } from "../../ledger/sync-record.ts";
import { ancestorsOf, childKey, labelledKey, nameOf, parentOf } from "../keys.ts";
import { isUnchanged, sameContent } from "./compare.ts";
import { type Operation, opposite } from "./operation.ts";
import type { Situation } from "./situation.ts";

// A file waits under an interim name while others take its own. It is an ordinary name, so a kill leaves a file that syncs.

export const isInterimName = (name: string): boolean => / \(renaming( \d+)?\)/.test(name);

/** Beside the file, or beside the folder above it that has to give way to a file. */
export function interimKeyOf(key: string, { entries, hidden, mismatched }: Situation): string {
  const folder = parentOf(ancestorsOf(key).find((above) => mismatched.has(above)) ?? key);
  for (let copy = 1; ; copy++) {
    const interim = labelledKey(childKey(folder, nameOf(key)), "renaming", copy);
    if (!entries.has(interim) && !hidden.has(interim)) return interim;
  }
}

/** Brings the agreement after a file that got its interim name, where a kill kept that from being recorded. */
export function unrecordedInterimNames(side: Side, { open }: Situation): Operation[] {
  const interimKeys = new Map<string, string>();
  for (const [key, entry] of open) {
    const node = entry[side];
    if (node?.isFolder === false && !entry.agreed && !entry[opposite(side)] && isInterimName(node.name))
      interimKeys.set(node.identity, key);
  }
  const carries: Operation[] = [];
  for (const [key, entry] of interimKeys.size > 0 ? open : []) {
    const { agreed } = entry;
    const to =
      agreed && !entry[side] && !isUnchanged(entry, opposite(side))
        ? interimKeys.get(agreed[side])
        : undefined;
    const node = to === undefined ? undefined : open.get(to)?.[side];
    if (!agreed || to === undefined || !node || !sameContent(node, agreed)) continue;
    interimKeys.delete(node.identity);
    carries.push({ type: "carry", key, to });
  }
  return carries;
}
