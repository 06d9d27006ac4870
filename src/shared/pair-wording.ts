import { countOf, formatBytes } from "./format.ts";
import type { Held, PairChoice, PairStatus, Preview, Shortfall } from "./pair.ts";
import { type Problem, problem } from "./problem.ts";
import type { Role } from "./status.ts";

/** Whether a pass is under way or still to come. An owner that does not sync has yet to make way for one that does. */
export const isPairPending = ({ state }: PairStatus, owner: Role): boolean =>
  owner === "upload" || owner === "command"
    ? state !== "paused"
    : state === "scanning" || state === "syncing" || state === "waiting";

/** Also while it is being scanned again, when its state says only that. */
export const pairNeedsAttention = ({ state, held, problem, troubled, stuck }: PairStatus): boolean =>
  ["stopped", "held", "attention"].includes(state) ||
  (state !== "paused" && (held !== null || problem !== null || troubled > 0 || stuck > 0));

/** Conflicts are for a person to settle too. They lose nothing, so they have no part in an exit code. */
export const pairNeedsALook = (pair: PairStatus): boolean =>
  pairNeedsAttention(pair) || (pair.state !== "paused" && pair.conflicts > 0);

/** It is scanning or about to, and has found nothing to do so far. */
export const isOnlyLooking = ({ state, filesLeft }: PairStatus): boolean =>
  state === "scanning" || (state === "syncing" && filesLeft === 0);

export const conflictsToSettle = (count: number): string => `${countOf(count, "conflict")} to settle`;

export function describePairState({ state, filesLeft, conflicts }: PairStatus): string {
  const words: Record<PairStatus["state"], string> = {
    waiting: "Not syncing now",
    scanning: "Looking for changes",
    syncing: filesLeft > 0 ? `Syncing, ${countOf(filesLeft, "item")} left` : "Looking for changes",
    settling: "Waiting for files to stop changing",
    "up-to-date": conflicts > 0 ? conflictsToSettle(conflicts) : "Up to date",
    attention: "Some files are not in sync",
    held: "Waiting for your decision",
    stopped: "Stopped",
    paused: "Paused",
  };
  return words[state];
}

export function describeHeld(held: Held): string {
  const { localDeletes, remoteDeletes, replacements, isTrashOff, missingDrives = [] } = held;
  const steps = [
    localDeletes > 0 && `delete ${countOf(localDeletes, "item")} from this computer`,
    remoteDeletes > 0 && `delete ${countOf(remoteDeletes, "item")} from put.io`,
    replacements > 0 && `replace ${countOf(replacements, "file")} on put.io`,
  ].filter(Boolean);
  const [drives, them] = missingDrives.length === 1 ? ["drive", "it"] : ["drives", "them"];
  const isWaiting = missingDrives.length > 0;
  return [
    isWaiting &&
      `Waiting for the ${drives} that ${them === "it" ? "was" : "were"} mounted at ${missingDrives.join(", ")}.`,
    steps.length > 0 && `Syncing ${isWaiting ? `without ${them} ` : ""}would ${steps.join(" and ")}.`,
    isTrashOff && "Your put.io trash is off, so this cannot be undone there.",
  ]
    .filter(Boolean)
    .join(" ");
}

export function describePreview({ up, down, moves, deletes, conflicts, matching, skipped }: Preview): string {
  const ifAny = (count: number, text: string) => (count > 0 ? [text] : []);
  return [
    `${countOf(up.files, "file")} up (${formatBytes(up.bytes)})`,
    `${countOf(down.files, "file")} down (${formatBytes(down.bytes)})`,
    ...ifAny(moves, countOf(moves, "move")),
    ...ifAny(deletes, countOf(deletes, "delete")),
    ...ifAny(conflicts, countOf(conflicts, "conflict")),
    ...ifAny(matching, `${countOf(matching, "file")} already the same`),
    ...ifAny(skipped, `${countOf(skipped, "item")} skipped`),
  ].join(", ");
}

export function describeShortfall({ path, needed, free }: Shortfall): Problem {
  const [verb, place] = path === null ? ["goes up", "put.io"] : ["comes down", `the disk of ${path}`];
  return problem(
    "no-room",
    `This will not fit: ${formatBytes(needed)} ${verb}, and ${place} has ${formatBytes(free)} free.`,
    `Free ${formatBytes(needed - free)} there, or leave out some subfolders.`,
  );
}

const maxNamed = 5;

/** Null if nothing is excluded. */
export function describeExclusions({ exclude = [] }: Pick<PairChoice, "exclude">): string | null {
  const more = exclude.length > maxNamed ? ` and ${exclude.length - maxNamed} more` : "";
  return exclude.length > 0 ? `Leaves out ${exclude.slice(0, maxNamed).join(", ")}${more}.` : null;
}
