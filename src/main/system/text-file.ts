import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { Data, Effect, Result } from "effect";
import { formatBytes } from "../../shared/format.ts";
import { type LocalError, onDisk } from "./local-error.ts";

export class UnreadableText extends Data.TaggedError("UnreadableText")<{ readonly reason: string }> {}

export const lineAt = (text: string, offset: number): number => text.slice(0, offset).split("\n").length;

/**
 * By its byte-order mark. Without one, by the order in which it has line breaks, or else is mostly ASCII.
 * One zero byte proves nothing: 一 in one order is N in the other.
 */
function utf16Order(bytes: Buffer): "le" | "be" | null {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "be";
  if (!bytes.includes(0)) return null;
  const seen = { le: { breaks: 0, ascii: 0 }, be: { breaks: 0, ascii: 0 } };
  for (let at = 0; at + 1 < bytes.length; at += 2) {
    if (bytes[at] !== 0 && bytes[at + 1] !== 0) continue;
    const [tally, code] = bytes[at] === 0 ? [seen.be, bytes[at + 1]] : [seen.le, bytes[at]];
    tally.ascii++;
    if (code === 0x0a || code === 0x0d) tally.breaks++;
  }
  if (seen.le.breaks !== seen.be.breaks) return seen.le.breaks > seen.be.breaks ? "le" : "be";
  return seen.le.ascii * 4 > bytes.length ? "le" : seen.be.ascii * 4 > bytes.length ? "be" : null;
}

// Text-mode tools double the carriage return of a line that already has one.
const withPlainBreaks = (text: string): string => text.replace(/\r\r?\n|\r/g, "\n");

/** What a wrong guess at the encoding leaves, and no editor writes. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for.
const notText = /[\0-\x08\p{Surrogate}]/u;

/** Text as any editor saves it: UTF-8 or UTF-16, with or without a mark. Lines come out ending in "\n". */
export function decodeText(bytes: Buffer): Result.Result<string, UnreadableText> {
  const refuse = (reason: string) =>
    Result.fail(new UnreadableText({ reason: `${reason}. Save it as UTF-8.` }));
  const order = utf16Order(bytes);
  if (order && bytes.length % 2 === 1) return refuse("It looks like UTF-16 that was cut short");
  if (!order && !isUtf8(bytes)) {
    const lines = withPlainBreaks(bytes.toString("latin1")).split("\n");
    const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, "latin1"))) + 1;
    return refuse(`Line ${line} is not UTF-8, and its code page cannot be told`);
  }
  const ordered = order === "be" ? Buffer.from(bytes).swap16() : bytes;
  // Files that were joined have a mark where each began.
  const text = withPlainBreaks(ordered.toString(order ? "utf16le" : "utf8")).replace(/(^|\n)\uFEFF+/g, "$1");
  const odd = text.search(notText);
  if (odd === -1) return Result.succeed(text);
  const what = text[odd] === "\0" ? "zero bytes" : "control codes or damaged characters";
  return refuse(`Line ${lineAt(text, odd)} holds ${what}, so it is not plain text`);
}

/** Stops reading at `limit` bytes, so a wrong file of any size is refused at once. */
export const readText = Effect.fnUntraced(function* (
  source: string | NodeJS.ReadableStream,
  limit: number,
): Effect.fn.Return<string, LocalError | UnreadableText> {
  const isPath = typeof source === "string";
  const bytes = yield* onDisk(isPath ? source : "standard input", async () => {
    const chunks: Buffer[] = [];
    let length = 0;
    for await (const chunk of isPath ? createReadStream(source) : source) {
      length += chunk.length;
      if (length > limit) return null;
      chunks.push(Buffer.from(chunk));
    }
    return Buffer.concat(chunks);
  });
  if (!bytes) {
    return yield* new UnreadableText({
      reason: `It is over the limit of ${formatBytes(limit)}. Use a smaller file.`,
    });
  }
  return yield* Effect.fromResult(decodeText(bytes));
});

export const notAFile = (): UnreadableText =>
  new UnreadableText({ reason: "It is not a regular file. Put a text file in its place." });

/** For a file that is read unasked, where a pipe in its place would be waited on for ever. */
export const readTextFile = (
  path: string,
  limit: number,
): Effect.Effect<string, LocalError | UnreadableText> =>
  Effect.flatMap(
    onDisk(path, () => stat(path)),
    (stats) => (stats.isFile() ? readText(path, limit) : notAFile()),
  );

/** What stands between the quotes of Explorer's "Copy as path". Null for any other line. */
export const quotedIn = (line: string): string | null => /^"(.+)"$/s.exec(line.trim())?.[1] ?? null;

/** The lines of a list, without blank ones or quotes. */
export const listedLines = (text: string): string[] =>
  text
    .split("\n")
    .filter((line) => line.trim() !== "")
    .map((line) => quotedIn(line) ?? line);
