import { Effect, type Scope, Semaphore } from "effect";
import type { Call } from "../../disk/calls.ts";
import { combineCrc32, crc32 } from "../../disk/crc32.ts";
import { openFile, type ReadError } from "../../disk/open-file.ts";
import { flushFile, makeEarlyFlush, openToFill, writeWhole } from "../../disk/write.ts";
import type { LocalError } from "../../system/local-error.ts";
import { type Claim, type Coverage, makeCoverage, type Stretch } from "./coverage.ts";
import { layoutOf, trailerBytes, trailerFor } from "./trailer.ts";

/** The temporary file that a download fills, in any order. It keeps track of what it holds, also across a kill. */
export interface PartFile {
  coverage(): Coverage;
  /** Adds to what a claim has written. */
  write(claim: Claim, pieces: Buffer[]): Call;
  readonly empty: Call;
  /** Of all that it holds. Only what an earlier attempt wrote is read for that. */
  readonly crc32: Effect.Effect<number, ReadError>;
  /** Leaves just the content, and waits until that is on the disk. */
  finish(modifiedAt: Date | null): Call;
}

const MiB = 1024 * 1024;
/** How far beyond a write the trailer is put, so that it seldom has to move. */
const headroomBytes = 16 * MiB;
/** How much may be written before the trailer lists it, which is what a kill can lose. */
const mostUnlisted = (held: number) => Math.min(16 * MiB, Math.max(MiB, held / 32));

const readCrc32 = Effect.fnUntraced(function* (path: string, { start, end }: Stretch) {
  let sum = 0;
  const file = yield* openFile(path, { followLink: false });
  yield* file.read(start, end, (piece) =>
    Effect.sync(() => {
      sum = crc32(piece, sum);
    }),
  );
  return sum;
}, Effect.scoped);

export const openPartFile = Effect.fnUntraced(function* (
  path: string,
  { size, mode }: { size: number; mode: number | null },
): Effect.fn.Return<PartFile, LocalError, Scope.Scope> {
  const opened = yield* openToFill(path, mode);
  const earlyFlush = makeEarlyFlush(opened);
  const length = Number((yield* opened.stat).size);
  const tail = Buffer.alloc(Math.min(length, trailerBytes));
  if (length > 0) yield* opened.use((file) => file.read(tail, 0, tail.length, length - tail.length));
  const layout = layoutOf(tail, length, size);

  let coverage = makeCoverage(size, layout?.ranges ?? []);
  let trailerAt = layout?.trailerAt ?? null;
  /** While there is no trailer. */
  let endInOrder = length;
  let unlisted = 0;
  const trailerLock = Semaphore.makeUnsafe(1);

  const empty = Effect.map(
    opened.use((file) => file.truncate(0)),
    () => {
      [coverage, trailerAt, endInOrder] = [makeCoverage(size, []), null, 0];
    },
  );
  if (!layout) yield* empty;

  /** Brings the trailer up to date, and moves it out of the way of a write that ends at `beyond`. */
  const saveTrailer = Effect.fnUntraced(function* (beyond: number) {
    const at = trailerAt !== null && trailerAt >= beyond ? trailerAt : Math.min(size, beyond + headroomBytes);
    unlisted = 0;
    yield* opened.use((file) => writeWhole(file, [trailerFor(coverage.stretches())], at));
    trailerAt = at;
  }, trailerLock.withPermits(1));
  yield* Effect.addFinalizer(() => (trailerAt === null ? Effect.void : Effect.ignore(saveTrailer(0))));

  // Were it left to finish by itself, a write could land after the file has been emptied for another try.
  const write = Effect.fnUntraced(function* (claim: Claim, pieces: Buffer[]) {
    const bytes = pieces.reduce((sum, piece) => sum + piece.length, 0);
    const [start, end] = [claim.written, claim.written + bytes];
    const isInOrder = trailerAt === null && start === endInOrder;
    if (!isInOrder && end > (trailerAt ?? 0)) yield* saveTrailer(end);
    yield* opened.use((file) => writeWhole(file, pieces, start));
    coverage.wrote(claim, pieces);
    if (isInOrder) endInOrder = end;
    earlyFlush.wrote(bytes);
    unlisted += bytes;
    if (trailerAt !== null && unlisted >= mostUnlisted(coverage.bytesWritten())) yield* saveTrailer(0);
  }, Effect.uninterruptible);

  return {
    coverage: () => coverage,
    write,
    empty,
    crc32: Effect.gen(function* () {
      let sum = 0;
      for (const stretch of coverage.stretches())
        sum = combineCrc32(
          sum,
          stretch.crc32 ?? (yield* readCrc32(path, stretch)),
          stretch.end - stretch.start,
        );
      return sum;
    }),
    finish: Effect.fnUntraced(function* (modifiedAt) {
      if (trailerAt !== null) {
        trailerAt = null;
        yield* opened.use((file) => file.truncate(size));
      }
      yield* earlyFlush.finished;
      yield* flushFile(opened, modifiedAt);
    }),
  };
});
