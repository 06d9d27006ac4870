import { mkdirSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { until } from "../../support/clock.ts";
import { startSyncHarness } from "../../support/sync.ts";
import { needs } from "../../support/tools.ts";

async function start(tree = {}, options = {}) {
  const h = await startSyncHarness(options);
  for (const [path, text] of Object.entries(tree)) h.account.write(path, text);
  const queue = (paths, request = {}) =>
    h.ask("queue.download", { items: paths.map((path) => ({ path })), to: h.path(), ...request });
  const download = async (...request) => {
    const { batchId } = await queue(...request);
    await h.settle();
    const { totals } = await h.ask("queue.follow", { batchId });
    return Object.fromEntries(
      Object.entries(totals).flatMap(([tally, { files }]) => (files ? [[tally, files]] : [])),
    );
  };
  return { ...h, queue, download };
}

test("a folder comes with its name and its empty folders, and a second run skips it all", async () => {
  const h = await start({ "tv/Show/a": "1", "tv/Show/d/b": "", "tv/other": "x", loose: "2" });
  h.account.mkdir("tv/Show/empty");
  expect(await h.download(["tv/Show", "loose", "tv/gone"])).toEqual({ downloaded: 3, folder: 1, failed: 1 });
  expect(h.local()).toEqual([
    ["Show/a", "1"],
    ["Show/d/b", ""],
    ["loose", "2"],
  ]);
  expect(statSync(h.path("Show/empty")).isDirectory()).toBe(true);
  expect((await h.jobs()).flatMap(({ transfer }) => transfer.problem?.message ?? [])).toEqual([
    'There is no "tv/gone" on put.io.',
  ]);
  h.emulator.resetStats();
  expect([await h.download(["tv/Show"]), h.count("GET", "/download")]).toEqual([
    { skipped: 2, folder: 1 },
    0,
  ]);
});

test.for([
  [
    "keep-both",
    [
      ["a", "mine"],
      ["a (2)", "them"],
    ],
    [],
  ],
  ["skip", [["a", "mine"]], []],
  ["replace", [["a", "them"]], [["a", "mine"]]],
])("%s, twice", async ([onConflict, local, trash]) => {
  const h = await start({ a: "them" });
  h.write("a", "mine");
  await h.download(["a"], { onConflict });
  expect(await h.download(["a"], { onConflict })).toEqual({ skipped: 1 });
  expect([h.local(), h.localTrash()]).toEqual([local, trash]);
});

test("with no trash, a replaced file stays beside the new one", async () => {
  const h = await start({ "a.txt": "them" }, { disk: { trash: () => Promise.reject(new Error("None")) } });
  h.write("a.txt", "mine");
  await h.download(["a.txt"], { onConflict: "replace" });
  expect(h.local()).toEqual([
    ["a (replaced).txt", "mine"],
    ["a.txt", "them"],
  ]);
});

test("files that share a name on put.io all arrive, also with replace", async () => {
  const h = await start({ "d/a": "old" });
  h.account.write("d/a", "new", { duplicate: true });
  expect(await h.download(["d"], { onConflict: "replace" })).toEqual({ downloaded: 2 });
  expect(h.local()).toEqual([
    ["d/a", "new"],
    ["d/a (2)", "old"],
  ]);
});

test("nothing is written outside the target", async () => {
  needs("symlinks");
  const h = await start({ "d/linked/a": "1", "d/file": "2" });
  const { id } = h.account.find("d");
  for (const name of ["../../up", "/abs", ".", "", "nul\0"]) h.account.addRaw(id, name, "3");
  h.account.addRaw(h.account.addRaw(id, "..", null).id, "..", "4");
  h.write("outside/file", "kept");
  mkdirSync(h.path("to/d"), { recursive: true });
  symlinkSync(h.path("outside"), h.path("to/d/linked"));
  symlinkSync(h.path("outside/file"), h.path("to/d/file"));
  expect(await h.download(["d"], { to: h.path("to"), onConflict: "replace" })).toEqual({
    downloaded: 7,
    failed: 1,
  });
  expect(h.local().filter(([path]) => !path.startsWith("to/d/"))).toEqual([["outside/file", "kept"]]);
});

test("a download resumes after a restart, and a damaged one never takes the name", async () => {
  const content = "x".repeat(600_000);
  const h = await start({ a: content, b: "b" });
  h.emulator.inject({ path: "/download", action: { type: "cut-during", afterBytes: 400_000 } });
  await h.queue(["a"]);
  await h.settle(({ totals }) => totals.waiting.files === 1);
  await h.restart();
  await h.download(["a"]);
  expect(h.emulator.stats.downloadedBytes).toBe(content.length);
  h.emulator.inject({ path: "/download", times: Infinity, action: { type: "corrupt" } });
  expect(await h.download(["b"])).toEqual({ failed: 1 });
  expect(h.local()).toEqual([["a", content]]);
});

test("a cancelled download leaves no part file", async () => {
  const h = await start({ a: "content" });
  h.emulator.inject({ path: "/download", action: { type: "cut-during", afterBytes: 3 } });
  await h.queue(["a"]);
  await h.settle(({ totals }) => totals.waiting.files === 1);
  expect(h.local()).toHaveLength(1);
  await h.ask("queue.cancel", {});
  await until(() => readdirSync(h.path()).length === 0);
});

test("two commands for one folder both see its files", async () => {
  const h = await start({ "d/a": "1", "d/b": "2" });
  await h.ask("queue.pause", {});
  const batches = [await h.queue(["d"]), await h.queue(["d"])];
  await h.ask("queue.resume", {});
  await h.settle();
  for (const { batchId } of batches)
    expect((await h.ask("queue.follow", { batchId })).totals.downloaded.files).toBe(2);
});

describe("a friend's folder", () => {
  const path = "items shared with you/ann/Trip";
  async function withFriend() {
    const h = await start({ own: "own" });
    for (const folder of ["a", "b", "c", "d", "e"]) h.account.addShared(`ann/Trip/${folder}/x`, folder);
    // As if put.io did not know the folder of friends' files by name.
    h.emulator.inject({
      path: "/v2/files/0/child",
      times: Infinity,
      action: { type: "status", status: 404 },
    });
    return h;
  }

  test("is listed and downloaded, but does not come with the whole account", async () => {
    const h = await withFriend();
    expect((await h.ask("files.list", { path })).items).toMatchObject(Array(5).fill({ isShared: true }));
    expect([await h.download([""]), await h.download([path])]).toEqual([
      { downloaded: 1 },
      { downloaded: 5 },
    ]);
  });

  test("can be paired for download, and in no other way", async () => {
    const h = await withFriend();
    for (const choice of [
      { mode: "two-way" },
      { mode: "backup" },
      { mode: "torrents" },
      { mode: "download", deleteRemote: true },
    ])
      await expect(h.ask("folders.add", { local: h.path(), remote: path, ...choice })).rejects.toMatchObject({
        problem: { message: expect.stringContaining("can only be read") },
      });
    await h.pair("download", { remote: path });
    h.account.addShared("ann/Trip/new", "new");
    expect([(await h.sync()).state, h.local().length, h.account.folders()]).toEqual(["up-to-date", 6, []]);
  });
});
