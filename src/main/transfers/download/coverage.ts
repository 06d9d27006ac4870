import { combineCrc32, crc32 } from "../../disk/crc32.ts";
import type { Range } from "../../disk/range-reader.ts";

/** Bytes that are in the part file. Those of an earlier attempt have no checksum, since a power cut may have lost them. */
export interface Stretch extends Range {
  readonly crc32: number | null;
}

/** The bytes that one stream is to fetch. */
export interface Claim {
  readonly start: number;
  /** Moves down when another stream takes over the rest. */
  end: number;
  /** The stream has come this far, though not all of it may be written yet. */
  received: number;
  written: number;
  /** Of what is written. */
  crc32: number;
  /** Set by its stream once it will take long enough for a second one to pay. */
  isSlow: boolean;
}

/** Which bytes of a file are here, which are on their way, and which the next stream should take. No I/O. */
export interface Coverage {
  /** Null if all that is missing is claimed, and no claim is worth splitting. */
  claim(): Claim | null;
  wrote(claim: Claim, pieces: ReadonlyArray<Buffer>): void;
  /** Keeps what it has written, and frees the rest for another claim. */
  release(claim: Claim): void;
  /** In order, with those of running claims. */
  stretches(): Stretch[];
  bytesWritten(): number;
}

const MiB = 1024 * 1024;
/** NTFS, exFAT and HFS+ fill with zeros whatever a write skips, and the write waits for that. So no stream goes far ahead. */
const longestPiece = 16 * MiB;
const shortestPiece = 2 * MiB;
/** Splitting a claim costs its stream the connection, and whatever is in flight on it. */
const alwaysSplitBytes = 8 * MiB;
const leastSplitBytes = MiB / 2;

/** A smaller file is fetched by one stream. */
export const splittableBytes = shortestPiece;

const lengthOf = ({ start, end }: Range) => end - start;
const byStart = (a: Range, b: Range) => a.start - b.start;
const leftOf = ({ received, end }: Claim) => end - received;
const writtenOf = ({ start, written, crc32 }: Claim): Stretch => ({ start, end: written, crc32 });

function joined(stretches: ReadonlyArray<Stretch>): Stretch[] {
  const result: Stretch[] = [];
  for (const next of stretches.filter((stretch) => lengthOf(stretch) > 0).sort(byStart)) {
    const last = result.at(-1);
    if (last?.end !== next.start || (last.crc32 === null) !== (next.crc32 === null)) result.push(next);
    else {
      const sum = last.crc32 === null ? null : combineCrc32(last.crc32, next.crc32 ?? 0, lengthOf(next));
      result[result.length - 1] = { start: last.start, end: next.end, crc32: sum };
    }
  }
  return result;
}

export function makeCoverage(size: number, earlier: ReadonlyArray<Range>): Coverage {
  let settled = joined(earlier.map(({ start, end }) => ({ start, end, crc32: null })));
  const claims = new Set<Claim>();
  let isFirst = true;

  function gaps(): Range[] {
    const taken = [...settled, ...claims, { start: size, end: size }].sort(byStart);
    return taken
      .map(({ start }, index) => ({ start: taken[index - 1]?.end ?? 0, end: start }))
      .filter((gap) => lengthOf(gap) > 0);
  }

  /** Frees the far part of the claim that has most left. */
  function split(): void {
    const [longest] = [...claims]
      .filter((claim) => leftOf(claim) >= (claim.isSlow ? leastSplitBytes : alwaysSplitBytes))
      .sort((a, b) => leftOf(b) - leftOf(a));
    if (!longest) return;
    longest.end = longest.received + Math.min(longestPiece, Math.ceil(leftOf(longest) / 2));
    longest.isSlow = false;
  }

  /** Pieces get shorter towards the end, so that the streams finish together with few splits. */
  function pieceOf(gap: Range, unclaimed: number): number {
    const share = Math.max(shortestPiece, Math.min(longestPiece, Math.ceil(unclaimed / (claims.size + 1))));
    return lengthOf(gap) < share + shortestPiece ? Math.min(lengthOf(gap), longestPiece) : share;
  }

  const stretches = () => [...settled, ...[...claims].map(writtenOf)].sort(byStart);

  return {
    claim: () => {
      const isSplit = gaps().length === 0;
      if (isSplit) split();
      const free = gaps();
      const [gap] = free;
      if (!gap) return null;
      const unclaimed = free.reduce((sum, range) => sum + lengthOf(range), 0);
      // The first may never have company, and the server may ignore ranges.
      const length = isFirst ? unclaimed : isSplit ? longestPiece : pieceOf(gap, unclaimed);
      const [start, end] = [gap.start, Math.min(gap.end, gap.start + length)];
      const claim = { start, end, received: start, written: start, crc32: 0, isSlow: false };
      isFirst = false;
      claims.add(claim);
      return claim;
    },
    wrote: (claim, pieces) => {
      for (const piece of pieces) {
        claim.crc32 = crc32(piece, claim.crc32);
        claim.written += piece.length;
      }
    },
    release: (claim) => {
      if (claims.delete(claim)) settled = joined([...settled, writtenOf(claim)]);
    },
    stretches,
    bytesWritten: () => stretches().reduce((sum, stretch) => sum + lengthOf(stretch), 0),
  };
}
