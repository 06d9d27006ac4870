import { Effect, type Scope } from "effect";
import type { Opened } from "../../disk/calls.ts";
import type { Handle } from "../../disk/disk.ts";
import type { Range } from "../../disk/range-reader.ts";
import { openSource } from "../../disk/source-file.ts";
import { openToFill } from "../../disk/write.ts";
import type { NetworkError } from "../../putio/errors.ts";
import type { HttpReply } from "../../putio/transport.ts";
import type { LocalError } from "../../system/local-error.ts";
import type { JobError } from "../errors.ts";
import type { Attempt } from "../queue/attempt.ts";

/** The temporary file that a download fills. */
export interface PartFile extends Opened {
  /** Of all that it holds, read from the disk. */
  readonly crc32: Effect.Effect<string, JobError>;
  /** Writes a reply's body into a range. Whatever came before a connection broke is kept. */
  fill<E>(
    range: Range,
    read: HttpReply["read"],
    on: { piece?(piece: Buffer): void; written(bytes: number): Effect.Effect<void, E> },
  ): Effect.Effect<void, E | LocalError | NetworkError>;
}

const writeBytes = 256 * 1024;

async function writeWhole(file: Handle, pieces: Buffer[], position: number, length: number): Promise<void> {
  let written = (await file.writev(pieces, position)).bytesWritten;
  // A short write is how a disk says that it is filling up. Writing the rest brings out the error.
  while (written < length) {
    written += (await file.write(Buffer.concat(pieces), written, length - written, position + written))
      .bytesWritten;
  }
}

export const openPartFile = Effect.fnUntraced(function* (
  attempt: Attempt,
  path: string,
  mode: number | null,
): Effect.fn.Return<PartFile, LocalError, Scope.Scope> {
  const opened = yield* openToFill(path, mode);

  const fill: PartFile["fill"] = Effect.fnUntraced(function* ({ start, end }, read, on) {
    let position = start;
    let pieces: Buffer[] = [];
    let length = 0;
    const flush = Effect.gen(function* () {
      const [batch, bytes] = [pieces, length];
      [pieces, length] = [[], 0];
      // Were it left to finish by itself, it could land after the file has been truncated for another try.
      yield* Effect.uninterruptible(opened.use((file) => writeWhole(file, batch, position, bytes)));
      position += bytes;
      yield* on.written(bytes);
    });

    const readOrKeep = Effect.tapError(read, () => Effect.ignore(flush));
    for (let received = yield* readOrKeep; received !== null; received = yield* readOrKeep) {
      // What runs past the end would overwrite the next range, or fill the disk.
      const room = end - position - length;
      const piece = received.length > room ? received.subarray(0, room) : received;
      yield* attempt.throttle.take(piece.length);
      on.piece?.(piece);
      pieces.push(piece);
      length += piece.length;
      attempt.moved(piece.length);
      if (piece !== received) break;
      if (length >= writeBytes) yield* flush;
    }
    yield* flush;
  });

  return {
    ...opened,
    fill,
    crc32: Effect.scoped(Effect.flatMap(openSource(path, { followLink: false }), (part) => part.crc32)),
  };
});
