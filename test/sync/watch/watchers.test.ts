import { type ChildProcess, execFileSync } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { linkSync, mkdirSync, renameSync, rmSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import type { Behaviour } from "../../../src/emulator/index.ts";
import { realDisk } from "../../../src/main/disk/disk.ts";
import type { WatchListener } from "../../../src/main/disk/system-watch.ts";
import { until } from "../../support/clock.ts";
import { numbered } from "../../support/expect-files.ts";
import {
  expectInSync,
  followEvents,
  followTimers,
  type SyncHarness,
  skippedIn,
} from "../../support/observing.ts";
import { startSyncHarness } from "../../support/sync.ts";
import { needs } from "../../support/tools.ts";

const minute = 60_000;
const arrives = (h: SyncHarness, key: string) => followEvents(h, () => h.account.find(`Sync/${key}`));

/** Stands in for the system's watcher, so that a test decides what each report holds. */
function takeOverReports(started = async () => {}) {
  let listener: WatchListener;
  const watch = vi.fn((_folder, _ignore, latest: WatchListener) => {
    listener = latest;
    return { started: started(), stop: () => {}, abandon: vi.fn() };
  });
  return {
    disk: { watch },
    report: (paths: string[]) => listener.changed(paths),
    end: () => listener.ended(),
  };
}

describe("the watcher", () => {
  test.each([
    ["its event", (h: SyncHarness) => arrives(h, "a/b/c")],
    ["a full scan", (h: SyncHarness) => h.sync()],
  ])("a/b/c is made in one step and found by %s; a file lands in c later", async (_, find) => {
    const h = await startSyncHarness();
    await h.pair("backup");
    // Moved in whole, as only then does the watcher miss the inner folders every time.
    mkdirSync(h.path("../a/b/c"), { recursive: true });
    renameSync(h.path("../a"), h.path("a"));
    await find(h);
    h.write("a/b/c/late.txt", "late");
    await arrives(h, "a/b/c/late.txt");
    await expectInSync(h, { "a/b/c/late.txt": "late" });
  });

  test("a watched folder with subfolders is renamed, and is still watched", async () => {
    needs("events-after-folder-renames");
    const h = await startSyncHarness();
    h.write("old/deep/a.txt", "a");
    await h.pair("mirror");
    const before = h.account.find("Sync/old/deep/a.txt");
    renameSync(h.path("old"), h.path("new"));
    await arrives(h, "new/deep/a.txt");
    h.write("new/deep/b.txt", "b");
    await arrives(h, "new/deep/b.txt");
    await expectInSync(h, { "new/deep/a.txt": "a", "new/deep/b.txt": "b" });
    expect(h.account.find("Sync/new/deep/a.txt")?.id).toBe(before?.id);
  });

  test("new folders are still watched after a watched one was moved away and deleted", async () => {
    needs("events-after-folder-renames");
    const h = await startSyncHarness();
    for (const name of "abcdefgh") mkdirSync(h.path(`${name}/deep`), { recursive: true });
    await h.pair("mirror");
    renameSync(h.path("d"), h.path("../trashed"));
    await followEvents(h, () => !h.account.find("Sync/d"));
    rmSync(h.path("../trashed"), { recursive: true });
    mkdirSync(h.path("../x/y/z"), { recursive: true });
    renameSync(h.path("../x"), h.path("x"));
    await arrives(h, "x/y/z");
    h.write("x/y/z/late.txt", "late");
    await arrives(h, "x/y/z/late.txt");
    await expectInSync(h, { "x/y/z/late.txt": "late" });
    expect((await h.folder()).watchProblem).toBeNull();
  });

  test("a new folder without subfolders is watched without starting the watch again", async () => {
    const watch = vi.fn(realDisk.watch);
    const h = await startSyncHarness({ disk: { watch } });
    await h.pair("backup");
    h.write("new/a.txt", "a");
    await arrives(h, "new/a.txt");
    h.write("new/b.txt", "b");
    await arrives(h, "new/b.txt");
    await expectInSync(h, { "new/a.txt": "a", "new/b.txt": "b" });
    expect(watch).toHaveBeenCalledOnce();
  });

  test.each([
    ["downloaded", (h: SyncHarness) => h.account.write("Sync/a/brief.txt", "brief")],
    ["scanned", (h: SyncHarness) => writeFileSync(h.path("a/brief.txt"), "brief")],
  ])("a file is %s and deleted between two reports, which then name neither", async (_, add) => {
    const { disk, report } = takeOverReports();
    const h = await startSyncHarness({ disk });
    h.write("a/kept.txt", "kept");
    await h.pair("two-way");
    for (let quiet = 0; quiet < 2; quiet++) report([]);
    await h.sync();
    add(h);
    await h.sync();
    expect(h.there()).toHaveLength(2);

    rmSync(h.path("a/brief.txt"));
    report([]);
    expect(await followTimers(h, () => h.there().length === 1)).toBeLessThan(10_000);
    await expectInSync(h, { "a/kept.txt": "kept" });
  });

  test("a scan that finds nothing new but a stray part file removes that", async () => {
    const { disk, report } = takeOverReports();
    const h = await startSyncHarness({ disk });
    h.write("a.txt", "a");
    writeFileSync(h.path(`.putaway-${await h.pair("two-way")}-1-00000000.part`), "left");
    report(["a.txt"]);
    expect(await followTimers(h, () => h.local().length === 1)).toBeLessThan(10_000);
  });

  test("events are dropped, or never come: a rescan finds the changes", async () => {
    const h = await startSyncHarness();
    h.write("a.txt", "old");
    linkSync(h.path("a.txt"), h.path("../unwatched"));
    await h.pair("backup");
    // A write through a link outside the pair sends its folder no event.
    writeFileSync(h.path("../unwatched"), "new");
    utimesSync(h.path("../unwatched"), 1000, 1000);
    expect(await followTimers(h, () => h.there()[0]?.[1] === "new")).toBeLessThan(6 * minute);
    await expectInSync(h, { "a.txt": "new" });
  });

  test("watch limits are exceeded: it falls back to scans and says so", async () => {
    const { disk } = takeOverReports(() => Promise.reject(new Error("No space left on device")));
    const h = await startSyncHarness({ disk });
    await h.pair("backup");
    expect((await h.folder()).watchProblem?.code).toBe("not-watching");
    h.write("a/b/c.txt", "c");
    expect(await followTimers(h, () => h.there().length > 0)).toBeLessThan(1.1 * minute);
    await expectInSync(h, { "a/b/c.txt": "c" });
  });

  test("the watcher's process crashes: a rescan finds what it missed, and events go on", async () => {
    const spawned: ChildProcess[] = [];
    const note = ({ process }) => spawned.push(process);
    subscribe("child_process", note);
    onTestFinished(() => void unsubscribe("child_process", note));
    const h = await startSyncHarness();
    // Ends any that an earlier test has left, so that this one sees its own start.
    realDisk.watch(h.path(), [], { changed() {}, ended() {} }).abandon();
    await h.pair("backup");
    const helper = spawned.findLast(({ spawnargs }) => spawnargs.at(-1)?.endsWith("watch.js"));
    helper.kill("SIGKILL");
    h.write("missed.txt", "missed");
    await arrives(h, "missed.txt");
    h.write("later.txt", "later");
    await arrives(h, "later.txt");
    expect([helper.signalCode, (await h.folder()).watchProblem]).toEqual(["SIGKILL", null]);
  });

  test("a watch goes deaf: the timed rescan finds the change, and the watch is begun again", async () => {
    const { disk } = takeOverReports();
    const h = await startSyncHarness({ disk });
    await h.pair("backup");
    const began = h.clock.now();
    await followTimers(h, () => h.clock.now() - began > 11 * minute);
    expect(disk.watch).toHaveBeenCalledOnce();
    h.write("a.txt", "a");
    await followTimers(h, () => h.there().length > 0);
    expect(disk.watch).toHaveBeenCalledTimes(2);
  });

  test("a watch that keeps ending is given a rest, and says so meanwhile", async () => {
    const { disk, end } = takeOverReports();
    const h = await startSyncHarness({ disk });
    await h.pair("backup");
    for (let ends = 0; ends < 6; ends++) {
      end();
      await h.sync();
    }
    expect([disk.watch.mock.calls.length, (await h.folder()).watchProblem?.code]).toEqual([
      6,
      "not-watching",
    ]);
    expect(await followTimers(h, () => disk.watch.mock.calls.length === 7)).toBeLessThan(12 * minute);
    expect((await h.folder()).watchProblem).toBeNull();
  });

  test("a watch that never starts is abandoned, and scans take over", async () => {
    const { disk } = takeOverReports(() => new Promise(() => {}));
    const h = await startSyncHarness({ disk });
    h.write("a.txt", "a");
    await h.ask("folders.add", { local: h.path(), remote: "Sync", mode: "backup" });
    await until(() => disk.watch.mock.calls.length > 0);
    h.clock.advance(5 * minute);
    await h.settle();
    expect(disk.watch.mock.results[0]?.value.abandon).toHaveBeenCalledOnce();
    expect([h.there(), (await h.folder()).watchProblem?.code]).toEqual([[["a.txt", "a"]], "not-watching"]);
  });

  test("a symlink loop or a pipe is in the tree", async () => {
    needs("posix");
    const h = await startSyncHarness();
    h.write("a/file.txt", "file");
    symlinkSync(h.path(), h.path("a/loop"));
    symlinkSync("self", h.path("self"));
    execFileSync("mkfifo", [h.path("pipe")]);
    await h.pair("two-way");
    expect(h.there()).toEqual([["a/file.txt", "file"]]);
    expect(await h.folder()).toMatchObject({ state: "up-to-date", watchProblem: null });
    expect(await skippedIn(h)).toEqual([
      ["a/loop", "symlink"],
      ["pipe", "special"],
      ["self", "symlink"],
    ]);
  });
});

describe("the change socket", () => {
  const listeners = (h: SyncHarness) => h.account.tree.listeners.size;
  const listings = (h: SyncHarness) => h.count("GET", "/v2/files/list");
  const comesDown = (h: SyncHarness, count: number) => followEvents(h, () => h.local().length === count);

  /** A two-way pair, past the scan that follows connecting. */
  async function connected(behaviour: Partial<Behaviour> = {}) {
    const h = await startSyncHarness({ behaviour });
    await h.pair("two-way");
    await until(() => listeners(h) === 1);
    await followEvents(h, () => true);
    await h.sync();
    h.emulator.resetStats();
    return h;
  }

  test.each<Partial<Behaviour>>([
    {},
    { socketDelivery: "reordered", socketPayload: "id-only" },
    { socketDelivery: "repeated", socketFolderEvents: "descendants", socketAcknowledges: true },
    { listingLagMs: 60_000 },
  ])("events bring a new file, a move and a delete down without a poll: %o", async (behaviour) => {
    const h = await connected(behaviour);
    h.account.write("Sync/new/deep/a.txt", "a");
    h.account.write("Sync/b.txt", "b");
    await followEvents(h, () => h.local().filter(([key]) => key?.endsWith(".txt")).length === 2);
    await expectInSync(h, { "new/deep/a.txt": "a", "b.txt": "b" });
    h.account.move("Sync/new/deep/a.txt", "Sync/a.txt");
    h.account.remove("Sync/b.txt");
    await followEvents(h, () => String(h.local()) === "a.txt,a");
    await expectInSync(h, { "a.txt": "a" });
  });

  test.each(["lost", "lossy"] as const)("a poll makes up for %s events", async (socketDelivery) => {
    const h = await connected({ socketDelivery });
    for (const name of "abc") h.account.write(`Sync/${name}/file`, name);
    expect(await followTimers(h, () => h.local().length === 3)).toBeLessThan(6 * minute);
    await expectInSync(h, { "a/file": "a", "b/file": "b", "c/file": "c" });
  });

  test("echoes of our own upload, replacement and rename cost no listing", async () => {
    const h = await connected();
    const steps = [
      () => h.write("a.txt", "one"),
      () => h.write("a.txt", "two"),
      () => renameSync(h.path("a.txt"), h.path("b.txt")),
    ];
    for (const step of steps) {
      step();
      await h.sync();
      h.emulator.resetStats();
      // Events come in order, so once this one is looked up the echoes have been dealt with.
      const { id } = h.account.write("elsewhere.txt", "");
      await followEvents(h, () => h.count("GET", `/v2/files/${id}`) > 0);
      expect(listings(h)).toBe(0);
    }
    await expectInSync(h, { "b.txt": "two" });
  });

  test("another pair's burst of uploads sets off no scan, and a burst from elsewhere does", async () => {
    const h = await connected();
    const root = String(h.account.find("Sync")?.id);
    const scans = () => h.emulator.requests.filter(({ query }) => query.parent_id === root).length;
    for (const [name, text] of Object.entries(numbered(25))) h.write(`../busy/${name}`, text);
    await h.ask("folders.add", { local: h.path("../busy"), remote: "Busy", mode: "backup" });
    await h.settle();
    const { id } = h.account.write("elsewhere.txt", "");
    await followEvents(h, () => h.count("GET", `/v2/files/${id}`) + scans() > 0);
    expect([h.remote().length, scans()]).toEqual([26, 0]);

    for (const [name, text] of Object.entries(numbered(25))) h.account.write(`Sync/${name}`, text);
    await comesDown(h, 25);
  });

  test("it reconnects after a second, and scans for what it missed", async () => {
    const h = await connected();
    h.clock.advance(11_000);
    await h.idle();
    h.emulator.dropConnections();
    await until(() => listeners(h) === 0 && h.clock.untilNext() === 1000);
    h.account.write("Sync/missed.txt", "missed");
    h.clock.next();
    await comesDown(h, 1);
    await h.settle();
    await expectInSync(h, { "missed.txt": "missed" });
    expect(listeners(h)).toBe(1);
  });

  test("a refused token costs no scan, and polling takes over within a minute", async () => {
    const h = await connected();
    h.emulator.behaviour.socketAccess = "refused";
    h.emulator.dropConnections();
    h.account.write("Sync/a.txt", "a");
    const began = h.clock.now();
    for (const wait of [1000, 2000, 4000, 8000, 16_000]) {
      await until(() => h.clock.untilNext() === wait, h.clock.untilNext);
      h.clock.next();
    }
    expect(listings(h)).toBe(0);
    await followTimers(h, () => h.local().length > 0);
    expect(h.clock.now() - began).toBeLessThan(1.05 * minute);
    await expectInSync(h, { "a.txt": "a" });
  });
});
