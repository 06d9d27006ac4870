import { mkdirSync, renameSync, utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/engine.ts";
import { expectFiles, inSync, numbered, transfers } from "../support/expect-files.ts";
import { startSyncHarness } from "../support/sync.ts";

const two = { "a.txt": "a", "d/b.txt": "b" };

test("the last chunk is stored but the reply is lost", async () => {
  const h = await inSync("two-way", two);
  h.emulator.inject({ method: "PATCH", times: 2, action: { type: "lose-answer" } });
  h.write("new.txt", "new");
  h.write("a.txt", "edited");
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: { ...two, "new.txt": "new", "a.txt": "edited" }, remoteTrash: { "a.txt": "a" } });
  expect(transfers(h)).toBe(2);
});

test("ten parallel uploads need the same new folder", async () => {
  const h = await inSync("backup", {});
  const tree = numbered(10, "x/y/");
  for (const [path, text] of Object.entries(tree)) h.write(path, text);
  h.emulator.inject({ path: /create-folder/, action: { type: "lose-answer" } });
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: tree });
  expect(h.account.folders()).toEqual(["Sync", "Sync/x", "Sync/x/y"]);
});

test.each(["backup", "mirror", "two-way", "download"] as const)(
  "pairing two folders that already match, as %s",
  async (mode) => {
    const h = await inSync(mode, { ...two, empty: "" });
    expect(await h.atRest()).toMatchObject({ state: "up-to-date", files: 3, conflicts: 0 });
    expectFiles(h, { both: { ...two, empty: "" } });
    expect(transfers(h)).toBe(0);
  },
);

test("times move by 1 hour or 2 seconds; same bytes", async () => {
  const h = await inSync("two-way", two);
  for (const [path, shift] of Object.entries({ "a.txt": 3_600_000, "d/b.txt": 2000 })) {
    const time = new Date(h.clock.now() - 3_600_000 - shift);
    utimesSync(h.path(path), time, time);
  }
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: two });
  expect(transfers(h)).toBe(0);
});

test("a folder of 1,000 files is renamed", async () => {
  const tree = numbered(1000, "old/");
  const under = (folder: string) =>
    Object.fromEntries(Object.entries(tree).map(([path, text]) => [path.replace("old", folder), text]));
  const h = await inSync("two-way", tree);
  renameSync(h.path("old"), h.path("here"));
  expect(await h.sync()).toMatchObject({ state: "up-to-date", held: null });
  expectFiles(h, { both: under("here") });
  h.account.move("Sync/here", "Sync/there");
  expect(await h.sync()).toMatchObject({ state: "up-to-date", held: null });
  expectFiles(h, { both: under("there") });
  expect([transfers(h), h.count("POST", "/v2/files/rename")]).toEqual([0, 1]);
});

test("our own download fires the watcher", async () => {
  const h = await inSync("two-way", { "a.txt": "old" });
  for (const [path, text] of Object.entries(two)) h.account.write(`Sync/${path}`, text);
  await h.sync();
  // Events come in order, so once this one has been acted on, the download's have too.
  h.write("later.txt", "later");
  await h.settle(() => h.account.find("Sync/later.txt") !== undefined);
  await h.sync();
  expectFiles(h, { both: { ...two, "later.txt": "later" }, remoteTrash: { "a.txt": "old" } });
  expect(h.count("POST", "/files")).toBe(1);
});

test("download-only; the user moves a finished file away", async () => {
  const h = await inSync("download", two);
  for (const name of ["a.txt", "d"]) renameSync(h.path(name), `${h.path()}-${name}`);
  await h.sync();
  await h.restart();
  h.account.move("Sync/a.txt", "Sync/renamed.txt");
  h.account.write("Sync/d/new.txt", "new");
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: { "d/new.txt": "new" }, there: { "renamed.txt": "a", "d/b.txt": "b" } });
});

test("a new pair overlaps another", async () => {
  const h = await startSyncHarness();
  mkdirSync(h.path("inner"));
  await h.pair("two-way");
  for (const [local, remote] of [
    [h.path(), "Other"],
    [h.path("inner"), "Other"],
    [h.path(".."), "Other"],
    [scratchFolder(), "Sync/inner"],
    [scratchFolder(), ""],
  ] as const) {
    await expect(h.ask("folders.add", { local, remote, mode: "two-way" })).rejects.toMatchObject({
      problem: { code: "usage", message: expect.stringMatching(/overlap|pair/) },
    });
  }
  expect((await h.status()).folders).toHaveLength(1);
  expectFiles(h, {});
});

test("a file is moved over another on put.io", async () => {
  const h = await inSync("two-way", { draft: "new", final: "old" });
  h.account.remove("Sync/final");
  h.account.move("Sync/draft", "Sync/final");
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: { final: "new" }, remoteTrash: { final: "old" } });
  expect(transfers(h)).toBe(0);
});

test("a folder is renamed on put.io to a name that a new local one has", async () => {
  const h = await inSync("two-way", { "d/a.txt": "a" });
  h.write("e/b.txt", "b");
  h.account.move("Sync/d", "Sync/e");
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: { "e/a.txt": "a", "e/b.txt": "b" } });
  expect(h.account.folders("Sync")).toEqual(["Sync/e"]);
});

test("a file is moved on put.io to a name that a newer one then takes too", async () => {
  const h = await inSync("two-way", { draft: "older" });
  h.account.move("Sync/draft", "Sync/final");
  h.account.write("Sync/final", "newer", { duplicate: true });
  expect(await h.sync()).toMatchObject({ state: "attention", troubled: 1 });
  expect((await h.status()).totals.failed.files).toBe(0);
  expect(Object.fromEntries(h.local())).toEqual({ draft: "older", final: "newer" });
});
