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
