import { Result } from "effect";

const sizePattern = /^(\d+(?:\.\d+)?|\.\d+)\s*(?:([kmgt])i?)?(?:b|bytes?)?$/i;
const examples = "Use a size such as 500 MB or 10 GB, or 0 for no limit.";

/** Reads a size limit as people type it, in bytes with k = 1024. Zero means no limit. */
export function parseSize(text: string): Result.Result<number, string> {
  const typed = text.trim().replace(/\s+/g, " ");
  if (/^unlimited$/i.test(typed)) return Result.succeed(0);
  const [, number, prefix] = sizePattern.exec(typed) ?? [];
  if (number === undefined) return Result.fail(`"${typed}" is not a size. ${examples}`);
  const bytes = Math.ceil(Number(number) * 1024 ** (prefix ? "kmgt".indexOf(prefix.toLowerCase()) + 1 : 0));
  // A bare "10" is far more likely to be a forgotten unit than a wish to keep nothing.
  if (bytes > 0 && bytes < 1024) return Result.fail(`"${typed}" is under 1 KiB. ${examples}`);
  return Number.isSafeInteger(bytes)
    ? Result.succeed(bytes)
    : Result.fail(`"${typed}" is too large. ${examples}`);
}
