import { Effect } from "effect";
import { combineCrc32 } from "../../disk/crc32.ts";
import type { RangeReader } from "../../disk/range-reader.ts";
import type { SourceFile } from "../../disk/source-file.ts";
import { formatCrc32 } from "../../putio/remote-file.ts";
import { Tus } from "../../putio/tus.ts";
import type { JobError } from "../errors.ts";
import type { Attempt } from "../queue/attempt.ts";
import { forEachInStreams } from "../queue/in-streams.ts";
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
  live: LiveCheckpoint,
): Effect.fn.Return<string[] | null, JobError, Tus> {
  const tus = yield* Tus;
  const { parts = [], version, sent } = live.checkpoint();
  const urls = [...parts];
  const readers = rangesOf(source.size, urls.length).map(source.reader);

  /** Null if the part must be sent afresh. A server that holds more than the part is not holding ours. */
  const positionOf = Effect.fnUntraced(function* ({ range: { start, end } }: RangeReader, index: number) {
    const url = urls[index];
    const position = url ? yield* tus.position(url) : null;
    return position && position.offset <= end - start ? position : null;
  });
  const positions = yield* Effect.forEach(readers, positionOf);
  const offsets = positions.map((position) => position?.offset ?? 0);
  const proofs = yield* Effect.forEach(readers, (reader, index) =>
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
    if (offset === length) return;

    const reached = (position: number) =>
      Effect.suspend(() => {
        offsets[index] = position;
        return attempt.confirmed(confirmed());
      });
    const beforePiece = () => live.announce(index, reader.soFar());
    yield* sendBytes(attempt, reader, { url, offset, beforeChunk: reached, beforePiece });
    yield* reached(length);
  });

  yield* forEachInStreams(attempt, readers, sendOne);
  // The parts ended at different times, and an edit may have come between them.
  let crc32 = 0;
  for (const reader of readers) {
    yield* reader.confirm;
    const part = reader.soFar();
    crc32 = combineCrc32(crc32, Number.parseInt(part.crc32, 16), part.bytes);
  }
  yield* source.confirmAs(formatCrc32(crc32));
  return urls.filter((url) => url !== null);
});
