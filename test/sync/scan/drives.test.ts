import {
  mkdirSync,
  readdirSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ledgerFileIn } from "../../../src/main/ledger/open.ts";
import { openSqlite } from "../../../src/main/ledger/sqlite.ts";
import type { SyncMode } from "../../../src/shared/pair.ts";
import { makeDrive, unmount } from "../../support/drives.ts";
import { expectFiles, numbered, type Tree, transfers } from "../../support/expect-files.ts";
import { followEvents, followTimers, skippedIn } from "../../support/observing.ts";
import { startSyncHarness } from "../../support/sync.ts";

const [inside, onDrive] = [numbered(30), { ...numbered(15, "usb/"), ...numbered(5, "usb/deep/") }];
const both = { ...inside, ...onDrive };
const without = (tree: Tree, path: string) =>
  Object.fromEntries(Object.entries(tree).filter(([other]) => other !== path));

async function pairWith(
  mode: SyncMode,
  tree: Tree,
  kind: Parameters<typeof makeDrive>[0] = "tmpfs",
  at = "usb",
) {
  const h = await startSyncHarness();
  const drive = makeDrive(kind);
  drive.mountAt(h.path(at));
  for (const [path, text] of Object.entries(tree)) {
    h.write(path, text);
    h.account.write(`Sync/${path}`, text);
  }
  return { ...h, drive, id: await h.pair(mode) };
}

test.each([
  { mode: "mirror", kind: "ext4", leavesFolder: true },
  { mode: "mirror", kind: "bind mount", leavesFolder: true },
  { mode: "two-way", kind: "tmpfs", leavesFolder: false },
] as const)(
  "in $mode a missing $kind waits, and goes on when it returns",
  async ({ mode, kind, leavesFolder }) => {
    const h = await pairWith(mode, both, kind);
    unmount(h.path("usb"));
    if (!leavesFolder) rmdirSync(h.path("usb"));
    h.write("new.txt", "goes on");
    const held = { missingDrives: ["usb"], remoteDeletes: 20 };
    expect(await h.sync()).toMatchObject({ state: "held", held });
    await h.restart();
    expect(await h.sync()).toMatchObject({ state: "held", held });
    expect(await skippedIn(h)).toEqual([["usb", "drive-missing"]]);
    expectFiles(h, { both: { ...inside, "new.txt": "goes on" }, there: onDrive });

    writeFileSync(join(h.drive.folder, "deep/added.txt"), "added");
    h.drive.mountAt(h.path("usb"));
    expect(await followTimers(h, () => h.account.find("Sync/usb/deep/added.txt"))).toBeLessThan(60_000);
    expect(await h.folder()).toMatchObject({ state: "up-to-date", held: null, skipped: 0 });
    expectFiles(h, { both: { ...both, "new.txt": "goes on", "usb/deep/added.txt": "added" } });
    expect(transfers(h)).toBe(2);
  },
);

test.each([
  { mode: "mirror", answer: "confirm", files: { remoteTrash: onDrive } },
  { mode: "two-way", answer: "restore", files: { local: onDrive, there: onDrive } },
  { mode: "backup", answer: "confirm", files: { there: onDrive } },
] as const)("in $mode, $answer goes on without the drive", async ({ mode, answer, files }) => {
  const h = await pairWith(mode, both);
  unmount(h.path("usb"));
  expect(await h.sync()).toMatchObject({ state: "held", held: { missingDrives: ["usb"] } });
  await h.ask(`folders.${answer}`, { id: h.id });
  await h.restart();
  expect(await h.sync()).toMatchObject({ state: "up-to-date", held: null });
  expectFiles(h, { both: inside, ...files });
});

test("nothing that happened while the drive was away is a delete", async () => {
  const h = await pairWith("two-way", both);
  unmount(h.path("usb"));
  await h.sync();
  rmSync(join(h.drive.folder, "0.txt"));
  h.account.remove("Sync/usb/1.txt");
  await h.sync();
  h.drive.mountAt(h.path("usb"));
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both, remoteTrash: { "usb/1.txt": "text usb/1" } });
});

test.each([
  { kind: "bind mount", leavesFolder: true },
  { kind: "ext4", leavesFolder: false },
] as const)(
  "a $kind that went before the first pass after an upgrade waits too",
  async ({ kind, leavesFolder }) => {
    const h = await pairWith("mirror", both, kind);
    await h.restart(() => {
      const ledger = openSqlite(ledgerFileIn(h.home));
      ledger.exec(`UPDATE sync_pairs SET knows_mount_points = 0; UPDATE sync_entries
      SET local = json_remove(local, '$.isMountPoint'), agreed = json_remove(agreed, '$.isMountPoint')`);
      ledger.close();
      unmount(h.path("usb"));
      if (!leavesFolder) rmdirSync(h.path("usb"));
    });
    expect(await h.sync()).toMatchObject({ state: "held", held: { missingDrives: ["usb"] } });
    expectFiles(h, { both: inside, there: onDrive });
  },
);

