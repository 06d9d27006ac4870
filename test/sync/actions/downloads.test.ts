import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { Behaviour } from "../../../src/emulator/index.ts";
import { until } from "../../support/clock.ts";
import { expectInSync, handlesBelow, type SyncHarness } from "../../support/observing.ts";
import { startSyncHarness } from "../../support/sync.ts";

const path = "/download/";
const film = Array.from({ length: 100_000 }, (_, index) => index).join("");
const ranges = (h: SyncHarness) =>
  h.emulator.requests.filter((request) => request.path.startsWith(path)).map(({ headers }) => headers.range);
const parts = (h: SyncHarness) => readdirSync(h.path()).filter((name) => name.endsWith(".part"));
const begin = (h: SyncHarness) => h.ask("folders.add", { local: h.path(), remote: "Sync", mode: "two-way" });

async function withFilm(behaviour: Partial<Behaviour> = {}) {
  const h = await startSyncHarness({ behaviour });
  h.account.write("Sync/film", film, { updatedAt: "2020-02-03T04:05:06Z" });
  return h;
}

/** Starts the download, and returns once its part file holds something and no more will come. */
async function stallHalfway(h: SyncHarness) {
  h.emulator.inject({ path, action: { type: "stall", afterBytes: 400_000 } });
  await begin(h);
  await until(() => parts(h).some((name) => statSync(h.path(name)).size > 0));
}

test("downloads run in parallel", async () => {
  const h = await startSyncHarness();
  for (const name of "abcd") h.account.write(`Sync/${name}`, name);
  h.emulator.onRequest(async (request) => {
    if (request.path.startsWith(path)) await until(() => ranges(h).length === 4);
    return undefined;
  });
  await h.pair("download");
  await expectInSync(h, { a: "a", b: "b", c: "c", d: "d" });
});

test.each([
  ["honoured", film.length],
  ["ignored", film.length + 100_000],
] as const)("a cut download asks for the rest, and Range is %s", async (range, bytes) => {
  const h = await withFilm({ range });
  h.emulator.inject({ path, action: { type: "cut-during", afterBytes: 100_000 } });
  await h.pair("download");
  await expectInSync(h, { film });
  expect([ranges(h), h.emulator.stats.downloadedBytes]).toEqual([[undefined, "bytes=100000-"], bytes]);
  expect(statSync(h.path("film")).mtime).toEqual(new Date("2020-02-03T04:05:06Z"));
});

test("a download goes on from its part file after a restart", async () => {
  const h = await withFilm();
  await stallHalfway(h);
  let kept = 0;
  await h.restart(() => {
    kept = statSync(h.path(parts(h)[0])).size;
    expect(existsSync(h.path("film"))).toBe(false);
    if (process.platform === "linux") expect(handlesBelow(h.path())).toEqual([]);
  });
  await h.sync();
  await expectInSync(h, { film });
  expect(ranges(h)).toEqual([undefined, `bytes=${kept}-`]);
});

test.each([
  ["replaced", (h: SyncHarness) => h.account.write("Sync/film", "other"), { film: "other" }],
  ["deleted", (h: SyncHarness) => h.account.remove("Sync/film"), {}],
  ["moved", (h: SyncHarness) => h.account.move("Sync/film", "Sync/d/film"), { "d/film": film }],
])("the part of a file that was %s on put.io is removed", async (_, change, files) => {
  const h = await withFilm();
  await stallHalfway(h);
  await h.restart(() => change(h));
  await h.sync();
  await expectInSync(h, files);
});

test("corrupt content never gets the real name, and is fetched again a bounded number of times", async () => {
  const h = await withFilm();
  const fault = h.emulator.inject({ path, times: Infinity, action: { type: "corrupt" } });
  await h.pair("download", { deleteRemote: true });
  expect([h.local(), h.there().length, (await h.folder()).state, fault.hits]).toEqual([
    [],
    1,
    "attention",
    8,
  ]);
  if (process.platform === "linux") expect(handlesBelow(h.path())).toEqual([]);
});

