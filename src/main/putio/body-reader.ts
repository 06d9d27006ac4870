import type { IncomingMessage } from "node:http";
import { Effect } from "effect";
import { errorCode } from "../system/local-error.ts";
import { NetworkError } from "./errors.ts";

/** Read ahead of the consumer. TLS gives 16 KiB at a time, and stopping the socket for each piece is costly. */
const aheadBytes = 512 * 1024;

/** Holds what has arrived of a body until it is read. */
export interface PieceStore {
  add(piece: Buffer): void;
  take(): Buffer | undefined;
  /** The pieces that were taken are no longer needed, and may be overwritten. */
  recycle(): void;
}

export function pieceList(): PieceStore {
  const pieces: Buffer[] = [];
  return { add: (piece) => void pieces.push(piece), take: () => pieces.shift(), recycle: () => {} };
}

/** Gives an effect that reads the next piece of the body, or null at its end. */
export function bodyReader(
  message: IncomingMessage,
  store: PieceStore,
): Effect.Effect<Buffer | null, NetworkError> {
  let bytes = 0;
  let waiting: ((next: typeof read) => void) | null = null;

  const hasNews = () => bytes > 0 || message.readableEnded || message.destroyed;

  function wake(): void {
    const resume = waiting;
    waiting = null;
    resume?.(read);
  }

  const read: Effect.Effect<Buffer | null, NetworkError> = Effect.suspend(() => {
    const piece = store.take();
    if (piece) {
      bytes -= piece.length;
      if (bytes === 0 && message.isPaused()) message.resume();
      return Effect.succeed(piece);
    }
    if (message.readableEnded) return Effect.succeed(null);
    if (message.destroyed) return Effect.fail(new NetworkError({ code: errorCode(message.errored) }));
    return Effect.callback((resume) => {
      waiting = resume;
      // The fiber may have yielded since it looked.
      if (hasNews()) wake();
    });
  });

  message.on("end", wake).on("close", wake);
  message.on("data", (piece: Buffer) => {
    // All that arrives in one turn of the event loop is read together.
    if (bytes === 0 && waiting) setImmediate(wake);
    bytes += piece.length;
    store.add(piece);
    if (bytes < aheadBytes) return;
    if (waiting) wake();
    else message.pause();
  });
  return read;
}
