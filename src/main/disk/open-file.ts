import { Effect, type Scope } from "effect";
import { Blocked } from "../system/blocked.ts";
import { LocalError, onDisk } from "../system/local-error.ts";
import { open } from "./calls.ts";
import { O_NOFOLLOW, O_NONBLOCK, O_RDONLY, type Stats } from "./disk.ts";

export type ReadError = LocalError | Blocked;

/** A local file, held open, so that it can be read on after it or its folder is renamed. */
export interface OpenFile {
  readonly path: string;
  /** As it was when opened. */
  readonly stats: Stats;
  readonly stat: Effect.Effect<Stats, LocalError>;
  /** Passes on the bytes from `start` up to `end`, in pieces that are only valid during the call. */
  read<E>(
    start: number,
    end: number,
    use: (piece: Buffer, position: number) => Effect.Effect<void, E>,
  ): Effect.Effect<void, E | ReadError>;
}

interface Pool {
  readonly bytes: number;
  readonly spare: Buffer[];
}

const usual: Pool = { bytes: 512 * 1024, spare: [] };
/** Each piece of an upload costs a commit, so long reads take larger ones. Only a few at once, to spare memory. */
const large: Pool = { bytes: 2 * 1024 * 1024, spare: [] };
const longReadBytes = 16 * 1024 * 1024;
let largeReadsLeft = 3;

const withPool = <E>(length: number, work: (pool: Pool) => Effect.Effect<void, E>) =>
  length < longReadBytes
    ? work(usual)
    : Effect.acquireUseRelease(
        Effect.sync(() => (largeReadsLeft-- > 0 ? large : usual)),
        work,
        () => Effect.sync(() => void largeReadsLeft++),
      );

export const openFile = Effect.fnUntraced(function* (
  path: string,
  { followLink = true } = {},
): Effect.fn.Return<OpenFile, LocalError, Scope.Scope> {
  // Without O_NONBLOCK, opening a pipe would wait for a writer for ever.
  const { handle, stat } = yield* open(path, O_RDONLY | O_NONBLOCK | (followLink ? 0 : O_NOFOLLOW));
  const stats = yield* stat;
  if (!stats.isFile()) return yield* new LocalError({ path, code: stats.isDirectory() ? "EISDIR" : "ENXIO" });

  const readWith = Effect.fnUntraced(function* <E>(
    { bytes, spare }: Pool,
    start: number,
    end: number,
    use: (piece: Buffer, position: number) => Effect.Effect<void, E>,
  ) {
    const buffers: Buffer[] = [];
    let turn = 0;
    const begin = (position: number) => {
      const index = turn++ % 2;
      buffers[index] ??= spare.pop() ?? Buffer.allocUnsafeSlow(bytes);
      const reading = handle.read(buffers[index], 0, Math.min(bytes, end - position), position);
      // If the transfer stops first, no one is left to hear that the read ahead failed.
      reading.catch(() => {});
      return reading;
    };
    let ahead = start < end ? begin(start) : null;
    for (let position = start; ahead; ) {
      const reading = ahead;
      const { buffer, bytesRead } = yield* onDisk(path, () => reading);
      if (bytesRead === 0) return yield* new Blocked({ reason: "changing" });
      const next = position + bytesRead;
      ahead = next < end ? begin(next) : null;
      yield* use(buffer.subarray(0, bytesRead), position);
      position = next;
    }
    // Not after an early stop, when the disk may yet write to them or a socket read from them.
    spare.push(...buffers);
  });

  return {
    path,
    stats,
    stat,
    read: (start, end, use) => withPool(end - start, (pool) => readWith(pool, start, end, use)),
  };
});
