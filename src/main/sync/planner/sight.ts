import { hasBirthTime } from "../../disk/identity.ts";
import type { Agreement, Entries, Entry, OutOfSight, Side, Skip } from "../../ledger/sync-record.ts";
import { childKey, isAtOrBelowAny, nameOf } from "../keys.ts";
import { type Content, sameContent } from "./compare.ts";
import { drivesOf } from "./drives.ts";
import { type Operation, opposite } from "./operation.ts";
import type { Policy } from "./policy.ts";

/** What the scans cannot vouch for. Absence there is no evidence of a delete, now or later. */
export interface Sight {
  /** Keys that are out of sight on either side, with all that is below them. */
  readonly hidden: ReadonlySet<string>;
  /** Those of them that are the mount point of a drive that is gone, and that sync is waiting for. */
  readonly missingDrives: ReadonlyArray<string>;
  /** For the agreements that do not yet record this. */
  readonly lostSight: ReadonlyArray<Operation>;
}

/**
 * The one rule for deletes: a file's absence crosses over only if its path has been in sight on both sides ever
 * since they agreed on it. Then we saw it go, from a place that we could see before and after.
 */
export const wasSeenToGo = ({ agreed }: Entry): boolean => agreed !== null && !agreed.outOfSight;

/** A local file that came while nobody could see its path need not be an edit of the one that was agreed. */
export function mayBeAnotherFile({ local, agreed }: Entry): boolean {
  if (!local || !agreed?.outOfSight || agreed.outOfSight === "file") return false;
  return local.identity !== agreed.local || !hasBirthTime(local.identity);
}

/** Whether this says more than the agreement does. A drive's going explains nothing that was out of sight before. */
export const isNewlyOutOfSight = (
  agreed: Agreement | null | undefined,
  what: OutOfSight,
): agreed is Agreement =>
  Boolean(agreed) && (!agreed?.outOfSight || (what === "path" && agreed.outOfSight !== "path"));

/** What a skipped item is known by. Where an inode alone would have to do, a file's size goes with it. */
export const skipIdentityOf = (identity: string, { isFolder, size }: Omit<Content, "crc32">): string =>
  isFolder || hasBirthTime(identity) ? identity : `${identity} ${size}`;

function hiddenBySkips(entries: Entries, skips: ReadonlyArray<Skip>): Record<"file" | "path", Set<string>> {
  const hidden = { file: new Set<string>(), path: new Set<string>() };
  const skipped: Record<Side, Set<string>> = { local: new Set(), remote: new Set() };
  /** Placeholders for which nothing was agreed, and which may be of a file that was moved first. */
  const evictedNames = new Set<string>();
  for (const { side, parent, name, identity, reason } of skips) {
    const key = childKey(parent, name);
    const isEvicted = reason === "not-on-this-computer";
    skipped[side].add(identity);
    if (isEvicted && !entries.get(key)?.agreed) evictedNames.add(nameOf(key));
    // A duplicate shares its key with the one that was chosen, which syncs as usual.
    if (reason !== "duplicate" && !name.includes("/")) hidden[isEvicted ? "file" : "path"].add(key);
  }
  for (const [key, entry] of skips.length > 0 ? entries : []) {
    const { agreed } = entry;
    for (const side of ["local", "remote"] as const) {
      if (entry[side] || !agreed) continue;
      const isRenamedAway =
        side === "local"
          ? skipped.local.has(skipIdentityOf(agreed.local, agreed)) || evictedNames.has(nameOf(key))
          : skipped.remote.has(agreed.remote);
      // An edit on the other side still goes.
      const other = entry[opposite(side)];
      if (isRenamedAway && other && sameContent(other, agreed) !== false) hidden.file.add(key);
    }
  }
  return hidden;
}

export function sightOf(input: { entries: Entries; skips: ReadonlyArray<Skip>; policy: Policy }): Sight {
  const { entries, skips, policy } = input;
  const { file, path } = hiddenBySkips(entries, skips);
  const drives = drivesOf(entries, new Set([...file, ...path]), policy);
  const [drive, unproven] = [new Set(drives.missing), new Set(drives.unproven)];

  const lostSight: Operation[] = [];
  for (const [key, { agreed }] of entries) {
    if (!agreed) continue;
    const what = unproven.has(key)
      ? "path"
      : (["path", "file", "drive"] as const).find((kind) => isAtOrBelowAny(key, { path, file, drive }[kind]));
    if (what && isNewlyOutOfSight(agreed, what)) lostSight.push({ type: "lose-sight", key, what });
  }
  const missingDrives = drives.missing.filter((key) => policy.writes.remote || entries.get(key)?.remote);
  return { hidden: new Set([...file, ...path, ...drive]), missingDrives, lostSight };
}
