/** Where a value lies in a file. */
interface Span {
  readonly start: number;
  readonly end: number;
}

const [colon, dictionary, finish, integer, list] = [0x3a, 0x64, 0x65, 0x69, 0x6c] as const;
const maxDepth = 250;

const textOf = (bytes: Uint8Array, { start, end }: Span) =>
  new TextDecoder().decode(bytes.subarray(start, end));

function stringAt(bytes: Uint8Array, at: number): Span | null {
  const digits = bytes.subarray(at, at + 12).indexOf(colon);
  const length = textOf(bytes, { start: at, end: at + digits });
  const start = at + digits + 1;
  const end = start + Number(length);
  return digits > 0 && /^\d+$/.test(length) && end <= bytes.length ? { start, end } : null;
}

/** Where the value at this position ends. Null if it is damaged or cut short. */
function endOf(
  bytes: Uint8Array,
  at: number,
  depth: number,
  onField?: (key: Span, value: Span) => void,
): number | null {
  const kind = bytes[at];
  if (kind === integer) {
    const [number] = /^i-?\d+e/.exec(textOf(bytes, { start: at, end: at + 32 })) ?? [];
    return number ? at + number.length : null;
  }
  if (kind !== list && kind !== dictionary) return stringAt(bytes, at)?.end ?? null;
  let next = at + 1;
  while (bytes[next] !== finish) {
    const key = kind === dictionary ? stringAt(bytes, next) : { start: next, end: next };
    const end = key && depth < maxDepth ? endOf(bytes, key.end, depth + 1) : null;
    if (key === null || end === null) return null;
    onField?.(key, { start: key.end, end });
    next = end;
  }
  return next + 1;
}

/**
 * A torrent's `info`, byte for byte, which is what its hash is made of. Decoding and encoding it again could change
 * that. Null unless the whole file parses.
 */
export function torrentInfoIn(bytes: Uint8Array): Uint8Array | null {
  let info: Uint8Array | null = null;
  const noteInfo = (key: Span, { start, end }: Span) => {
    if (textOf(bytes, key) === "info" && bytes[start] === dictionary) info = bytes.subarray(start, end);
  };
  const end = bytes[0] === dictionary ? endOf(bytes, 0, 0, noteInfo) : null;
  // Some sites add a line break.
  return end !== null && textOf(bytes, { start: end, end: bytes.length }).trim() === "" ? info : null;
}