test("nothing is downloaded into the empty mount point", async () => {
  const h = await pairWith("download", both);
  unmount(h.path("usb"));
  h.account.write("Sync/usb/film.mkv", "film");
  expect(await h.sync()).toMatchObject({ state: "held" });
  expect(readdirSync(h.path("usb"))).toEqual([]);
});

test.each([
  ["another drive takes its place", "usb", "ext4 without birth times"],
  ["a drive is mounted over a folder", "plain", "tmpfs"],
] as const)("%s", async (_, at, kind) => {
  const tree = { ...both, "plain/a": "a" };
  const h = await pairWith("mirror", tree, kind);
  if (at === "usb") unmount(h.path("usb"));
  makeDrive(kind).mountAt(h.path(at));
  h.write(`${at}/stranger`, "from the other drive");
  expect(await h.sync()).toMatchObject({ state: "held", held: { missingDrives: [at] } });
  expect([h.there().sort(), h.account.trashed()]).toEqual([Object.entries(tree).sort(), []]);
});

test("the folder above a missing drive is deleted", async () => {
  const tree = { "media/usb/film.mkv": "film", "media/list.txt": "list" };
  const h = await pairWith("mirror", tree, "tmpfs", "media/usb");
  unmount(h.path("media/usb"));
  rmSync(h.path("media"), { recursive: true });
  expect(await h.sync()).toMatchObject({ state: "held", held: { missingDrives: ["media/usb"] } });
  expectFiles(h, { there: { "media/usb/film.mkv": "film" }, remoteTrash: { "media/list.txt": "list" } });
});

test("on a drive that is there, deletes and renames cross as anywhere", async () => {
  const h = await pairWith("mirror", { "usb/d/a": "a", "usb/d/b": "b" });
  rmSync(h.path("usb/d/a"));
  renameSync(h.path("usb/d"), h.path("usb/e"));
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: { "usb/e/b": "b" }, remoteTrash: { "usb/e/a": "a" } });
});

test("a file that is moved on put.io to another drive's folder arrives there", async () => {
  const h = await pairWith("two-way", both);
  h.account.move("Sync/0.txt", "Sync/usb/moved.txt");
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, {
    both: { ...without(both, "0.txt"), "usb/moved.txt": "text 0" },
    localTrash: { "0.txt": "text 0" },
  });
});

test("a drive that is mounted over a folder is noticed by a scan of that folder alone", async () => {
  const h = await pairWith("mirror", { "p/a": "a", "q/b": "b" });
  h.write("p/young", "young");
  await followEvents(h, () => h.account.find("Sync/p/young"));
  makeDrive("tmpfs").mountAt(h.path("p"));
  h.write("q/next", "next");
  await followEvents(h, () => h.account.find("Sync/q/next"));
  expect([await h.sync(), h.account.trashed()]).toMatchObject([{ held: { missingDrives: ["p"] } }, []]);
});

test.each(["mirror", "backup"] as const)(
  "in %s, another card with the same names replaces nothing",
  async (mode) => {
    const h = await pairWith(mode, { "usb/IMG_1": "wedding" }, "ext4");
    const card = makeDrive("ext4");
    writeFileSync(join(card.folder, "IMG_1"), "a cat");
    unmount(h.path("usb"));
    await h.sync();
    card.mountAt(h.path("usb"));
    await h.sync();
    expect([
      h
        .there()
        .map(([, text]) => text)
        .sort(),
      h.account.trashed(),
    ]).toEqual([["a cat", "wedding"], []]);
  },
);

test("one file in common does not make two drives of one identity the same", async () => {
  const tree = { "usb/autorun.inf": "x", "usb/photo": "photo" };
  const h = await pairWith("mirror", tree, "ext4 without birth times");
  const other = makeDrive("ext4 without birth times");
  writeFileSync(join(other.folder, "autorun.inf"), "x");
  await h.restart(() => {
    unmount(h.path("usb"));
    other.mountAt(h.path("usb"));
  });
  await h.sync();
  expectFiles(h, { there: tree, local: { "usb/autorun.inf": "x" } });
});

test("a drive whose files are all ignored is not missing, and they come back to it", async () => {
  const raw = { "usb/Raw/1": "one" };
  const h = await pairWith("two-way", raw);
  h.write(".putawayignore", "Raw/");
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  for (const path of ["usb/Raw", ".putawayignore"]) rmSync(h.path(path), { recursive: true });
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: raw });
});

test("giving up a drive does not delete what a rule had hidden on it", async () => {
  const h = await pairWith("mirror", { "usb/Raw/1": "one", "usb/2": "two" });
  h.write(".putawayignore", "Raw/");
  await h.sync();
  unmount(h.path("usb"));
  rmSync(h.path(".putawayignore"));
  expect(await h.sync()).toMatchObject({ held: { remoteDeletes: 1 } });
  await h.ask("folders.confirm", { id: h.id });
  await h.sync();
  expectFiles(h, { there: { "usb/Raw/1": "one" }, remoteTrash: { "usb/2": "two" } });
});

test("only the inner of two drives is missing", async () => {
  const h = await pairWith("mirror", {});
  makeDrive("tmpfs").mountAt(h.path("usb/inner"));
  h.write("usb/inner/a", "a");
  await h.sync();
  unmount(h.path("usb/inner"));
  expect(await h.sync()).toMatchObject({ held: { missingDrives: ["usb/inner"] } });
});

