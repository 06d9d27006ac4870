import { crc32 as byZlib } from "node:zlib";

/** Below this, the native module would not pay for its loading. */
const longRunBytes = 256 * 1024;
let fastest: (bytes: Buffer, from: number) => number = byZlib;
let hasAskedForNative = false;

/** The native module uses the processor's own instructions, and is three times as fast. zlib serves where it is missing. */
export function crc32(bytes: Buffer, from = 0): number {
  if (bytes.length >= longRunBytes && !hasAskedForNative) {
    hasAskedForNative = true;
    import("@node-rs/crc32").then(
      (native) => {
        fastest = native.crc32;
      },
      () => {},
    );
  }
  // zlib answers 0 for a buffer with no memory behind it, whatever the running value.
  return bytes.length === 0 ? from : fastest(bytes, from);
}

/** CRC-32's polynomial, lowest power first. */
const polynomial = 0xedb88320;
const one = 0x80000000;

function times(a: number, b: number): number {
  let product = 0;
  for (let [term, shifted] = [one, b]; term !== 0; term >>>= 1) {
    if (a & term) product ^= shifted;
    shifted = shifted & 1 ? (shifted >>> 1) ^ polynomial : shifted >>> 1;
  }
  return product >>> 0;
}

/** What appending this many bytes multiplies a checksum by. */
function shiftBy(bytes: number): number {
  if (bytes === 0) return one;
  const half = shiftBy(Math.floor(bytes / 2));
  return times(times(half, half), bytes % 2 === 1 ? one >>> 8 : one);
}

/** The CRC32 of two runs of bytes end to end, from the CRC32 of each. */
export const combineCrc32 = (first: number, second: number, secondLength: number): number =>
  (times(first, shiftBy(secondLength)) ^ second) >>> 0;
