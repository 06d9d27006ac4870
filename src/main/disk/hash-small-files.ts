import { Clock, Effect } from "effect";
import { formatCrc32 } from "../putio/remote-file.ts";
import { crc32 } from "./crc32.ts";
import { Disk, type Stats } from "./disk.ts";

export const smallFileBytes = 128 * 1024;
const slowNanos = 2_000_000n;
const blockingNanos = 20_000_000n;

const buffer = Buffer.allocUnsafeSlow(smallFileBytes);

interface Hashed {
  readonly crc32: string;
  /** From after the read. */
  readonly stats: Stats;
}

function hashNow(disk: Disk, path: string): Hashed | undefined {
  try {
    const { bytesRead, stats } = disk.readStartSync(path, buffer);
    const isWhole = stats.isFile() && BigInt(bytesRead) === stats.size;
    return isWhole ? { crc32: formatCrc32(crc32(buffer.subarray(0, bytesRead))), stats } : undefined;
  } catch {
    return undefined;
  }
}

/**
 * For a disk that has just answered a read. A quick one gives a small file faster than a thread could be woken.
 * This stops at the first that is slow, and has no result for one that fails: those are to be read as usual.
 */
export const hashSmallFiles = Effect.fnUntraced(function* (
  paths: ReadonlyArray<string>,
): Effect.fn.Return<Array<Hashed | undefined>> {
  const [disk, clock] = [yield* Disk, yield* Clock.Clock];
  const found: Array<Hashed | undefined> = [];
  let [last, yieldedAt] = [clock.monotonicTimeNanosUnsafe(), clock.monotonicTimeNanosUnsafe()];
  let wasSlow = false;
  for (const path of paths) {
    found.push(hashNow(disk, path));
    const now = clock.monotonicTimeNanosUnsafe();
    const isSlow = now - last > slowNanos;
    // One alone may have been a garbage collection.
    if (isSlow && wasSlow) break;
    [last, wasSlow] = [now, isSlow];
    if (now - yieldedAt < blockingNanos) continue;
    yield* Effect.yieldNow;
    last = yieldedAt = clock.monotonicTimeNanosUnsafe();
  }
  return found;
});
