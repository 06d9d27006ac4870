import { mkdirSync, renameSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { expectFiles, inSync, type Tree, transfers } from "../../support/expect-files.ts";
import type { SyncHarness } from "../../support/sync.ts";

type Renames = [from: string, to: string][];

const episodes = (count: number): Tree =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`E${n + 1}`, `episode ${n + 1}`]));
const shift = (count: number): Renames =>
  Array.from({ length: count }, (_, n) => [`E${count - n}`, `E${count - n + 1}`]);
const swap = (a: string, b: string): Renames => [
  [a, "spare"],
  [b, a],
  ["spare", b],
];

const stories: Record<string, [Tree, Renames]> = {
  "five names move up by one": [episodes(5), shift(5)],
  "twenty names go round": [episodes(20), [...shift(20), ["E21", "E1"]]],
  "two files in two folders swap": [{ "d/a": "first", "e/b": "the second" }, swap("d/a", "e/b")],
  "two folders swap": [{ "d/a": "1", "d/b": "2", "e/a": "3" }, swap("d", "e")],
  "a file and a folder swap": [{ a: "file", "b/c": "inner" }, swap("a", "b")],
  "a chain ends at a former folder's name": [
    { "d/x": "1", a: "2", b: "3" },
    [
      ["d", "z"],
      ["a", "d"],
      ["b", "a"],
    ],
  ],
  "equal files move up by one": [{ E1: "w", E2: "xx", E3: "xx", E4: "yyy" }, shift(4)],
};

function rearrange(h: SyncHarness, side: string, renames: Renames) {
  for (const [from, to] of renames) {
    if (side === "remote") {
      if (h.account.find(`Sync/${to}`)) h.account.remove(`Sync/${to}`);
      h.account.move(`Sync/${from}`, `Sync/${to}`);
    } else {
      mkdirSync(dirname(h.path(to)), { recursive: true });
      renameSync(h.path(from), h.path(to));
    }
  }
  return Object.fromEntries(side === "remote" ? h.there() : h.local());
}

const sides = [
  { mode: "mirror", side: "local" },
  { mode: "two-way", side: "remote" },
] as const;

test.each(sides.flatMap((choice) => Object.keys(stories).map((story) => ({ ...choice, story }))))(
  "$story on the $side side, and no bytes are sent",
  async ({ mode, side, story }) => {
    const [tree, renames] = stories[story];
    const h = await inSync(mode, tree);
    let both = {};
    await h.restart(() => {
      both = rearrange(h, side, renames);
    });
    expect(await h.sync()).toMatchObject({ state: "up-to-date", conflicts: 0 });
    expectFiles(h, { both });
    expect(transfers(h)).toBe(0);
  },
);

test.each(sides)(
  "logs rotate on the $side side: the oldest is replaced, and can be had back",
  async ({ mode, side }) => {
    const h = await inSync(mode, episodes(4));
    const both = rearrange(h, side, shift(3));
    expect(await h.sync()).toMatchObject({ state: "up-to-date" });
    expectFiles(h, { both, remoteTrash: { E4: "episode 4" } });
    expect((await h.ask("history.list", { id: h.id, limit: 10 })).rows).toMatchObject([
      { path: "E4", change: "replaced" },
    ]);
    expect(transfers(h)).toBe(0);
  },
);

test("with put.io's trash off, a move replaces nothing there unasked", async () => {
  const h = await inSync("mirror", episodes(2), { trashEnabled: false });
  const local = rearrange(h, "local", shift(1));
  expect(await h.sync()).toMatchObject({ state: "held", held: { isTrashOff: true } });
  expectFiles(h, { local, there: episodes(2) });
});

test.each([0, 1, 2])("a swap sends no bytes although rename %i loses its answer", async (skip) => {
  const h = await inSync("two-way", episodes(2));
  h.emulator.inject({ path: /rename/, skip, action: { type: "lose-answer" } });
  const both = rearrange(h, "local", swap("E1", "E2"));
  expect(await h.sync()).toMatchObject({ state: "up-to-date", conflicts: 0 });
  expectFiles(h, { both });
  expect(transfers(h)).toBe(0);
});

test("a swap sends no bytes although a kill left its first rename unrecorded", async () => {
  const h = await inSync("two-way", episodes(2));
  let both = {};
  await h.restart(() => {
    both = rearrange(h, "local", swap("E1", "E2"));
    h.account.move("Sync/E1", "Sync/E1 (renaming)");
  });
  expect(await h.sync()).toMatchObject({ state: "up-to-date", conflicts: 0 });
  expectFiles(h, { both });
  expect(transfers(h)).toBe(0);
});

test.each(sides)(
  "a swap on the $side side passes over interim names that synced files have",
  async ({ mode, side }) => {
    const h = await inSync(mode, { ...episodes(2), "E1 (renaming)": "one", "E2 (renaming)": "two" });
    let both = {};
    await h.restart(() => {
      both = rearrange(h, side, swap("E1", "E2"));
    });
    expect(await h.sync()).toMatchObject({ state: "up-to-date", conflicts: 0 });
    expectFiles(h, { both });
    expect(transfers(h)).toBe(0);
  },
);

test("a chain of renames waits for one that has to be tried again", async () => {
  const h = await inSync("mirror", episodes(5));
  h.emulator.inject({ path: /rename/, skip: 1, times: 2, action: { type: "status", status: 500 } });
  const both = rearrange(h, "local", shift(5));
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both });
  expect(transfers(h)).toBe(0);
});
