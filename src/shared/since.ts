import { Result } from "effect";

const examples = 'Use a span such as 2h, 90m or "3 days", or a time such as 2026-03-14 or 2026-03-14T09:30.';

const unitSeconds: ReadonlyArray<readonly [RegExp, number]> = [
  [/^(s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, 86_400],
  [/^(w|wks?|weeks?)$/, 604_800],
];
const spanPart = /(\d+(?:\.\d+)?|\.\d+) ?([a-z]+)[ ,]*/gy;
const dateTime = /^(\d{4}-\d\d-\d\d)(?:[t ](\d\d?):(\d\d(?::\d\d(?:\.\d+)?)?) ?(z|[+-]\d\d:?\d\d)?)?$/;

const tidy = (text: string) => text.trim().replace(/\s+/g, " ");

/** "1h30m", "3 days ago". */
function spanMillis(text: string): number | null {
  const span = text.replace(/ ago$/, "").replace(/^an? /, "1 ");
  let [seconds, length] = [0, 0];
  for (const [part, count, unit = ""] of span.matchAll(spanPart)) {
    seconds += Number(count) * (unitSeconds.find(([names]) => names.test(unit))?.[1] ?? Number.NaN);
    length += part.length;
  }
  return length > 0 && length === span.length && !Number.isNaN(seconds) ? seconds * 1000 : null;
}

/** Local time, unless it names a zone. */
function instantOf(text: string): number | null {
  const [, date, hours = "0", rest = "00", zone = ""] = dateTime.exec(text) ?? [];
  // Date.parse would take 30 February for a day in March.
  if (date === undefined || new Date(date).getUTCDate() !== Number(date.slice(8))) return null;
  const instant = Date.parse(`${date}T${hours.padStart(2, "0")}:${rest}${zone.toUpperCase()}`);
  return Number.isNaN(instant) ? null : instant;
}

function midnight(text: string, now: number): number | null {
  const daysBack = ["today", "yesterday"].indexOf(text);
  const today = new Date(now);
  return daysBack < 0
    ? null
    : new Date(today.getFullYear(), today.getMonth(), today.getDate() - daysBack).getTime();
}

/** Reads a time in the past as people type it, in milliseconds since 1970. */
export function parseSince(text: string, now: number): Result.Result<number, string> {
  const typed = tidy(text);
  const lower = typed.toLowerCase();
  const span = spanMillis(lower);
  const since = span === null ? (instantOf(lower) ?? midnight(lower, now)) : Math.round(now - span);
  if (since === null) return Result.fail(`"${typed}" is not a time. ${examples}`);
  return since > now
    ? Result.fail(`"${typed}" is in the future. ${examples}`)
    : Result.succeed(Math.max(0, since));
}

/** Whether the text means the same time whenever it is read. */
export const isFixedTime = (text: string): boolean => instantOf(tidy(text).toLowerCase()) !== null;
