import type { Entries, Entry, Side, Skip } from "../../ledger/sync-record.ts";
import { ancestorsOf, childKey, isAtOrBelowAny, parentOf } from "../keys.ts";
import { sameContent } from "./compare.ts";
import { opposite } from "./operation.ts";
import type { Policy } from "./policy.ts";

/** What the scans cannot vouch for. Absence there is no evidence of a delete, now or later. */
export interface Sight {
  /** Keys that are out of sight on either side, with all that is below them. */
  readonly hidden: ReadonlySet<string>;
  /** Those of them that are the mount point of a drive that is gone. */
  readonly missingDrives: ReadonlyArray<string>;
  /** Agreements that do not yet record that they were out of sight. */
  readonly newlyOutOfSight: ReadonlyArray<string>;
}

/**
 * The one rule for deletes: a file's absence crosses over only if its path has been in sight on both sides ever
 * since they agreed on it. Then we saw it go, from a place that we could see before and after.
 */
export const wasSeenToGo = ({ agreed }: Entry): boolean => agreed !== null && !agreed.wasOutOfSight;

function hiddenBySkips(entries: Entries, skips: ReadonlyArray<Skip>): Set<string> {
  const hidden = new Set<string>();
  const skipped: Record<Side, Set<string>> = { local: new Set(), remote: new Set() };
  for (const { side, parent, name, identity, reason } of skips) {
    skipped[side].add(identity);
    // A duplicate shares its key with the one that was chosen, which syncs as usual.
    if (reason !== "duplicate" && !name.includes("/")) hidden.add(childKey(parent, name));
  }
  for (const [key, entry] of skips.length > 0 ? entries : []) {
    for (const side of ["local", "remote"] as const) {
      if (entry[side] || !entry.agreed || !skipped[side].has(entry.agreed[side])) continue;
      // It was renamed to something that we skip. An edit on the other side still goes.
      const other = entry[opposite(side)];
      if (other && sameContent(other, entry.agreed) !== false) hidden.add(key);
    }
  }
  return hidden;
}

/** The agreed folders that are or were mount points, each with the entries below it. */
function drivesIn(entries: Entries): Map<string, Entries> {
  const drives = new Map<string, Entries>();
  for (const [key, { local, agreed }] of entries)
    if (agreed?.isFolder && (agreed.isMountPoint || local?.isMountPoint)) drives.set(key, new Map());
  for (const [key, entry] of drives.size > 0 ? entries : [])
    for (const ancestor of ancestorsOf(key)) drives.get(ancestor)?.set(key, entry);
  return drives;
}

const isUnexplained = ({ local, agreed }: Entry): boolean =>
  !local && agreed?.isFolder === false && (agreed.consent === null || agreed.consent.startsWith("asked"));

/** Whether any agreed file is still there, in its place or renamed. */
function holdsAgreedFile(contents: ReadonlyArray<Entry>): boolean {
  const agreedFiles = new Set(
    contents.flatMap(({ agreed }) => (agreed?.isFolder === false ? `${agreed.local} ${agreed.size}` : [])),
  );
  return contents.some(
    ({ local, agreed }) =>
      local?.isFolder === false &&
      (agreedFiles.has(`${local.identity} ${local.size}`) ||
        (agreed !== null && sameContent(local, agreed) !== false)),
  );
}

/** Two drives can have one identity, so one that holds none of its files is taken for another. */
function isDriveMissing({ local }: Entry, contents: ReadonlyArray<Entry>, policy: Policy): boolean {
  const lacksFiles = contents.some(isUnexplained);
  return local?.isMountPoint
    ? policy.deletes && lacksFiles && !holdsAgreedFile(contents)
    : lacksFiles || !holdsAgreedFile(contents);
}

export function sightOf(input: { entries: Entries; skips: ReadonlyArray<Skip>; policy: Policy }): Sight {
  const { entries, policy } = input;
  const hidden = hiddenBySkips(entries, input.skips);
  const missingDrives: string[] = [];
  /** What is absent from a drive that may be another than the one on which we saw it. */
  const unproven = new Set<string>();

  // Outer drives first, as they hide those inside them.
  for (const [key, contents] of [...drivesIn(entries)].sort(([a], [b]) => a.length - b.length)) {
    const mountPoint = entries.get(key);
    if (!mountPoint || isAtOrBelowAny(key, hidden)) continue;
    if (isDriveMissing(mountPoint, [...contents.values()], policy)) {
      hidden.add(key);
      missingDrives.push(key);
    } else if (mountPoint.local?.identity !== mountPoint.agreed?.local) {
      for (const [below, { local }] of contents) if (!local) unproven.add(below);
    }
  }

  const newlyOutOfSight: string[] = [];
  for (const [key, entry] of hidden.size + unproven.size > 0 ? entries : [])
    if (wasSeenToGo(entry) && (unproven.has(key) || isAtOrBelowAny(key, hidden))) newlyOutOfSight.push(key);
  return { hidden, missingDrives, newlyOutOfSight };
}

/**
 * For trees that did not record mount points: the agreed folders that look as if their drive is gone. Such a folder
 * has lost its files and become another, empty one, or had the inode of a file system's root.
 */
export function likelyMountPoints(entries: Entries): string[] {
  const [hadFiles, occupied] = [new Set<string>(), new Set<string>()];
  for (const [key, { local, agreed }] of entries) {
    if (local) occupied.add(parentOf(key));
    else if (agreed?.isFolder === false) for (const folder of ancestorsOf(key)) hadFiles.add(folder);
  }
  return [...hadFiles].filter((key) => {
    const { local, agreed } = entries.get(key) ?? {};
    if (!agreed?.isFolder || local?.identity === agreed.local) return false;
    return /^[12]:/.test(agreed.local) || (local?.isFolder === true && !occupied.has(key));
  });
}

/** A person's answer stands in for the proof: the drive is gone for good, and so is what it held. */
export function giveUpDrives(
  entries: Entries,
  drives: ReadonlySet<string>,
  consent: "delete" | "restore",
): void {
  for (const [key, entry] of entries) {
    const { local, agreed } = entry;
    if (!agreed || !isAtOrBelowAny(key, drives)) continue;
    const { wasOutOfSight: _unseen, isMountPoint: _mounted, ...plain } = agreed;
    if (!local) entries.set(key, { ...entry, agreed: { ...plain, consent } });
    else if (drives.has(key) || agreed.isMountPoint)
      entries.set(key, { ...entry, agreed: { ...plain, local: local.identity } });
  }
}
