import { Option, Schema } from "effect";
import type { Range } from "../../disk/range-reader.ts";
import { rangesOf, usefulRanges } from "../ranges.ts";

// A part file that is filled in order says by its length how far it got. One with holes ends in a trailer instead,
// which lists the ranges that it holds. A wrong trailer costs a download and no more, as those ranges are read again.

export const trailerBytes = 2048;
/** As many as fit. Any beyond them are fetched again. */
const mostRanges = 56;

const Trailer = Schema.fromJsonString(
  Schema.Struct({ putawayPart: Schema.Array(Schema.Tuple([Schema.Int, Schema.Int])) }),
);

export interface Layout {
  readonly ranges: ReadonlyArray<Range>;
  /** Where the content ends and the trailer begins. Null for a file that is filled in order. */
  readonly trailerAt: number | null;
}

export function trailerFor(ranges: ReadonlyArray<Range>): Buffer {
  const putawayPart = ranges.slice(0, mostRanges).map(({ start, end }) => [start, end]);
  return Buffer.from(JSON.stringify({ putawayPart }).padEnd(trailerBytes));
}

function listedIn(tail: Buffer, length: number, size: number): Layout | null {
  const trailerAt = length - trailerBytes;
  const trailer = Option.getOrNull(Schema.decodeUnknownOption(Trailer)(tail.toString()));
  if (!trailer || trailerAt < 0 || trailerAt > size) return null;
  const edges = [0, ...trailer.putawayPart.flat(), trailerAt];
  const isInOrder = edges.every((edge, index) => edge >= (edges[index - 1] ?? 0));
  return isInOrder
    ? { ranges: trailer.putawayPart.map(([start, end]) => ({ start, end })), trailerAt }
    : null;
}

/** Format 1 cut the file into equal ranges, and kept eight bytes for each past its end: how far that range had got. */
function ofFormat1(tail: Buffer, length: number, size: number): Layout | null {
  const count = (length - size) / 8;
  if (!Number.isInteger(count) || count < 2 || count > usefulRanges(size)) return null;
  const ranges = rangesOf(size, count).map(({ start, end }, index) => ({
    start,
    end: Math.min(end, start + Number(tail.readBigUInt64BE(tail.length - 8 * (count - index)))),
  }));
  return { ranges, trailerAt: size };
}

/** What a part file of this length holds of a download of `size`, given its last `trailerBytes`. Null if that makes no sense. */
export const layoutOf = (tail: Buffer, length: number, size: number): Layout | null =>
  listedIn(tail, length, size) ??
  (length <= size ? { ranges: [{ start: 0, end: length }], trailerAt: null } : ofFormat1(tail, length, size));
