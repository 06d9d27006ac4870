import type { Side } from "../../ledger/sync-record.ts";
import { parentOf } from "../keys.ts";
import type { Remark } from "../planner/rules.ts";

/** Folders to read again because of what a plan left standing, since no event will tell when that ends. Pure. */
export interface Rechecks {
  planned(remarks: ReadonlyArray<Remark>, now: number): void;
  /** Infinite if there is nothing to check. */
  nextAt(): number;
  takeDue(now: number): ReadonlyArray<{ side: Side; folder: string }>;
  /** put.io may be about to give a checksum, so a single pass should not end yet. */
  awaitsChecksums(): boolean;
}

const driveMillis = 30_000;
const checksumMillis = 1000;
const checksumLooks = 2;

export function makeRechecks(): Rechecks {
  let drives: string[] = [];
  let drivesAt = 0;
  let unverified = new Set<string>();
  let looksLeft = new Map<string, number>();
  let checksumsAt = 0;

  function takeChecksumFolders(now: number): string[] {
    const folders = [...looksLeft.keys()];
    looksLeft = new Map([...looksLeft].flatMap(([folder, left]) => (left > 1 ? [[folder, left - 1]] : [])));
    checksumsAt = now + checksumMillis;
    return folders;
  }

  function takeDriveFolders(now: number): string[] {
    drivesAt = now + driveMillis;
    return drives.flatMap((key) => [parentOf(key), key]);
  }

  return {
    planned: (remarks, now) => {
      const keysWith = (wanted: Remark["reason"]) =>
        remarks.flatMap(({ key, reason }) => (reason === wanted ? [key] : []));
      if (drives.length === 0) drivesAt = now + driveMillis;
      drives = keysWith("drive-missing");
      if (looksLeft.size === 0) checksumsAt = now + checksumMillis;
      const keys = keysWith("no-checksum");
      for (const key of keys) if (!unverified.has(key)) looksLeft.set(parentOf(key), checksumLooks);
      unverified = new Set(keys);
    },
    nextAt: () =>
      Math.min(drives.length > 0 ? drivesAt : Infinity, looksLeft.size > 0 ? checksumsAt : Infinity),
    takeDue: (now) => [
      ...(now < drivesAt ? [] : takeDriveFolders(now)).map((folder) => ({ side: "local" as const, folder })),
      ...(now < checksumsAt ? [] : takeChecksumFolders(now)).map((folder) => ({
        side: "remote" as const,
        folder,
      })),
    ],
    awaitsChecksums: () => looksLeft.size > 0,
  };
}
