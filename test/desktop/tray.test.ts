import { expect, test } from "vitest";
import { replaceMenuAt } from "../../src/main/desktop/menu-pace.ts";
import { describeProgress } from "../../src/main/desktop/tray-figures.ts";
import { Totals } from "../../src/shared/transfer.ts";

const shown = { choices: "Pause", figures: "9 left", setAt: 1000, choicesSince: -60_000, openedAt: null };

test("figures replace the menu at a pace, new choices at once, and nothing does while it is open", () => {
  const [counted, paused] = [
    { ...shown, figures: "8 left" },
    { ...shown, choices: "Resume" },
  ];
  expect(replaceMenuAt(shown, shown, "win32")).toBeNull();
  expect(replaceMenuAt(shown, counted, "win32")).toBe(2000);
  expect(replaceMenuAt(shown, counted, "linux")).toBe(31_000);
  expect(replaceMenuAt({ ...shown, choicesSince: -3000 }, counted, "linux")).toBe(5000);
  expect(replaceMenuAt(shown, paused, "linux")).toBe(1000);
  expect(replaceMenuAt({ ...shown, openedAt: 5000 }, paused, "darwin")).toBe(65_000);
});

const statusWith = (tallies: object, done: number) => ({
  totals: {
    ...Object.fromEntries(Object.keys(Totals.fields).map((key) => [key, { files: 0, bytes: 0 }])),
    ...tallies,
  },
  progress: { done, total: 1000 },
  bytesPerSecond: 2,
});
const one = { files: 1, bytes: 300 };

test.for([
  [{ active: one }, 400, "working", "40% done, 5 min left"],
  [{ active: one, paused: one }, 640, "working", "64% done, 30 s left"],
  [{ active: one }, 1000, "working", "99% done"],
  [{ waiting: one }, 400, "working", "40% done"],
  [{ queued: one }, 400, "paused", "40% done"],
  [{ transferred: one }, 1000, "idle", null],
] as const)("%j at %i bytes while %s reads %j", ([tallies, done, activity, words]) => {
  expect(describeProgress(statusWith(tallies, done), activity)).toBe(words);
});
