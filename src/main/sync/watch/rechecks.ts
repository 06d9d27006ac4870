import { parentOf } from "../keys.ts";
import type { Remark } from "../planner/rules.ts";
import type { ChangedFolders } from "./changed-folders.ts";

/** What a plan waits for on put.io: a transfer to end, or listings to show all that one has stored. */
export type AwaitedOnPutio = "transfers" | "listings" | null;

/** Folders to read again because of what a plan left standing, since no event will tell when that ends. Pure. */
export interface Rechecks {
  planned(remarks: ReadonlyArray<Remark>, now: number): void;
  /** Infinite if there is nothing to check. */
  nextAt(): number;
  awaitTransfers(awaited: AwaitedOnPutio, now: number): void;
  /** True if it is time to ask about those transfers again. */
  markDue(now: number): boolean;
  /** put.io may be about to give a checksum, so a single pass should not end yet. */
  awaitsChecksums(): boolean;
}

const driveMillis = 30_000;
const transfersMillis = 30_000;
const checksumMillis = 1000;
const checksumLooks = 2;

export function makeRechecks({ mark }: ChangedFolders): Rechecks {
  let drives: string[] = [];
  let drivesAt = 0;
  let unverified = new Set<string>();
  const looksLeft = new Map<string, number>();
  let checksumsAt = 0;
  let [transfersAt, awaitsListings] = [Infinity, false];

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
    awaitTransfers: (awaited, now) => {
      awaitsListings = awaited === "listings";
      transfersAt = awaited ? Math.min(transfersAt, now + transfersMillis) : Infinity;
    },
    nextAt: () =>
      Math.min(
        transfersAt,
        drives.length > 0 ? drivesAt : Infinity,
        looksLeft.size > 0 ? checksumsAt : Infinity,
      ),
    markDue: (now) => {
      if (now >= drivesAt) {
        drivesAt = now + driveMillis;
        for (const folder of [...drives, ...drives.map(parentOf)]) mark("local", folder);
      }
      const mayHaveEnded = now >= transfersAt;
      if (mayHaveEnded) {
        transfersAt = Infinity;
        if (awaitsListings) mark("remote");
      }
      if (now < checksumsAt) return mayHaveEnded;
      checksumsAt = now + checksumMillis;
      for (const [folder, left] of looksLeft) {
        mark("remote", folder);
        if (left > 1) looksLeft.set(folder, left - 1);
        else looksLeft.delete(folder);
      }
      return mayHaveEnded;
    },
    awaitsChecksums: () => looksLeft.size > 0,
  };
}