test("an undo writes nothing into an empty mount point", async () => {
  const h = await pairWith("two-way", { "usb/a": "a", "usb/b": "b" });
  rmSync(h.path("usb/a"));
  await h.sync();
  unmount(h.path("usb"));
  await h.sync();
  const target = { id: h.id, since: 0 };
  expect(await h.ask("history.undo", { target, dryRun: true })).toMatchObject({ failed: 1 });
  const { undoId } = await h.ask("history.undo", { target });
  await h.settle();
  expect((await h.ask("history.follow", { undoId })).files).toMatchObject([
    { state: "failed", problem: { code: "drive-missing" } },
  ]);
  expect(readdirSync(h.path("usb"))).toEqual([]);
});

test("without birth times, an ignored file that reuses an inode hides no delete", async () => {
  const h = await pairWith("two-way", { a: "aaa", b: "b" }, "ext4 without birth times", "");
  const { ino } = statSync(h.path("a"));
  await h.restart(() => {
    rmSync(h.path("a"));
    h.write(".b.swp", "swap file");
  });
  expect(statSync(h.path(".b.swp")).ino).toBe(ino);
  await h.sync();
  expectFiles(h, { both: { b: "b" }, local: { ".b.swp": "swap file" }, remoteTrash: { a: "aaa" } });
});

const holiday = { "Holiday/beach.jpg": "beach", "Holiday/.nomedia": "" };

test("without birth times, a folder that reuses an inode is no rename", async () => {
  const h = await pairWith("backup", holiday, "ext4 without birth times", "");
  const { ino } = statSync(h.path("Holiday"));
  await h.restart(() => {
    rmSync(h.path("Holiday"), { recursive: true });
    mkdirSync(h.path("Taxes"));
    h.write("Taxes/2026.pdf", "taxes");
  });
  expect(statSync(h.path("Taxes"))).toMatchObject({ ino, birthtimeMs: 0 });
  await h.sync();
  expectFiles(h, { both: { "Taxes/2026.pdf": "taxes" }, there: holiday });
});

test("without birth times, a renamed folder is known by its files", async () => {
  const h = await pairWith("backup", holiday, "ext4 without birth times", "");
  const before = h.account.find("Sync/Holiday")?.id;
  renameSync(h.path("Holiday"), h.path("Italy"));
  await h.sync();
  expect([h.account.find("Sync/Italy")?.id, h.account.folders("Sync"), transfers(h)]).toEqual([
    before,
    ["Sync/Italy"],
    0,
  ]);
});

test.each(["backup", "mirror"] as const)(
  "a read-only drive is paired as a %s, and known again",
  async (mode) => {
    const h = await startSyncHarness();
    const drive = makeDrive("ext4");
    writeFileSync(join(drive.folder, "a"), "a");
    drive.mountAt(h.path(), { readOnly: true });
    await h.pair(mode);
    expectFiles(h, { both: { a: "a" } });

    unmount(h.path());
    h.write("stray", "written to the mount point");
    expect(await h.sync()).toMatchObject({ state: "stopped", problem: { code: "root-changed" } });
    writeFileSync(join(drive.folder, "b"), "b");
    await h.restart(() => drive.mountAt(h.path(), { readOnly: true }));
    expect(await h.sync()).toMatchObject({ state: "up-to-date" });
    expectFiles(h, { both: { a: "a", b: "b" } });
  },
);

test("a read-only backup goes on when its drive returns with another identity", async () => {
  const h = await startSyncHarness();
  const [before, after] = [makeDrive("bind mount"), makeDrive("bind mount")];
  for (const { folder } of [before, after]) {
    writeFileSync(join(folder, "a"), "a");
    utimesSync(join(folder, "a"), 1e9, 1e9);
  }
  writeFileSync(join(after.folder, "b"), "b");
  before.mountAt(h.path(), { readOnly: true });
  await h.pair("backup");
  unmount(h.path());
  after.mountAt(h.path(), { readOnly: true });
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: { a: "a", b: "b" } });
});

test("a read-only backup stops at another drive that merely has the same names", async () => {
  const h = await startSyncHarness();
  const cards = ["wedding", "a cat"].map((text) => {
    const card = makeDrive("bind mount");
    writeFileSync(join(card.folder, "IMG_1"), text);
    return card;
  });
  cards[0].mountAt(h.path(), { readOnly: true });
  await h.pair("backup");
  unmount(h.path());
  cards[1].mountAt(h.path(), { readOnly: true });
  expect([await h.sync(), h.there()]).toMatchObject([
    { problem: { code: "root-changed" } },
    [["IMG_1", "wedding"]],
  ]);
});

test("a mode that writes here refuses a read-only folder, and names one that does not", async () => {
  const h = await startSyncHarness();
  makeDrive("tmpfs").mountAt(h.path(), { readOnly: true });
  await expect(h.pair("two-way")).rejects.toMatchObject({
    problem: { code: "read-only", recoverySuggestion: expect.stringContaining("backup") },
  });
});
