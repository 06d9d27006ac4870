import {
  cpSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { testDisk } from "../../support/engine.ts";
import { expectFiles, holdNext, inSync, numbered, transfers } from "../../support/expect-files.ts";
import { filesBelow, startSyncHarness } from "../../support/sync.ts";

const stays = { "a.txt": "a", "in/b.txt": "bb", "in/c.txt": "ccc" };
const gone = { "gone.txt": "gone" };
const markersIn = (folder: string) => readdirSync(folder).filter((name) => /^\.putaway-\w{12}$/.test(name));
const refusedWith = (text: string) => ({ problem: { message: expect.stringContaining(text) } });

test.each([
  ["backup", "mirror", false],
  ["download", "two-way", true],
  ["mirror", "two-way", true],
] as const)("%s to %s: a file that went here before stays on put.io", async (from, mode, comesBack) => {
  const h = await inSync(from, { ...stays, ...gone });
  await h.ask("folders.pause", { id: h.id });
  rmSync(h.path("gone.txt"));
  const preview = await h.ask("folders.previewChange", { id: h.id, mode, maxSteps: 9 });
  expect(preview).toMatchObject({
    deletes: 0,
    matching: 3,
    up: { files: 0 },
    down: { files: Number(comesBack) },
  });
  expect(await h.folder()).toMatchObject({ mode: from });

  expect(await h.ask("folders.set", { id: h.id, mode })).toMatchObject({ id: h.id, mode, paused: true });
  await h.ask("folders.resume", { id: h.id });
  expect(await h.atRest()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, comesBack ? { both: { ...stays, ...gone } } : { both: stays, there: gone });
  expect(transfers(h)).toBe(Number(comesBack));

  rmSync(h.path("a.txt"));
  await h.sync();
  expect(h.account.trashed().map(({ path }) => path)).toEqual(["Sync/a.txt"]);
});

test("deletes that were held, or even confirmed, do not outlast a change of mode", async () => {
  const h = await inSync("mirror", numbered(10));
  for (const path of Object.keys(numbered(10))) rmSync(h.path(path));
  await h.sync();
  await h.ask("folders.pause", { id: h.id });
  await h.ask("folders.confirm", { id: h.id });
  await h.ask("folders.set", { id: h.id, mode: "two-way" });
  await h.ask("folders.resume", { id: h.id });
  await h.settle();
  expectFiles(h, { both: numbered(10) });
});

test("an edit that was not sent yet is still an edit after a change of mode", async () => {
  const h = await inSync("backup", stays);
  await h.ask("folders.pause", { id: h.id });
  h.write("a.txt", "edited");
  await h.ask("folders.set", { id: h.id, mode: "two-way" });
  await h.ask("folders.resume", { id: h.id });
  await h.settle();
  expectFiles(h, { both: { ...stays, "a.txt": "edited" }, remoteTrash: { "a.txt": "a" } });
});

test("deleting after download asks about what came down before, and only about that", async () => {
  const h = await inSync("download", stays);
  const change = { id: h.id, deleteRemote: true };
  expect(await h.ask("folders.previewChange", { ...change, maxSteps: 9 })).toMatchObject({
    deletes: 0,
    held: { remoteDeletes: 3 },
  });
  await h.ask("folders.set", change);
  await h.settle();
  utimesSync(h.path("a.txt"), 1000, 1000);
  h.account.write("Sync/new.txt", "new");
  expect(await h.sync()).toMatchObject({ state: "held", held: { remoteDeletes: 3 } });
  expectFiles(h, { both: stays, local: { "new.txt": "new" }, remoteTrash: { "new.txt": "new" } });
  await h.ask("folders.confirm", { id: h.id });
  await h.settle();
  expect(h.there()).toEqual([]);
  expect(await h.ask("folders.set", { id: h.id, mode: "backup" })).not.toHaveProperty("deleteRemote");
});

test("a folder that has moved goes on where it was, with its kept versions", async () => {
  const h = await inSync("two-way", { ...stays, ...gone });
  h.account.write("Sync/a.txt", "newer");
  await h.sync();
  const [moved, before] = [h.path("../moved"), transfers(h)];
  await h.restart(() => renameSync(h.path(), moved));
  expect(await h.atRest()).toMatchObject({ state: "stopped" });
  rmSync(join(moved, "gone.txt"));

  await h.ask("folders.set", { id: h.id, local: moved });
  expect(await h.atRest()).toMatchObject({ state: "up-to-date", local: moved });
  expect(Object.fromEntries(filesBelow(moved))).toEqual({ ...stays, ...gone, "a.txt": "newer" });
  expect([transfers(h) - before, h.there().length]).toEqual([1, 4]);
  const { rows } = await h.ask("history.list", { limit: 9 });
  expect(rows).toMatchObject([{ path: "a.txt", available: "kept", keptAt: expect.stringContaining(moved) }]);
});

test("an old copy without the marker takes the pair's place, and overwrites nothing", async () => {
  const h = await inSync("mirror", { ...stays, ...gone });
  const copy = h.path("../copy");
  cpSync(h.path(), copy, { recursive: true, filter: (path) => !/\.putaway|gone/.test(path) });
  writeFileSync(join(copy, "a.txt"), "0");
  await h.ask("folders.set", { id: h.id, local: copy });
  expect(await h.atRest()).toMatchObject({ state: "up-to-date", conflicts: 1 });
  expect(
    h
      .there()
      .map(([, text]) => text)
      .sort(),
  ).toEqual(["0", "a", "bb", "ccc", "gone"]);
  expect([h.account.trashed(), markersIn(h.path()), markersIn(copy).length]).toEqual([[], [], 1]);
});

test("a download pair whose folders both move, leaving a link, does not fetch again what was moved away", async () => {
  const h = await inSync("download", { ...stays, ...gone });
  rmSync(h.path("gone.txt"));
  await h.sync();
  await h.restart(() => {
    renameSync(h.path(), h.path("../moved"));
    symlinkSync(h.path("../moved"), h.path(), "junction");
    h.account.move("Sync", "Renamed");
  });
  await h.ask("folders.set", { id: h.id, local: h.path("../moved"), remote: "Renamed" });
  expect([(await h.atRest()).state, transfers(h)]).toEqual(["up-to-date", 0]);
});

test("a torrents folder that was copied to a new place starts no transfer again", async () => {
  const h = await startSyncHarness();
  h.write("a.magnet", `magnet:?xt=urn:btih:${"a".repeat(40)}`);
  const { id } = await h.ask("folders.add", { local: h.path(), remote: "Sync", mode: "torrents" });
  expect(await h.atRest()).toMatchObject({ files: 1 });
  cpSync(h.path(), h.path("../copy"), { recursive: true });
  utimesSync(h.path("../copy/a.magnet"), 1000, 1000);
  const change = { id, local: h.path("../copy") };
  expect(await h.ask("folders.previewChange", { ...change, maxSteps: 9 })).toMatchObject({ steps: [] });
});

test("an empty, wrong, missing or paired folder is refused, and gets no marker", async () => {
  const h = await inSync("two-way", stays);
  for (const name of ["empty", "wrong", "paired"]) mkdirSync(h.path(`../${name}`));
  h.write("../wrong/a.txt", "a");
  await h.ask("folders.add", { local: h.path("../paired"), remote: "Other", mode: "backup" });
  const reasons = {
    empty: "lacks the marker",
    wrong: "lacks the marker",
    missing: "No such",
    paired: "overlaps",
  };
  for (const [name, reason] of Object.entries(reasons))
    await expect(h.ask("folders.set", { id: h.id, local: h.path(`../${name}`) })).rejects.toMatchObject(
      refusedWith(reason),
    );
  expect(await h.atRest()).toMatchObject({ state: "up-to-date", local: h.path() });
  expect([...markersIn(h.path("../empty")), ...markersIn(h.path("../wrong"))]).toEqual([]);
  expectFiles(h, { both: stays });
});

test("a lost marker is made again only for the folder that has the files", async () => {
  const h = await inSync("two-way", stays);
  await h.restart(() => {
    renameSync(h.path(), h.path("../drive"));
    mkdirSync(h.path());
  });
  await h.settle();
  await expect(h.ask("folders.set", { id: h.id, mode: "mirror" })).rejects.toMatchObject(
    refusedWith("marker"),
  );
  await expect(h.ask("folders.set", { id: h.id, local: h.path() })).rejects.toMatchObject(
    refusedWith("marker"),
  );
  cpSync(h.path("../drive"), h.path(), { recursive: true, filter: (path) => !path.includes(".putaway") });
  await h.ask("folders.set", { id: h.id, local: h.path() });
  expect([(await h.atRest()).state, transfers(h)]).toEqual(["up-to-date", 0]);
  expectFiles(h, { both: stays });
});

test("a begun upload follows the folder to its new path, and is not begun again", async () => {
  const h = await inSync("backup", stays);
  const held = holdNext(h, "PATCH", "/");
  h.write("big.txt", "x".repeat(100_000));
  await h.ask("folders.syncNow", {});
  await held.reached();
  await h.ask("folders.pause", { id: h.id });
  held.release();
  const moved = h.path("../moved");
  renameSync(h.path(), moved);
  await h.ask("folders.set", { id: h.id, local: moved });
  await h.ask("folders.resume", { id: h.id });
  await h.settle();
  expect(await h.jobs()).toMatchObject([{ localPath: join(moved, "big.txt"), transfer: { state: "done" } }]);
  expect([h.there().length, transfers(h)]).toEqual([4, 1]);
});

test("a begun upload is given up when the pair stops sending", async () => {
  const h = await inSync("backup", stays);
  const held = holdNext(h, "PATCH", "/");
  h.write("a.txt", "edited");
  await h.ask("folders.syncNow", {});
  await held.reached();
  await h.ask("folders.set", { id: h.id, mode: "download" });
  held.release();
  expect(await h.atRest()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { local: { ...stays, "a.txt": "edited" }, there: stays });
});

test("another folder on put.io is compared afresh, and the old one is left as it is", async () => {
  const h = await inSync("two-way", stays);
  h.account.write("Other/a.txt", "theirs");
  h.account.write("Other/in/b.txt", "bb");
  await h.ask("folders.set", { id: h.id, remote: "Other" });
  expect(await h.atRest()).toMatchObject({ state: "up-to-date", conflicts: 1, files: 4 });
  expect([Object.fromEntries(h.there()), h.localTrash(), h.account.trashed()]).toEqual([stays, [], []]);
  expect(
    h
      .local()
      .map(([, text]) => text)
      .sort(),
  ).toEqual(["a", "bb", "ccc", "theirs"]);
});

test("a preview says on which side it will not fit", async () => {
  let free = 3;
  const statfs = async (path: string) => ({ ...(await testDisk.statfs(path)), bsize: 1, bavail: free });
  const h = await startSyncHarness({ disk: { statfs } });
  h.write("up.txt", "1234567");
  h.account.write("Sync/down.txt", "12345");
  const choice = { local: h.path(), remote: "Sync", mode: "two-way" } as const;
  const shortfalls = async () => (await h.ask("folders.previewNew", { choice, maxSteps: 0 })).shortfalls;
  h.account.quotaBytes = 11;
  expect(await shortfalls()).toEqual([
    { side: "remote", path: null, needed: 7, free: 6 },
    { side: "local", path: h.path(), needed: 5, free: 3 },
  ]);
  [h.account.quotaBytes, free] = [12, 5];
  expect(await shortfalls()).toEqual([]);
});
