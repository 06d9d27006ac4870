import { Effect } from "effect";
import type { RangeReader } from "../../disk/range-reader.ts";
import type { SourceFile } from "../../disk/source-file.ts";
import { Tus } from "../../putio/tus.ts";
import type { JobError } from "../errors.ts";
import type { Attempt } from "../queue/attempt.ts";
import { rangesOf } from "../ranges.ts";
import type { LiveCheckpoint } from "./live-checkpoint.ts";
import { sendBytes } from "./send-bytes.ts";

/**
 * Sends a file as tus partial uploads, several at once, each resumed from its own offset. Gives their URLs, or null
 * if the file no longer holds what an earlier attempt sent.
 */
export const sendParts = Effect.fnUntraced(function* (
  attempt: Attempt,
  source: SourceFile,
  { live, streams }: { live: LiveCheckpoint; streams: number },
): Effect.fn.Return<string[] | null, JobError, Tus> {
  const tus = yield* Tus;
  const { parts = [], version, sent } = live.checkpoint();
  const urls = [...parts];
  const readers = rangesOf(source.size, urls.length).map(source.reader);
  const inParallel = <A>(work: (reader: RangeReader, index: number) => Effect.Effect<A, JobError, Tus>) =>
    Effect.forEach(readers, work, { concurrency: streams });

  /** Null if the part must be sent afresh. A server that holds more than the part is not holding ours. */
  const positionOf = Effect.fnUntraced(function* ({ range: { start, end } }: RangeReader, index: number) {
    const url = urls[index];
    const position = url ? yield* tus.position(url) : null;
    return position && position.offset <= end - start ? position : null;
  });
  const positions = yield* inParallel(positionOf);
  const offsets = positions.map((position) => position?.offset ?? 0);
  const proofs = yield* inParallel((reader, index) =>
    reader.skipTo(offsets[index] ?? 0, { version, sent: sent?.[index] ?? null }),
  );
  if (proofs.includes(false)) return null;
  const confirmed = () => offsets.reduce((sum, offset) => sum + offset, 0);
  yield* attempt.sendingFrom(confirmed());

  const sendOne = Effect.fnUntraced(function* (reader: RangeReader, index: number) {
    const length = reader.range.end - reader.range.start;
    const known = positions[index] ? urls[index] : null;
    const url = known ?? (yield* tus.createPart(length));
    urls[index] = url;
    if (!known) yield* live.save({ parts: [...urls] });
    const offset = offsets[index] ?? 0;
    if (offset === length) return url;

    const reached = (position: number) =>
      Effect.suspend(() => {
        offsets[index] = position;
        return attempt.confirmed(confirmed());
      });
    const beforePiece = () => live.announce(index, reader.soFar());
    yield* sendBytes(attempt, reader, { url, offset, beforeChunk: reached, beforePiece });
    yield* reached(length);
    return url;
  });

  // The checksum needs the bytes in order, so it reads the file once more alongside.
  const [finished] = yield* Effect.all([inParallel(sendOne), source.crc32], { concurrency: 2 });
  // The parts ended at different times, and an edit may have come between them.
  yield* inParallel((reader) => reader.confirm);
  yield* source.confirm;
  return finished;
});
