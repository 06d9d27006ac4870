import { rmSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { realDisk } from "../../src/main/disk/disk.ts";
import { until } from "../support/clock.ts";
import { startHarness } from "../support/engine.ts";
import { latch } from "../support/latch.ts";
import { startSyncHarness } from "../support/sync.ts";

const whole = { filter: "all", search: "", open: [] };
const rowsOf = async (h, view = {}) =>
  (await h.ask("sheet.rows", { view: { ...whole, ...view }, offset: 0, limit: 500 })).rows;
const nameOf = (row) => (row.group ? `[${row.group.name}]` : row.job.name);
const namesOf = async (h, view) => (await rowsOf(h, view)).map(nameOf);
const groupsOf = async (h) => (await rowsOf(h)).flatMap(({ group }) => group ?? []);
const countsOf = ({ totals }) =>
  Object.fromEntries(
    Object.entries(totals).flatMap(([tally, { files }]) => (files > 0 ? [[tally, files]] : [])),
  );
function writeMany(h, folder, count) {
  const names = Array.from({ length: count }, (_, index) => `${folder}/${String(index).padStart(3, "0")}`);
  for (const name of names) h.write(name, "text");
  return names;
}

test("a sent folder is one row, the newest row is first, and none moves as it ends", async () => {
  const h = await startHarness();
  for (const name of ["old.txt", "album/a.jpg", "album/day 2/b.jpg", "new.txt"]) h.write(name, "text");
  await h.ask("queue.pause", {});
  for (const name of ["old.txt", "album", "new.txt"]) await h.upload([name]);
  const [album] = await groupsOf(h);
  const view = { open: [album.id] };
  const order = ["new.txt", "[album]", "a.jpg", "b.jpg", "old.txt"];
  expect(await namesOf(h, view)).toEqual(order);

  await h.ask("queue.sendFirst", { id: (await rowsOf(h, view))[3].job.id });
  await h.ask("queue.resume", {});
  await h.settle();
  expect(await namesOf(h, view)).toEqual(order);
  expect((await groupsOf(h))[0]).toMatchObject({
    totals: { transferred: { files: 2, bytes: 8 } },
    endedAt: h.clock.now(),
    isReading: false,
  });
  expect(await namesOf(h, { search: "ALBUM" })).toEqual(["b.jpg", "a.jpg"]);
  expect(await namesOf(h, { filter: "active" })).toEqual([]);
  await h.ask("queue.clearFinished", {});
  expect(await rowsOf(h)).toEqual([]);
});

test("a folder is paused, cancelled and retried alone", async () => {
  const h = await startHarness();
  writeMany(h, "one", 300);
  writeMany(h, "other", 2);
  await h.ask("queue.pause", {});
  await h.upload(["one", "other"]);
  const groups = [(await groupsOf(h))[1].id];
  const counts = async () => (await groupsOf(h)).map(countsOf);

  expect(await h.ask("queue.pause", { groups })).toEqual({ changed: 300 });
  await h.ask("queue.resume", {});
  await h.settle();
  expect(await counts()).toEqual([{ transferred: 2 }, { paused: 300 }]);
  await h.ask("queue.cancel", { groups });
  expect(await counts()).toEqual([{ transferred: 2 }, { cancelled: 300 }]);
  expect(h.remote()).toHaveLength(2);
  await h.ask("queue.pause", {});
  await h.ask("queue.retry", { groups });
  expect(await counts()).toEqual([{ transferred: 2 }, { queued: 300 }]);
});

test.each([
  ["queue.cancel", "cancelled", "queue.retry"],
  ["queue.pause", "paused", "queue.resume"],
])(
  "after %s of a folder that is still being read, files that are found later do not go",
  async (stop, tally, undo) => {
    const slow = latch();
    const opendir = async (path) => {
      if (path.endsWith("later")) await slow.released;
      return realDisk.opendir(path);
    };
    const h = await startHarness({ disk: { opendir } });
    for (const name of ["album/a", "album/later/b"]) h.write(name, "text");
    await h.send(["album"]);
    await until(async () => (await groupsOf(h))[0]?.totals.transferred.files === 1);
    const [{ id, isReading }] = await groupsOf(h);
    expect(isReading).toBe(true);
    await h.ask(stop, { groups: [id] });
    await h.ask("queue.clearFinished", {});
    slow.release();
    await h.settle();
    expect((await groupsOf(h)).map(countsOf)).toEqual([{ transferred: 1, [tally]: 1 }]);
    await h.ask(undo, { groups: [id] });
    await h.settle();
    expect(h.remote()).toHaveLength(2);
  },
);

test("retrying a folder leaves out what was cancelled in it, and its row shows a file in trouble", async () => {
  const h = await startHarness();
  writeMany(h, "album", 3);
  await h.ask("queue.pause", {});
  await h.upload(["album"]);
  const [first] = await h.jobs();
  await h.ask("queue.cancel", { ids: [first.id] });
  rmSync(h.path("album/001"));
  await h.ask("queue.resume", {});
  await h.settle();
  const [album] = await groupsOf(h);
  expect(album.trouble).toMatchObject({ name: "001", transfer: { state: "failed" } });

  h.write("album/001", "text");
  await h.ask("queue.retry", { groups: [album.id] });
  await h.settle();
  expect(
    h
      .remote()
      .map(([path]) => path)
      .sort(),
  ).toEqual(["album/001", "album/002"]);
  expect((await groupsOf(h))[0].trouble).toBeNull();
});

test("clearing finished files does not set a folder's progress back", async () => {
  const h = await startHarness();
  writeMany(h, "album", 3);
  await h.ask("queue.pause", {});
  await h.upload(["album"]);
  await h.ask("queue.pause", { ids: [(await h.jobs())[0].id] });
  await h.ask("queue.resume", {});
  await h.settle();
  await h.ask("queue.clearFinished", {});
  const [album] = await groupsOf(h);
  expect(countsOf(album)).toEqual({ transferred: 2, paused: 1 });
  expect(await namesOf(h, { open: [album.id] })).toEqual(["[album]", "000"]);
});

test("clearing does not make a folder whole that has cancelled files", async () => {
  const h = await startHarness();
  writeMany(h, "album", 3);
  await h.ask("queue.pause", {});
  await h.upload(["album"]);
  await h.ask("queue.cancel", { ids: [(await h.jobs())[0].id] });
  await h.ask("queue.clearFinished", {});
  await h.ask("queue.resume", {});
  await h.settle();
  expect((await groupsOf(h)).map(countsOf)).toEqual([{ transferred: 2, cancelled: 1 }]);
  await h.ask("queue.clearFinished", {});
  expect(await rowsOf(h)).toEqual([]);
});

test("many files sent together are one row, also when they come a launch at a time", async () => {
  const h = await startHarness();
  await h.ask("queue.pause", {});
  const paths = writeMany(h, "loose", 12).map((name) => h.path(name));
  for (const [index, path] of paths.entries()) {
    await h.ask("queue.send", { paths: [path], links: [] });
    await h.idle();
    expect(await rowsOf(h)).toHaveLength(index < 10 ? index + 1 : 1);
  }
  expect((await groupsOf(h)).map(countsOf)).toEqual([{ queued: 12 }]);
  expect((await groupsOf(h))[0]).toMatchObject({ isFolder: false, name: "000" });
});

test("a folder that is sent again takes its unfinished files to its new row", async () => {
  const h = await startHarness();
  writeMany(h, "album", 3);
  await h.ask("queue.pause", {});
  await h.upload(["album"]);
  await h.upload(["album"]);
  expect((await groupsOf(h)).map(countsOf)).toEqual([{ queued: 3 }]);
});

test("a downloaded folder is one row, and a downloaded file is not", async () => {
  const h = await startHarness();
  for (const path of ["Show/S1/e1.mkv", "Show/S2/e1.mkv", "film.mkv"]) h.account.write(path, "text");
  await h.ask("queue.download", { items: [{ path: "Show" }, { path: "film.mkv" }], to: h.path() });
  await h.settle();
  expect(await namesOf(h)).toEqual(["film.mkv", "[Show]"]);
  expect((await groupsOf(h)).map(countsOf)).toEqual([{ downloaded: 2 }]);
});

test("every page and every located row agrees with the whole sheet", async () => {
  const h = await startHarness();
  await h.ask("queue.pause", {});
  for (const [index, count] of [0, 3, 4, 0, 0, 1, 5, 0].entries()) {
    if (count === 0) h.write(`item ${index}`, "text");
    else writeMany(h, `item ${index}`, count);
    await h.upload([`item ${index}`]);
  }
  await h.ask("queue.cancel", { ids: (await h.jobs()).map(({ id }) => id).filter((id) => id % 3 === 0) });
  const groups = (await groupsOf(h)).map(({ id }) => id);
  const all = await rowsOf(h, { open: groups });
  expect(all).toHaveLength(21);

  const isShown = (row, filter) =>
    filter === "all" || (row.job.transfer.state === "cancelled") === (filter === "done");
  const pages = [
    fc.subarray(groups),
    fc.constantFrom("all", "active", "done"),
    fc.nat(22),
    fc.integer({ min: 1, max: 9 }),
  ];
  await fc.assert(
    fc.asyncProperty(...pages, async (open, filter, offset, limit) => {
      const expected = all.filter((row) =>
        row.group
          ? all.some((file) => file.within === row.group.id && isShown(file, filter))
          : isShown(row, filter) && (row.within === null || open.includes(row.within)),
      );
      const { rows, total } = await h.ask("sheet.rows", { view: { ...whole, open, filter }, offset, limit });
      expect({ rows, total }).toEqual({
        rows: expected.slice(offset, offset + limit),
        total: expected.length,
      });
    }),
    { seed: 1, numRuns: 200 },
  );
  for (const { key } of all) {
    const { place } = await h.ask("sheet.locate", { key });
    expect((await rowsOf(h, { open: place.open }))[place.index].key).toBe(key);
  }
  expect(await h.ask("sheet.locate", { key: "job-999" })).toEqual({ place: null });
});

test("a pair's burst of work is one row, and a later one another", async () => {
  const h = await startSyncHarness();
  writeMany(h, "notes/2026", 3);
  const id = await h.pair("backup");
  const { group } = await h.ask("sheet.burst", { id });
  expect(group).toMatchObject({ kind: "sync", pairId: id, localPath: h.path(), remoteFolder: "Sync" });
  expect(group.totals.transferred.files).toBe(3);
  expect(await namesOf(h)).toEqual(["[local]"]);

  h.clock.advance(60_000);
  h.write("notes/one more", "text");
  await h.sync();
  expect(await namesOf(h)).toEqual(["one more", "[local]"]);
  h.write("notes/and another", "text");
  await h.sync();
  expect(await namesOf(h)).toEqual(["[local]", "[local]"]);
});