test("neither a download URL nor its redirect gets the token", async () => {
  const h = await withFilm({ downloadHost: "other", downloadRedirect: true });
  await h.pair("download");
  await expectInSync(h, { film });
  const requests = h.emulator.requests.filter((request) => request.path.startsWith(path));
  expect(requests.map(({ status }) => status)).toEqual([302, 200]);
  expect(JSON.stringify(requests)).not.toContain(h.emulator.token);
});

test.each([403, 404, 410])("an expired URL (%i) is asked for again", async (status) => {
  const h = await withFilm();
  h.emulator.inject({ path, action: { type: "status", status } });
  await h.pair("download");
  await expectInSync(h, { film });
  expect(h.emulator.requests.filter((request) => request.path.endsWith("/url"))).toHaveLength(2);
});

test("an empty file needs no download and no checksum", async () => {
  const h = await startSyncHarness({ behaviour: { emptyDownloadStatus: 404, emptyFileCrc32: "null" } });
  h.account.write("Sync/empty", "");
  await h.pair("download");
  await expectInSync(h, { empty: "" });
  expect(ranges(h)).toEqual([]);
});

test("a file larger than the free space is held before it begins, and the rest go on", async () => {
  const h = await withFilm();
  Object.assign(h.account.tree.get(h.account.write("Sync/huge", "").id) ?? {}, { size: 2 ** 52 });
  await h.pair("download");
  expect((await h.jobs()).find(({ name }) => name === "huge")).toMatchObject({
    transfer: { state: "held", problem: { code: "disk-full" } },
  });
  expect([h.local(), ranges(h).length, (await h.folder()).state]).toEqual([[["film", film]], 1, "attention"]);
});

test("downloads share the speed limit", async () => {
  const h = await startSyncHarness();
  await h.ask("settings.update", { downloadLimit: 100_000 });
  const text = "x".repeat(100_000);
  for (const name of "abcd") h.account.write(`Sync/${name}`, text);
  const began = h.clock.now();
  await begin(h);
  await until(() => {
    if (h.clock.untilNext() <= 4000) h.clock.next();
    return [..."abcd"].every((name) => existsSync(h.path(name)));
  });
  expect(h.clock.now() - began).toBeGreaterThanOrEqual(3000);
  await h.settle();
  await expectInSync(h, { a: text, b: text, c: text, d: text });
});

test.each(["made", "edited"])("a target that is %s during its download is kept", async (how) => {
  const h = await startSyncHarness();
  if (how === "edited") h.write("a", "agreed");
  await h.pair("two-way");
  const stop = h.emulator.onRequest((request) => {
    if (!request.path.startsWith(path)) return undefined;
    stop();
    h.write("a", "mine");
    return undefined;
  });
  h.account.write("Sync/a", "theirs");
  await h.sync();
  const [copy = ""] = readdirSync(h.path()).filter((name) => name.startsWith("a (conflict "));
  await expectInSync(h, { a: "theirs", [copy]: "mine" });
});

test.skipIf(process.platform !== "linux")("without a desktop, a delete lands in the XDG trash", async () => {
  const h = await startSyncHarness();
  h.account.write("Sync/[a] *.txt", "precious");
  h.account.write("Sync/a b.txt", "stays");
  await h.pair("two-way");
  h.account.remove("Sync/[a] *.txt");
  await h.sync();
  await expectInSync(h, { "a b.txt": "stays" });
  const trash = join(String(process.env.XDG_DATA_HOME), "Trash");
  const texts = (folder: string) =>
    readdirSync(join(trash, folder)).map((name) => readFileSync(join(trash, folder, name), "utf8"));
  expect(texts("files")).toEqual(["precious"]);
  expect(texts("info").map(decodeURIComponent)).toEqual([
    expect.stringContaining(`Path=${h.path("[a] *.txt")}\n`),
  ]);
});
