import type { Stats } from "../../../src/main/disk/disk.ts";
import type { TestClock } from "../../support/clock.ts";
import type { Traits } from "./traits.ts";

interface Inode {
  readonly number: bigint;
  readonly bornAt: bigint;
  changedAt: bigint;
  handles: number;
  /** On the test clock. */
  lockedUntil: number;
}

const nanosPerMilli = 1_000_000n;

/** The numbers and times that a played disk gives in place of the real ones, by the real inode. */
export function makeInodes(traits: Traits, clock: TestClock) {
  const inodes = new Map<bigint, Inode>();
  const freed: Inode[] = [];
  let [made, changes] = [0n, 0n];

  // The test clock stands still between timers, where a real one would not.
  const now = () => clock.service.currentTimeNanosUnsafe() + ++changes;
  const rounded = (time: bigint) =>
    traits.has("has 2-second times") ? time - (time % (2000n * nanosPerMilli)) : time;

  function create(real: bigint) {
    const index = traits.has("reuses inodes") ? freed.findLastIndex(({ handles }) => handles === 0) : -1;
    const number = (index < 0 ? null : freed.splice(index, 1)[0]?.number) ?? 100n + made++;
    const inode = { number, bornAt: now(), changedAt: now(), handles: 0, lockedUntil: 0 };
    inodes.set(real, inode);
    return inode;
  }
  const of = (real: bigint): Inode => inodes.get(real) ?? create(real);

  return {
    of,
    create,
    free: (real: bigint) => void freed.push(of(real)),
    changes: () => changes,
    noteChange(real: bigint) {
      of(real).changedAt = now();
    },
    unlockAll() {
      for (const inode of inodes.values()) inode.lockedUntil = 0;
    },
    disguise(stats: Stats, dev: bigint) {
      const { number, bornAt, changedAt } = of(stats.ino);
      stats.dev = dev;
      stats.ino = number;
      stats.birthtimeNs = traits.has("has no birth times") ? 0n : rounded(bornAt);
      stats.ctimeNs = rounded(changedAt);
      stats.mtimeNs = rounded(stats.mtimeNs);
      stats.ctimeMs = stats.ctimeNs / nanosPerMilli;
      stats.mtimeMs = stats.mtimeNs / nanosPerMilli;
      return stats;
    },
  };
}
