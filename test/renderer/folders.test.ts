import { expect, test } from "vitest";
import { localFileOf } from "../../src/renderer/transfers/row-places.ts";
import { shortPath } from "../../src/renderer/ui/short-path.ts";
import { pairName, pairNotices } from "../../src/shared/pair-notice.ts";
import { describePairState, pairNeedsALook, pairNeedsAttention } from "../../src/shared/pair-wording.ts";
import { problem } from "../../src/shared/problem.ts";

const calm = { id: "a", local: "/Notes", state: "up-to-date", held: null, problem: null, troubled: 0 };
const stopped = { ...calm, state: "stopped", problem: problem("gone", "It is gone.", "Bring it back.") };
const rechecking = { ...stopped, state: "scanning" };

test.each([
  ["/home/me/a\\b", "a\\b"],
  ["C:\\Users\\me\\Notes", "Notes"],
  ["D:\\", "D:"],
  ["/", "/"],
])("%s is called %s", (local, name) => {
  expect(pairName({ local })).toBe(name);
});

test.each([
  ["/home/me/Notes", "/home/me", "~/Notes"],
  ["/home/me", "/home/me", "~"],
  ["/home/meg/Notes", "/home/me", "/home/meg/Notes"],
  ["/Notes", "/", "/Notes"],
  ["C:\\Users\\me", null, "C:\\Users\\me"],
])("%s with the home %s is shown as %s", (path, home, shown) => {
  expect(shortPath(path, home)).toBe(shown);
});

test("a stopped pair stays flagged while it is checked again, and not while it is paused", () => {
  const pairs = [calm, stopped, rechecking, { ...stopped, state: "paused" }];
  expect(pairs.map(pairNeedsAttention)).toEqual([false, true, true, false]);
});

test("a pair that stops is told of once, however often it is checked again", () => {
  const history = [calm, stopped, rechecking, stopped, calm, stopped];
  const counts = history.slice(1).map((pair, index) => pairNotices([history[index]], [pair]).length);
  expect(counts).toEqual([1, 0, 0, 0, 1]);
});

test("each new conflict is told of, with its pair to open, and is flagged without failing a command", () => {
  const [one, two] = [1, 2].map((conflicts) => ({ ...calm, conflicts }));
  expect([pairNotices([one], [two]), pairNotices([two], [two]), pairNotices([two], [one])]).toEqual([
    [expect.objectContaining({ title: "Notes has 2 conflicts to settle", item: "a" })],
    [],
    [],
  ]);
  expect([pairNeedsALook(one), pairNeedsAttention(one)]).toEqual([true, false]);
});

test("a pair says that it is syncing only with something to sync", () => {
  expect([0, 2].map((filesLeft) => describePairState({ ...calm, state: "syncing", filesLeft }))).toEqual([
    "Looking for changes",
    "Syncing, 2 items left",
  ]);
});

test.each([
  ["download", "sending", null],
  ["download", "done", "/Notes 2/a"],
  ["delete-local", "failed", "/Notes 2/a"],
  ["delete-local", "done", null],
  ["move", "done", "/Notes 2/in/b"],
])("a %s that is %s shows %s", (kind, state, path) => {
  const job = { kind, localPath: "/Notes 2/a", movesTo: "in/b", transfer: { state } };
  expect(localFileOf(job, ["/Notes", "/Notes 2"])).toBe(path);
});
