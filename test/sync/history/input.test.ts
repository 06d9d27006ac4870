import { Result } from "effect";
import { expect, test } from "vitest";
import { parseSince } from "../../../src/shared/since.ts";
import { parseSize } from "../../../src/shared/size.ts";

const now = new Date(2026, 2, 14, 12).getTime();
const hour = 3_600_000;

test.for([
  ["2h", now - 2 * hour],
  ["90m", now - 1.5 * hour],
  ["1h30m", now - 1.5 * hour],
  [" 3  Days ago", now - 72 * hour],
  ["an hour", now - hour],
  ["yesterday", new Date(2026, 2, 13).getTime()],
  ["2026-03-01", new Date(2026, 2, 1).getTime()],
  ["2026-03-14 9:30", now - 2.5 * hour],
  ["2026-03-01T09:30:15.250Z", Date.UTC(2026, 2, 1, 9, 30, 15, 250)],
  ["2026-03-01T09:30+02:00", Date.UTC(2026, 2, 1, 7, 30)],
] as const)("--since %s", ([text, time]) => {
  expect(parseSince(text, now)).toEqual(Result.succeed(time));
});

test.for([
  "",
  "2",
  "-2h",
  "2 months",
  "2h junk",
  "2026-02-30",
  "2026-03-01T25:00",
  "2027-01-01",
  "03/01/2026",
])("--since %j is refused", (text) => expect(Result.isFailure(parseSince(text, now))).toBe(true));

test("a size limit is read as people type it", () => {
  const sizes = ["10 GB", "1.5g", "500MiB", "4096", "0", "10", "-1 GB", "lots", ""];
  expect(sizes.map((text) => Result.getOrNull(parseSize(text)))).toEqual([
    ...[10 * 2 ** 30, 1.5 * 2 ** 30, 500 * 2 ** 20, 4096, 0],
    ...[null, null, null, null],
  ]);
});
