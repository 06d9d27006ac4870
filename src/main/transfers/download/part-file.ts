import { constants } from "node:fs";
import { chmod, type FileHandle, lstat, open } from "node:fs/promises";
import { Effect, type Scope } from "effect";
import type { Range } from "../../disk/range-reader.ts";
import { openSource } from "../../disk/source-file.ts";
import type { NetworkError } from "../../putio/errors.ts";
import type { HttpReply } from "../../putio/transport.ts";
import { type LocalError, onDisk } from "../../system/local-error.ts";
import type { JobError } from "../errors.ts";
import type { Attempt } from "../queue/attempt.ts";

/** The temporary file that a download fills. */
export interface PartFile {
  use<A>(call: (file: FileHandle) => Promise<A>): Effect.Effect<A, LocalError>;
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

async function writeWhole(
  file: FileHandle,
  pieces: Buffer[],
  position: number,
  length: number,
): Promise<void> {
  let written = (await file.writev(pieces, position)).bytesWritten;
  // A short write is how a disk says that it is filling up. Writing the rest brings out the error.
  while (written < length) {
    written += (await file.write(Buffer.concat(pieces), written, length - written, position + written))
      .bytesWritten;
  }
}

/** `mode` holds from the start, and also for a file that was begun with another. */
async function openToFill(path: string, mode: number | null): Promise<FileHandle> {
  const flags = constants.O_RDWR | constants.O_CREAT | constants.O_NOFOLLOW;
  const file = await open(path, flags, mode ?? undefined).catch(async (cause) => {
    // Begun for a read-only file, it must be writable for the moment that it takes to open it.
    if (!(await lstat(path).catch(() => null))?.isFile()) throw cause;
    await chmod(path, 0o600);
    return open(path, flags);
  });
  // Some disks have no modes.
  if (mode !== null) await file.chmod(mode).catch(() => {});
  return file;
}

export const openPartFile = Effect.fnUntraced(function* (
  attempt: Attempt,
  path: string,
  mode: number | null,
): Effect.fn.Return<PartFile, LocalError, Scope.Scope> {
  const file = yield* Effect.acquireRelease(
    onDisk(path, () => openToFill(path, mode)),
    (opened) => Effect.ignore(onDisk(path, () => opened.close())),
  );
  const use: PartFile["use"] = (call) => onDisk(path, () => call(file));

  const fill: PartFile["fill"] = Effect.fnUntraced(function* ({ start, end }, read, on) {
    let position = start;
    let pieces: Buffer[] = [];
    let length = 0;
    const flush = Effect.gen(function* () {
      const [batch, bytes] = [pieces, length];
      [pieces, length] = [[], 0];
      // Were it left to finish by itself, it could land after the file has been truncated for another try.
      yield* Effect.uninterruptible(use(() => writeWhole(file, batch, position, bytes)));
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
    use,
    fill,
    crc32: Effect.scoped(Effect.flatMap(openSource(path, { followLink: false }), (part) => part.crc32)),
  };
});
