import { Clock, Effect } from "effect";
import type { RangeReader } from "../../disk/range-reader.ts";
import { BadReply } from "../../putio/errors.ts";
import { Tus, type UploadPosition } from "../../putio/tus.ts";
import { steadyMillisOf } from "../../system/steady-time.ts";
import type { JobError } from "../errors.ts";
import type { Attempt } from "../queue/attempt.ts";

/** The largest chunk that put.io is known to take. */
const chunkBytes = 48 * 1024 * 1024;
const smallestWrite = 32 * 1024;

/** Sends the rest of an upload from `offset`, a chunk to a request, and gives the server's last answer. */
export const sendBytes = Effect.fnUntraced(function* (
  attempt: Attempt,
  reader: RangeReader,
  upload: {
    readonly url: string;
    /** How much of the reader's range the server has. */
    readonly offset: number;
    beforeChunk(offset: number): Effect.Effect<void, JobError>;
    /** Runs once a piece has been read, while the server cannot yet have it. */
    beforePiece(): Effect.Effect<void, JobError>;
  },
): Effect.fn.Return<UploadPosition, JobError, Tus> {
  const tus = yield* Tus;
  const clock = yield* Clock.Clock;
  // A broken request may keep none of its bytes, so a line that keeps breaking gets smaller chunks.
  const chunk = chunkBytes >> attempt.job.transfer.retry.attemptCount;
  // Writes are sized to the line: on a slow one, a large write would look like silence.
  let writeBytes = 2 * smallestWrite;

  const paced = (write: (piece: Buffer) => Effect.Effect<void>) =>
    Effect.fnUntraced(function* (piece: Buffer) {
      for (let rest = piece; rest.length > 0; ) {
        const part = rest.subarray(0, Math.min(writeBytes, attempt.throttle.grain()));
        yield* attempt.throttle.take(part.length);
        const began = steadyMillisOf(clock);
        yield* write(part);
        const quick = steadyMillisOf(clock) - began < 250;
        writeBytes = Math.max(
          smallestWrite,
          quick ? Math.min(writeBytes * 2, piece.length) : writeBytes >> 1,
        );
        attempt.moved(part.length);
        rest = rest.subarray(part.length);
      }
    });

  const base = reader.range.start;
  const length = reader.range.end - base;
  for (let { offset } = upload; ; ) {
    const [start, end] = [offset, Math.min(length, offset + chunk)];
    yield* upload.beforeChunk(start);
    const position = yield* tus.append(upload.url, { offset: start, length: end - start }, (write) => {
      const send = paced(write);
      return reader.read(base + start, base + end, (piece) =>
        Effect.andThen(upload.beforePiece(), send(piece)),
      );
    });
    if (position.offset === length && end === length) return position;
    if (position.offset <= start || position.offset > end) {
      return yield* new BadReply({ operation: "upload-append", reason: "malformed" });
    }
    offset = position.offset;
  }
});
