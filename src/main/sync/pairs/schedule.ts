import type { Side } from "../../ledger/sync-record.ts";

const minute = 60_000;

/** Events from one save or move come in a burst, and are best read together. */
const gatherMillis = 150;

/** When a pair's next pass is due. Pure: the caller gives the time. */
export interface Schedule {
  /** When the side is next scanned whole, whatever its events say. */
  rescanAt(side: Side, hasEvents: boolean): number;
  scanned(side: Side, now: number, requests?: number): void;
  /** While events work, a large pair is scanned whole less often, so that at rest it costs little. */
  holds(files: number): void;
  /** When marked folders may be read. */
  changesDueAt(now: number): number;
  /** A costly pass earns a longer rest, so that a busy folder cannot keep a large pair scanning all the time. */
  passed(began: number, now: number): void;
}

export function makeSchedule(): Schedule {
  const scannedAt = { local: Number.NEGATIVE_INFINITY, remote: Number.NEGATIVE_INFINITY };
  let pollMillis = minute;
  let watchedMillis = 5 * minute;
  let changedSince: number | null = null;
  let restUntil = 0;

  return {
    // Even with events: a network share may accept a watch and then report nothing.
    rescanAt: (side, hasEvents) =>
      scannedAt[side] + Math.max(hasEvents ? watchedMillis : minute, side === "remote" ? pollMillis : 0),
    scanned: (side, now, requests) => {
      scannedAt[side] = now;
      // On average, no more than one listing in three seconds.
      if (requests !== undefined) pollMillis = requests * 3000;
    },
    holds: (files) => {
      watchedMillis = Math.min(60, Math.max(5, files / 2000)) * minute;
    },
    changesDueAt: (now) => {
      changedSince ??= now;
      return Math.max(changedSince + gatherMillis, restUntil);
    },
    passed: (began, now) => {
      changedSince = null;
      restUntil = now + Math.min(30_000, 2 * (now - began));
    },
  };
}
