import { Effect, type Scope } from "effect";
import type { FirstRead } from "../ledger/job-record.ts";
import { formatCrc32 } from "../putio/remote-file.ts";
import { Blocked } from "../system/blocked.ts";
import type { LocalError } from "../system/local-error.ts";
import type { Stats } from "./disk.ts";
import { versionOf } from "./identity.ts";
import { type OpenFile, openFile, type ReadError } from "./open-file.ts";
import { type Range, type RangeReader, rangeReader } from "./range-reader.ts";

/** One content of a local file, held open. Reading fails as "changing" once the file no longer holds it. */
export interface SourceFile {
  readonly path: string;
  readonly size: number;
  readonly version: string;
  readonly modifiedAt: Date;
  /** The file had already grown past `size` when it was opened. */
  readonly isPart: boolean;
  /** Whether a file that was let grow has done so, also since it was opened. */
  readonly hasGrown: Effect.Effect<boolean, LocalError>;
  /** The latest state of the file that is known to hold this content. */
  stats(): Stats;
  reader(range: Range): RangeReader;
  /** Passes on the bytes from `start` up to `end`, in pieces that are only valid during the call. */
  readonly read: RangeReader["read"];
  /** Reads the file, unless it has been read whole already. */
  readonly crc32: Effect.Effect<string, ReadError>;
  /** Takes the checksum that its ranges add up to, and fails unless it still has that. It is read again only if it was touched. */
  confirmAs(crc32: string): Effect.Effect<void, ReadError>;
}

/** A time far in the future is a wrong clock, not a write in progress. */
export const isUnsettled = (
  { modifiedAt }: Pick<SourceFile, "modifiedAt">,
  now: number,
  settleMillis: number,
): boolean => Math.abs(now - modifiedAt.getTime()) < settleMillis;

/** A file up to this size is kept from the read for its checksum, since waking a thread costs more than the memory. */
const heldBytes = 4096;

/** The whole file, or with `firstRead` just the bytes that were read then, whatever is appended to them. */
export function sourceOf(file: OpenFile, firstRead?: FirstRead): SourceFile {
  const size = firstRead?.bytes ?? Number(file.stats.size);
  const isGrowing = firstRead !== undefined;
  let known = firstRead?.crc32 ?? null;
  let stats = file.stats;

  const atEnd = (crc32: string, proven: Stats) =>
    Effect.suspend(() => {
      if ((known ?? crc32) !== crc32) return Effect.fail(new Blocked({ reason: "changing" }));
      [known, stats] = [crc32, proven];
      return Effect.void;
    });
  const readerOf = (range: Range, held?: Buffer) =>
    rangeReader(file, range, range.end - range.start === size ? { isGrowing, held, atEnd } : { isGrowing });
  const read: SourceFile["read"] = (start, end, use) =>
    Effect.suspend(() => readerOf({ start, end }).read(start, end, use));
  let content: Buffer | undefined;
  const readWhole = read(0, size, (piece) => {
    if (!isGrowing && piece.length === size && size <= heldBytes) content = Buffer.from(piece);
    return Effect.void;
  });

  return {
    path: file.path,
    size,
    version: firstRead?.version ?? versionOf(stats),
    modifiedAt: new Date(Number(stats.mtimeMs)),
    isPart: size < stats.size,
    hasGrown: isGrowing
      ? Effect.map(file.stat, (now) => now.size > size || stats.size > size)
      : Effect.succeed(false),
    stats: () => stats,
    reader: (range) => readerOf(range, content),
    read,
    crc32: Effect.map(
      Effect.suspend(() => (known === null ? readWhole : Effect.void)),
      () => known ?? formatCrc32(0),
    ),
    confirmAs: Effect.fnUntraced(function* (crc32) {
      yield* atEnd(crc32, stats);
      if (isGrowing || versionOf(yield* file.stat) !== versionOf(stats)) yield* readWhole;
    }),
  };
}

export const openSource = (
  path: string,
  options?: { followLink: boolean },
): Effect.Effect<SourceFile, LocalError, Scope.Scope> =>
  Effect.map(openFile(path, options), (file) => sourceOf(file));
