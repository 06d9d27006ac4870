import type { Side } from "../../ledger/sync-record.ts";

/** What a pass found in flux: a file still being written, or a loss that may be half of a move. Pure: the caller gives the time. */
export interface Settling {
  /** Something vanished from this folder. Deletes wait until `quietAt`. */
  noteLoss(side: Side, folder: string, quietAt: number): void;
  noteChanging(folder: string): void;
  isVanishing(now: number): boolean;
  /** After a pass: sets the time at which to read the noted folders again, if there are any. */
  passed(now: number, settleMillis: number): void;
  lookAgainAt(): number | null;
  /** Gives the noted folders and forgets them, once it is time. Until then, none. */
  takeDue(now: number): ReadonlyArray<{ side: Side; folder: string }>;
}

export function makeSettling(): Settling {
  const noted = new Map<string, { side: Side; folder: string }>();
  const note = (side: Side, folder: string) => void noted.set(`${side} ${folder}`, { side, folder });
  let quietAt = 0;
  let lookAgainAt: number | null = null;

  return {
    noteLoss: (side, folder, time) => {
      quietAt = time;
      note(side, folder);
    },
    noteChanging: (folder) => note("local", folder),
    isVanishing: (now) => now < quietAt,
    passed: (now, settleMillis) => {
      if (noted.size === 0) return;
      lookAgainAt = now < quietAt ? quietAt : (lookAgainAt ?? now + Math.max(500, settleMillis));
    },
    lookAgainAt: () => lookAgainAt,
    takeDue: (now) => {
      if (lookAgainAt === null || now < lookAgainAt) return [];
      const due = [...noted.values()];
      noted.clear();
      lookAgainAt = null;
      return due;
    },
  };
}
