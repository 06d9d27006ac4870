import { Effect } from "effect";
import type { Prefix } from "../ledger/job-record.ts";
import { formatCrc32 } from "../putio/remote-file.ts";
import { Blocked } from "../system/blocked.ts";
import { tryStatAll } from "./calls.ts";
import { crc32 } from "./crc32.ts";
import type { Stats } from "./disk.ts";
import { versionOf } from "./identity.ts";
import type { OpenFile, ReadError } from "./open-file.ts";

export interface Range {
  readonly start: number;
  readonly end: number;
}

/**
 * Reads one range of a file in order, and keeps the checksum of what it has passed on. If the file's change time
 * moves, as with a rename or chmod, it reads those bytes again and goes on if they agree. Otherwise it fails as
 * "changing", at the latest before the last piece, so that put.io never completes a mix of two versions.
 */
export interface RangeReader {
  readonly range: Range;
  /** Pieces are only valid during the call. */
  read<E>(
    start: number,
    end: number,
    use: (piece: Buffer) => Effect.Effect<void, E>,
  ): Effect.Effect<void, E | ReadError>;
  /** All that was passed on or skipped, including the piece in use. */
  soFar(): Prefix;
  /**
   * Skips what an earlier attempt sent. False unless the file is shown to hold those bytes still: by their checksum
   * if `sent` covers them all, or else by being the `version` that they were read from.
   */
  skipTo(
    offset: number,
    earlier: { version: string; sent: Prefix | null },
  ): Effect.Effect<boolean, ReadError>;
  /** Fails unless the file still holds all that was passed on. */
  readonly confirm: Effect.Effect<void, ReadError>;
}

export interface Reading {
  /** Appends are expected, so the file's size and times say nothing. `atEnd` must then check the bytes. */
  readonly isGrowing: boolean;
  /** The whole range, as it was read a moment ago. It is passed on instead of being read again, with the same checks. */
  readonly held?: Buffer | undefined;
  /** Runs before the last piece is passed on, with the state of the file that is known to hold the range. */
  atEnd?(crc32: string, stats: Stats): Effect.Effect<void, Blocked>;
}

const changing = () => new Blocked({ reason: "changing" });

const sumOf = Effect.fnUntraced(function* (file: OpenFile, start: number, end: number, from = 0) {
  let sum = from;
  yield* file.read(start, end, (piece) =>
    Effect.sync(() => {
      sum = crc32(piece, sum);
    }),
  );
  return sum;
});

/** Of the file's first bytes as they are, whatever is happening to it. */
export const checksumUpTo = (file: OpenFile, end: number): Effect.Effect<string, ReadError> =>
  Effect.map(sumOf(file, 0, end), formatCrc32);

/** Whether it was written to, deleted, or moved aside for another file, as an editor does when it saves. */
const isSuperseded = Effect.fnUntraced(function* ({ path, stats }: OpenFile, now: Stats) {
  if (now.size !== stats.size || now.mtimeNs !== stats.mtimeNs || now.nlink === 0n) return true;
  const [atPath] = yield* tryStatAll([path]);
  return atPath ? atPath.ino !== now.ino : false;
});

export function rangeReader(file: OpenFile, range: Range, { isGrowing, held, atEnd }: Reading): RangeReader {
  let sum = 0;
  let reached = range.start;
  let proven = file.stats;
  let provenBytes = 0;

  const isAsProven = (now: Stats) => versionOf(now) === versionOf(proven);

  const readAgain = Effect.fnUntraced(function* (now: Stats) {
    if ((yield* sumOf(file, range.start, reached)) !== sum) return yield* changing();
    proven = now;
    provenBytes = reached - range.start;
  });

  const check = Effect.fnUntraced(function* (piece: Buffer, position: number) {
    const now = yield* file.stat;
    const next = position + piece.length;
    // The server did not keep these the first time, and only an untouched file is sure to repeat them.
    if (position < reached && !isAsProven(now)) return yield* changing();
    if (next > reached) {
      sum = crc32(piece.subarray(reached - position), sum);
      reached = next;
    }
    if (!isGrowing && !isAsProven(now)) {
      if (yield* isSuperseded(file, now)) return yield* changing();
      // However often it is touched, the second reads add up to no more than three times the range.
      if (next === range.end || reached - range.start >= 2 * provenBytes) yield* readAgain(now);
    }
    if (next === range.end && atEnd) yield* atEnd(formatCrc32(sum), proven);
  });

  return {
    range,
    read: (start, end, use) => {
      const pass = (piece: Buffer, position: number) =>
        Effect.flatMap(check(piece, position), () => use(piece));
      const isAllOfIt = start === range.start && end === range.end;
      return held && isAllOfIt ? pass(held, start) : file.read(start, end, pass);
    },
    soFar: () => ({ bytes: reached - range.start, crc32: formatCrc32(sum) }),
    skipTo: Effect.fnUntraced(function* (offset, { version, sent }) {
      if (offset === 0) return true;
      const isCovered = sent !== null && sent.bytes >= offset;
      if (!isCovered && version !== versionOf(file.stats)) return false;
      reached = range.start + offset;
      sum = yield* sumOf(file, range.start, reached);
      return isCovered
        ? formatCrc32(yield* sumOf(file, reached, range.start + sent.bytes, sum)) === sent.crc32
        : version === versionOf(yield* file.stat);
    }),
    confirm: Effect.gen(function* () {
      const now = yield* file.stat;
      if (isAsProven(now)) return;
      yield* !isGrowing && (yield* isSuperseded(file, now)) ? changing() : readAgain(now);
    }),
  };
}
