import { Data, Effect } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import type { Range } from "../../disk/range-reader.ts";
import { type DownloadBody, type Downloads, malformedDownload } from "../../putio/downloads.ts";
import type { JobError } from "../errors.ts";
import type { Attempt } from "../queue/attempt.ts";
import { rangesOf, usefulRanges } from "../ranges.ts";
import type { PartFile } from "./part-file.ts";

// While ranges are fetched side by side, the part file has holes, so its length cannot say how far it got.
// That is kept just past the end of the content instead: eight bytes for each range.
const slotBytes = 8;

class RangeIgnored extends Data.TaggedError("RangeIgnored") {}

/** How many ranges a part file of this length was begun with, or null if it is filled in order. */
export function rangeCountOf(partLength: number, size: number): number | null {
  const count = (partLength - size) / slotBytes;
  return Number.isInteger(count) && count > 1 && count <= usefulRanges(size) ? count : null;
}

/** Fills the part file in several ranges at once. False if the server ignores ranges; the file is then empty. */
export const fetchRanges = Effect.fnUntraced(function* (
  downloads: Downloads["Service"],
  attempt: Attempt,
  part: PartFile,
  plan: { id: FileId; size: number; count: number; streams: number; onWritten(bytes: number): void },
): Effect.fn.Return<boolean, JobError> {
  const { id, size, count } = plan;
  const slots = Buffer.alloc(count * slotBytes);
  yield* part.use((file) => file.truncate(size + slots.length));
  yield* part.use((file) => file.read(slots, 0, slots.length, size));
  const ranges = rangesOf(size, count);
  const done = ranges.map(({ start, end }, index) =>
    Math.min(end - start, Number(slots.readBigUInt64BE(index * slotBytes))),
  );
  const total = () => done.reduce((sum, bytes) => sum + bytes, 0);

  const fetchOne = ({ start, end }: Range, index: number) => {
    const rest = { start: start + (done[index] ?? 0), end };
    const written = (bytes: number) =>
      part.use((file) => {
        const reached = (done[index] ?? 0) + bytes;
        done[index] = reached;
        plan.onWritten(bytes);
        slots.writeBigUInt64BE(BigInt(reached), index * slotBytes);
        return file.write(slots, index * slotBytes, slotBytes, size + index * slotBytes);
      });
    const receive = Effect.fnUntraced(function* ({ isWholeFile, read }: DownloadBody) {
      if (isWholeFile) return yield* new RangeIgnored();
      yield* part.fill(rest, read, {
        written: (bytes) => Effect.asVoid(Effect.uninterruptible(written(bytes))),
      });
      // A server may give less than was asked. The hole would fail the checksum, and cost every range.
      if (done[index] !== end - start) return yield* malformedDownload();
    });
    return rest.start === end ? Effect.void : downloads.fetch(id, rest, receive);
  };

  yield* attempt.sendingFrom(total());
  const wasHonoured = yield* Effect.forEach(ranges, fetchOne, { concurrency: plan.streams }).pipe(
    Effect.as(true),
    Effect.catchTag("RangeIgnored", () => Effect.succeed(false)),
    Effect.tapError(() => Effect.ignore(attempt.confirmed(total()))),
  );
  yield* part.use((file) => file.truncate(wasHonoured ? size : 0));
  return wasHonoured;
});
