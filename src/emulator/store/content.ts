import { crc32 } from "node:zlib";

export interface Content {
  readonly size: number;
  readonly crc32: number;
  /** Absent when the file is larger than the emulator keeps. */
  readonly bytes: Buffer | undefined;
}

export function hexCrc32(content: Content): string {
  return content.crc32.toString(16).padStart(8, "0");
}

export function withFirstByteFlipped(bytes: Buffer): Buffer {
  const copy = Buffer.from(bytes);
  if (copy.length > 0) copy.writeUInt8(copy.readUInt8(0) ^ 0xff, 0);
  return copy;
}

/** Gathers a file as it arrives. Past `keepUpTo` bytes only the size and checksum are kept. */
export class ContentWriter {
  size = 0;
  #crc32 = 0;
  #chunks: Buffer[] | undefined;
  readonly #keepUpTo: number;

  constructor(keepUpTo: number, expectedSize = 0) {
    this.#keepUpTo = keepUpTo;
    this.#chunks = expectedSize > keepUpTo ? undefined : [];
  }

  write(chunk: Buffer): void {
    // zlib answers 0 for a buffer with no memory behind it, whatever the running value.
    if (chunk.length === 0) return;
    this.size += chunk.length;
    this.#crc32 = crc32(chunk, this.#crc32);
    if (this.size > this.#keepUpTo) this.#chunks = undefined;
    this.#chunks?.push(chunk);
  }

  /** Returns a function that forgets everything written after this call. */
  checkpoint(): () => void {
    const [size, checksum, count] = [this.size, this.#crc32, this.#chunks?.length];
    return () => {
      this.size = size;
      this.#crc32 = checksum;
      this.#chunks = this.#chunks?.slice(0, count);
    };
  }

  finish(): Content {
    const bytes = this.#chunks && Buffer.concat(this.#chunks);
    if (bytes) this.#chunks = [bytes];
    return { size: this.size, crc32: this.#crc32, bytes };
  }
}

/** Multiplies two polynomials modulo CRC-32's, in its reflected bit order. */
function multiply(left: number, right: number): number {
  let product = 0;
  let shifted = right;
  for (let bit = 31; bit >= 0; bit--) {
    if ((left >>> bit) & 1) product ^= shifted;
    shifted = (shifted >>> 1) ^ (shifted & 1 ? 0xedb88320 : 0);
  }
  return product >>> 0;
}

/** The checksum of two pieces end to end, without their bytes: first × x^(8 × size) + second. */
function joinCrc32(first: number, second: Content): number {
  let result = first;
  // x^8, in reflected bit order.
  let power = 0x00800000;
  for (let remaining = second.size; remaining > 0; remaining = Math.floor(remaining / 2)) {
    if (remaining % 2 === 1) result = multiply(result, power);
    power = multiply(power, power);
  }
  return (result ^ second.crc32) >>> 0;
}

export function joinContents(parts: Content[], keepUpTo: number): Content {
  const size = parts.reduce((sum, part) => sum + part.size, 0);
  const bytes = size > keepUpTo ? undefined : Buffer.concat(parts.flatMap((part) => part.bytes ?? []));
  return { size, crc32: parts.reduce(joinCrc32, 0), bytes };
}

export function contentOf(data: string | Uint8Array, keepUpTo: number): Content {
  const writer = new ContentWriter(keepUpTo);
  writer.write(Buffer.from(data));
  return writer.finish();
}
