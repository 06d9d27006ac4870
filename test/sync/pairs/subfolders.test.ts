import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectFiles, holdNext, inSync, numbered, transfers } from "../../support/expect-files.ts";
import { startSyncHarness } from "../../support/sync.ts";

const top = { "top.txt": "top" };
const raw = { "Raw/a.txt": "aaa", "Raw/deep/b.txt": "bbbb" };

test("subfolders of both sides are listed with their sizes, before there is a pair", async () => {
  const h = await startSyncHarness();
  for (const [path, text] of Object.entries({ ...top, ...raw, "lost+found/x": "x" })) h.write(path, text);
  h.account.write("Sync/Raw/c.txt", "12345");
  h.account.write("Sync/Films/d.txt", "12");
  const places = { local: h.path(), remote: "Sync" };
  expect((await h.ask("folders.subfolders", { ...places, measures: true })).subfolders).toEqual([
    { name: "Films", path: "Films", local: null, remote: { bytes: 2 } },
    { name: "Raw", path: "Raw", local: { bytes: 7 }, remote: { bytes: 5 } },
  ]);
  expect((await h.ask("folders.subfolders", { ...places, path: "Raw" })).subfolders).toEqual([
    { name: "deep", path: "Raw/deep", local: { bytes: null }, remote: null },
  ]);
});

test("what is excluded from the start goes neither way, whatever the ignore rules say", async () => {
  const h = await startSyncHarness();
  for (const [path, text] of Object.entries({ ...top, ...raw })) h.write(path, text);
  h.write(".putawayignore", "!Raw\n!Raw/**");
  h.account.write("Sync/Films/d.txt", "d");
  await expect(h.pair("two-way", { exclude: ["raw"] })).rejects.toMatchObject({
    problem: { code: "usage", message: expect.stringContaining('no subfolder "raw"') },
  });
  await h.pair("two-way", { exclude: ["/Raw/", "Raw/deep", "Films"] });
  expectFiles(h, {
    both: top,
    local: { ...raw, ".putawayignore": "!Raw\n!Raw/**" },
    there: { "Films/d.txt": "d" },
  });
  expect(await h.folder()).toMatchObject({ state: "up-to-date", skipped: 0, exclude: ["Films", "Raw"] });
});

test.each([
  ["two-way", true],
  ["download", true],
  ["mirror", false],
] as const)(
  "%s: what goes here while excluded is no delete, with or without a pass",
  async (mode, fetches) => {
    const h = await inSync(mode, { ...top, ...raw });
    for (const isPaused of [true, false]) {
      await h.ask(isPaused ? "folders.pause" : "folders.resume", { id: h.id });
      await h.ask("folders.set", { id: h.id, exclude: ["Raw"] });
      rmSync(h.path("Raw"), { recursive: true, force: true });
      await h.sync();
      expectFiles(h, { both: top, there: raw });
      await h.ask("folders.set", { id: h.id, exclude: [] });
      await h.ask("folders.resume", { id: h.id });
      expect(await h.sync()).toMatchObject({ state: "up-to-date" });
      expectFiles(h, fetches ? { both: { ...top, ...raw } } : { both: top, there: raw });
    }
  },
);

test("a folder that is included again sends only what has changed, and put.io's deletes are not followed", async () => {
  const h = await inSync("two-way", { ...raw, "Raw/same.txt": "same" });
  await h.ask("folders.set", { id: h.id, exclude: ["Raw"] });
  h.write("Raw/a.txt", "edited");
  h.account.remove("Sync/Raw/deep/b.txt");
  await h.sync();
  expect(transfers(h)).toBe(0);
  await h.ask("folders.set", { id: h.id, exclude: [] });
  expect(await h.sync()).toMatchObject({ conflicts: 0 });
  const after = Object.entries({ ...raw, "Raw/a.txt": "edited", "Raw/same.txt": "same" });
  expect([h.local(), h.there().sort(), h.localTrash(), transfers(h)]).toEqual([after, after, [], 2]);
});

test("an exclusion that is written into the settings by hand works the same", async () => {
  const h = await inSync("download", { ...top, ...raw });
  const file = join(h.home, "settings.json");
  const settings = JSON.parse(readFileSync(file, "utf8"));
  const withExclude = (exclude: string[]) => () =>
    writeFileSync(file, JSON.stringify({ ...settings, folders: [{ ...settings.folders[0], exclude }] }));
  rmSync(h.path("Raw"), { recursive: true });
  await h.restart(withExclude(["Raw/"]));
  await h.settle();
  await h.restart(withExclude([]));
  await h.settle();
  expectFiles(h, { both: { ...top, ...raw } });
});

test("only copies that put.io has are trashed here, and they come back when included", async () => {
  const h = await inSync("two-way", { ...top, ...raw, "Raw/edited.txt": "old", "Raw/lost.txt": "lost" });
  const trash = () => h.ask("folders.trashExcluded", { id: h.id, paths: ["Raw"] });
  await expect(trash()).rejects.toMatchObject({ problem: { message: '"Raw" is not excluded.' } });
  await h.ask("folders.set", { id: h.id, exclude: ["Raw"] });
  await h.settle();
  h.write("Raw/edited.txt", "new");
  h.write("Raw/unsent.txt", "unsent");
  h.account.remove("Sync/Raw/lost.txt");

  expect(await trash()).toEqual({ trashed: { files: 2, bytes: 7 }, kept: 3 });
  await h.settle();
  const onlyHere = { "Raw/edited.txt": "new", "Raw/lost.txt": "lost", "Raw/unsent.txt": "unsent" };
  expect([h.local(), h.localTrash()]).toEqual([Object.entries({ ...onlyHere, ...top }), Object.entries(raw)]);
  expect(existsSync(h.path("Raw/deep"))).toBe(false);
  expect(Object.fromEntries(h.there())).toEqual({ ...top, ...raw, "Raw/edited.txt": "old" });

  await h.ask("folders.set", { id: h.id, exclude: [] });
  await h.settle();
  const all = { ...top, ...raw, ...onlyHere };
  expect([Object.fromEntries(h.local()), Object.fromEntries(h.there())]).toEqual([all, all]);
});

test("a pair that could not fetch the copies again does not trash them", async () => {
  const h = await inSync("backup", raw);
  await h.ask("folders.set", { id: h.id, exclude: ["Raw"] });
  await expect(h.ask("folders.trashExcluded", { id: h.id, paths: ["Raw"] })).rejects.toMatchObject({
    problem: { message: expect.stringContaining("downloads nothing") },
  });
  expectFiles(h, { both: raw });
});

test("an upload that is under way stops when its folder is excluded", async () => {
  const h = await inSync("two-way", top);
  const held = holdNext(h, "PATCH", "/");
  h.write("Raw/a.txt", "private");
  await h.ask("folders.syncNow", {});
  await held.reached();
  await h.ask("folders.set", { id: h.id, exclude: ["Raw"] });
  held.release();
  expect(await h.atRest()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: top, local: { "Raw/a.txt": "private" } });
});

test("excluded files do not make a mass delete look small", async () => {
  const h = await inSync("mirror", { ...numbered(20, "Raw/"), ...numbered(10, "Work/") });
  await h.ask("folders.set", { id: h.id, exclude: ["Raw"] });
  expect(await h.atRest()).toMatchObject({ files: 10 });
  rmSync(h.path("Work"), { recursive: true });
  expect(await h.sync()).toMatchObject({ state: "held" });
  expect(h.there()).toHaveLength(30);
});
