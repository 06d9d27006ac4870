import type { IncomingMessage } from "node:http";
import { MessageChannel, type MessagePort } from "node:worker_threads";
import type { PieceStore } from "./body-reader.ts";

// Node makes two new buffers for every 16 KiB that arrives, and collecting them costs more than the download itself.
// So a download's bytes are copied into blocks that are used again, and Node's buffers are freed at once.

const blockBytes = 256 * 1024;
const mostSpareBlocks = 64;
const spareBlocks: Buffer[] = [];

const spent = new Set<ArrayBuffer>();
let closedPort: MessagePort | undefined;

/** Node 20 lacks `ArrayBuffer.transfer`. Transferring a buffer to a closed port frees it too. */
function free({ buffer, length }: Buffer): void {
  if (!(buffer instanceof ArrayBuffer) || length === 0 || buffer.byteLength !== length) return;
  if (spent.add(buffer).size < 32) return;
  closedPort ??= new MessageChannel().port1;
  closedPort.close();
  closedPort.postMessage(null, [...spent]);
  spent.clear();
}

export function blockStore(message: IncomingMessage): PieceStore {
  /** From the oldest that may still be in use. */
  const blocks: Buffer[] = [];
  /** Counted from the start of the first of them. */
  let [taken, added] = [0, 0];

  const { socket } = message;
  // This runs after the parser has seen the chunk. Whatever the message still holds might point into it.
  const freeChunk = (chunk: Buffer) => message.readableLength === 0 && free(chunk);
  socket.on("data", freeChunk);
  for (const event of ["end", "close"])
    message.prependOnceListener(event, () => socket.off("data", freeChunk));

  return {
    add: (piece) => {
      for (let copied = 0; copied < piece.length; ) {
        const index = Math.floor(added / blockBytes);
        blocks[index] ??= spareBlocks.pop() ?? Buffer.allocUnsafeSlow(blockBytes);
        const count = piece.copy(blocks[index], added % blockBytes, copied);
        [copied, added] = [copied + count, added + count];
      }
      free(piece);
    },
    take: () => {
      const start = taken % blockBytes;
      const piece = blocks[Math.floor(taken / blockBytes)]?.subarray(start, start + added - taken);
      taken += piece?.length ?? 0;
      return piece?.length ? piece : undefined;
    },
    recycle: () => {
      const isOver = message.readableEnded && taken === added;
      for (const block of blocks.splice(0, isOver ? blocks.length : Math.floor(taken / blockBytes))) {
        if (spareBlocks.length < mostSpareBlocks) spareBlocks.push(block);
        [taken, added] = [Math.max(0, taken - blockBytes), Math.max(0, added - blockBytes)];
      }
    },
  };
}
