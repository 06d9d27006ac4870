import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { until } from "../../support/clock.ts";
import { testDisk } from "../../support/engine.ts";
import { hostileNames, magnetOf, pass, show, showFiles } from "../../support/links.ts";
import { filesBelow, startSyncHarness } from "../../support/sync.ts";
import { needs } from "../../support/tools.ts";

const magnet = magnetOf("Show");

async function start(options = {}) {
  const h = await startSyncHarness({ env: { PUTIO_SOCKET_URL: "" }, ...options });
  const [staging, library, log] = ["staging", "library", "log"].map((name) => join(h.home, "..", name));
  mkdirSync(library);
  const put = (files) => Object.entries(files).map(([path, text]) => h.account.write(`Sync/${path}`, text));
  /** It notes its arguments and how many files the item has, then does `more`. */
  function program(more = "") {
    needs("posix");
    const path = join(library, "..", "on complete");
    writeFileSync(
      path,
      `#!/bin/sh\nprintf '%s|%s|%s\\0' "$#" "$1" "$(find "$1" -type f | grep -c '^/')" >> '${log}'\n${more}`,
      { mode: 0o755 },
    );
    return path;
  }
  const runs = () => (existsSync(log) ? readFileSync(log, "utf8").split("\0").filter(Boolean).sort() : []);
  const stallOn = ({ id }) =>
    h.emulator.inject({
      path: `/download/${id}`,
      times: Infinity,
      action: { type: "cut-during", afterBytes: 2 },
    });
  const add = (choice) =>
    h.ask("folders.add", { local: h.path(), remote: "Sync", mode: "download", ...choice });
  return { ...h, staging, library, put, program, runs, stallOn, add };
}

const untilRetry = (h) => h.settle(({ totals }) => totals.waiting.files === 1);

describe("delete-remote", () => {
  test("trashes a file that is moved away at once, and the folders that this empties", async () => {
    const disk = {
      async rename(from, to) {
        await testDisk.rename(from, to);
        if (from.endsWith(".part")) renameSync(to, join(h.library, basename(to)));
      },
    };
    const h = await start({ disk });
    h.put({ "Show/Subs/a": "1", "Show/b": "2" });
    h.account.mkdir("Sync/Mine");
    await h.pair("download", { deleteRemote: true });
    await h.sync();
    expect([filesBelow(h.library), h.there(), h.account.folders(), h.count("GET", "/download")]).toEqual([
      [
        ["a", "1"],
        ["b", "2"],
      ],
      [],
      ["Sync", "Sync/Mine"],
      2,
    ]);
  });

  test("trashes each file without waiting for the others, and none that is not verified", async () => {
    const h = await start();
    const [slow] = h.put({ "Show/slow": "slow", "Show/quick": "quick" });
    h.emulator.inject({ path: `/download/${slow.id}`, action: { type: "stall", afterBytes: 1 } });
    await h.add({ deleteRemote: true });
    // Only the pair's short rests pass, so the stalled download never times out.
    await until(() => h.there().length === 1 || (h.clock.untilNext() <= 1000 && h.clock.next()));
    expect((await h.status()).totals.active.files).toBeGreaterThan(0);
    expect(h.there()).toEqual([["Show/slow", "slow"]]);
  });

  test("keeps a folder that a running transfer or a torrents pair saves into", async () => {
    const h = await start();
    h.put({ "tv/a": "1", "films/b": "2", "music/c": "3" });
    h.account.fetcher.start(magnet, h.account.find("Sync/tv").id);
    await h.ask("folders.add", { local: h.library, remote: "Sync/films", mode: "torrents" });
    await h.settle();
    await h.pair("download", { deleteRemote: true });
    expect(h.account.folders()).toEqual(["Sync", "Sync/films", "Sync/tv"]);
  });
});

test.for(["deleteRemote", "staging", "onComplete"])(
  "with %s, a running transfer is left alone until it ends",
  async (option) => {
    const h = await start({ behaviour: { transferFileId: "while-running", listingLagMs: 2000 } });
    const { fetcher } = h.account;
    fetcher.offer(magnet, show);
    const transfer = fetcher.start(magnet, h.account.mkdir("Sync").id);
    fetcher.progress(transfer, 0.5);
    h.clock.advance(3000);
    await h.pair("download", {
      [option]: option === "onComplete" ? h.program() : option === "staging" ? h.staging : true,
    });
    expect([h.local(), h.there().length, (await h.folder()).state]).toEqual([[], 1, "up-to-date"]);

    // The listing still lacks the last file.
    fetcher.complete(transfer);
    await h.ask("folders.syncNow", {});
    await h.idle();
    expect([option === "staging" ? h.local() : [], h.runs()]).toEqual([[], []]);
    await pass(h, 100_000);
    expect([h.local(), h.runs()]).toEqual([
      showFiles,
      option === "onComplete" ? [`1|${h.path("Show")}|2`] : [],
    ]);
  },
);

describe("half an item stays on put.io", () => {
  async function startHalfway(behaviour = {}) {
    const h = await start({ behaviour: { transferFileId: "while-running", ...behaviour } });
    const { fetcher } = h.account;
    fetcher.offer(magnet, { name: "Show", content: { e1: "first", e2: "second" } });
    const transfer = fetcher.start(magnet, h.account.mkdir("Sync").id);
    fetcher.progress(transfer, 0.5);
    h.clock.advance(20_000);
    return {
      ...h,
      fetcher,
      transfer,
      pairUp: () => h.pair("download", { deleteRemote: true, staging: h.staging }),
    };
  }
  const [half, whole] = [
    [["Show/e1", "first"]],
    [
      ["Show/e1", "first"],
      ["Show/e2", "second"],
    ],
  ];

  test("while its transfer is listed as failed, and the pair says so", async () => {
    const h = await startHalfway();
    h.fetcher.fail(h.transfer, "No.");
    await h.pairUp();
    const { id, state } = await h.folder();
    expect([h.local(), h.there(), state]).toEqual([[], half, "attention"]);
    expect((await h.ask("folders.details", { id })).skipped).toMatchObject([
      { path: "Show", problem: { code: "transfer-failed" } },
    ]);
    h.fetcher.complete(h.transfer);
    expect([(await h.sync()).state, h.local()]).toEqual(["up-to-date", whole]);
  });

  test("while put.io refuses to list its transfers", async () => {
    const h = await startHalfway();
    h.emulator.inject({
      path: "/v2/transfers/list",
      times: Infinity,
      action: { type: "status", status: 403 },
    });
    await h.pairUp();
    expect([h.local(), h.there(), (await h.folder()).state]).toEqual([[], half, "stopped"]);
  });

  test("when its transfer is cleared before the listing has caught up", async () => {
    const h = await startHalfway({ listingLagMs: 10_000 });
    await h.pairUp();
    h.fetcher.complete(h.transfer);
    h.fetcher.remove(h.transfer);
    await h.ask("folders.syncNow", {});
    await pass(h, 5000);
    expect(h.local()).toEqual([]);
    await pass(h, 100_000);
    expect(h.local()).toEqual(whole);
  });

  test("at the cost of a list each half minute, and none for each other item", async () => {
    const h = await startHalfway();
    h.put(Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`film ${n}`, `${n}`])));
    await h.pairUp();
    expect([h.local().length, h.count("GET", "/v2/transfers/list") < 10]).toEqual([20, true]);
    await h.sync();
    h.emulator.resetStats();
    await pass(h, 120_000);
    // Its two folders are listed only by the usual scan of each minute.
    expect([h.count("GET", "/v2/transfers/list"), h.count("GET", "/v2/files/list")]).toEqual([4, 4]);
  });
});

test("a pair does not trash what a link has yet to download", async () => {
  const h = await start();
  h.account.fetcher.offer(magnet, show);
  await h.pair("download", { deleteRemote: true });
  await h.upload([], { links: [magnet], to: "Sync", downloadTo: h.library });
  h.account.fetcher.complete(h.account.transfers[0]);
  await h.ask("folders.syncNow", {});
  await pass(h, 100_000);
  expect([filesBelow(h.library), h.local(), h.there()]).toEqual([showFiles, showFiles, []]);
});

describe("staging", () => {
  test("shows nothing of an item until all of it is there, and goes on after a restart", async () => {
    const h = await start();
    const stall = h.stallOn(h.put({ "Show/e1.mkv": "first", "Show/Subs/e1.srt": "words", film: "film" })[0]);
    h.account.mkdir("Sync/Empty");
    await h.add({ staging: h.staging, deleteRemote: true });
    await untilRetry(h);
    await pass(h, 2000);
    expect(readdirSync(h.path()).filter((name) => !/^\.putaway-\w{12}$/.test(name))).toEqual(["film"]);
    expect(h.there()).toEqual(showFiles);
    stall.remove();
    await h.restart(() => h.emulator.resetStats());
    await h.sync();
    expect([h.local(), h.there(), readdirSync(h.staging)]).toEqual([
      [...showFiles, ["film", "film"]],
      [],
      [],
    ]);
    expect(h.emulator.stats.downloadedBytes).toBeLessThan("first".length);
  });

  test("follows what changes on put.io meanwhile", async () => {
    const h = await start();
    const stalls = h.put({ "Show/slow": "slow", "Gone/slow": "slow" }).map(h.stallOn);
    h.put({ "Show/deleted": "1", "Show/edited": "2" });
    await h.add({ staging: h.staging });
    await h.settle(({ totals }) => totals.waiting.files === 2);
    for (const path of ["Gone", "Show/deleted"]) h.account.remove(`Sync/${path}`);
    h.put({ "Show/edited": "two", "Show/new": "3" });
    h.account.move("Sync/Show", "Sync/Renamed");
    for (const stall of stalls) stall.remove();
    await h.settle();
    expect((await h.sync()).state).toBe("up-to-date");
    expect([h.local(), readdirSync(h.staging)]).toEqual([h.there(), []]);
  });

  test("does not bring an imported item again, only what is new in it", async () => {
    const h = await start();
    h.put({ "Show/old": "1" });
    await h.pair("download", { staging: h.staging });
    renameSync(h.path("Show"), join(h.library, "Show"));
    await h.sync();
    expect(existsSync(h.path("Show"))).toBe(false);
    h.put({ "Show/new": "2" });
    await h.sync();
    expect(h.local()).toEqual([["Show/new", "2"]]);
  });

  test("is refused inside the pair, on another mount, and in other modes", async () => {
    const rename = (from, to) =>
      from.includes("elsewhere") ? Promise.reject({ code: "EXDEV" }) : testDisk.rename(from, to);
    const h = await start({ disk: { rename } });
    for (const [choice, words] of [
      [{ staging: h.path("new/inside") }, "must lie outside"],
      [{ staging: h.path() }, "must lie outside"],
      [{ staging: join(h.library, "elsewhere") }, "same disk"],
      [{ staging: h.staging, mode: "two-way" }, "Only a download pair"],
      [{ onComplete: h.library }, "cannot be run"],
    ])
      await expect(h.add(choice)).rejects.toMatchObject({
        problem: { code: "usage", message: expect.stringContaining(words) },
      });
    expect([readdirSync(h.path()), (await h.status()).folders]).toEqual([[], []]);
  });
});

describe("the program", () => {
  test.for([true, false])(
    "runs once for each item, when it is whole, with hostile names as text (staging: %s)",
    async (isStaged) => {
      const h = await start();
      const names = hostileNames.slice(1);
      h.put(Object.fromEntries(names.map((name) => [name, name])));
      const stall = h.stallOn(h.put({ "Show/slow": "slow", "Show/d/quick": "quick" })[0]);
      await h.add({ onComplete: h.program(), deleteRemote: true, ...(isStaged && { staging: h.staging }) });
      await untilRetry(h);
      await pass(h, 2000);
      const singles = names.map((name) => `1|${h.path(name)}|1`);
      expect(h.runs()).toEqual(singles.toSorted());
      stall.remove();
      await h.restart();
      await h.sync();
      await h.restart();
      await h.sync();
      expect(h.runs()).toEqual([...singles, `1|${h.path("Show")}|2`].sort());
    },
  );

  test.for([true, false])(
    "runs after the files are trashed, so it may edit them (staging: %s)",
    async (isStaged) => {
      const h = await start();
      h.put({ "Show/a": "1", "Show/b": "2" });
      const earlyRuns = [];
      h.emulator.onRequest(({ path }) => path === "/v2/files/delete" && earlyRuns.push(...h.runs()));
      const onComplete = h.program(`echo tag >> "$1/a"`);
      await h.pair("download", { onComplete, deleteRemote: true, ...(isStaged && { staging: h.staging }) });
      expect([earlyRuns, h.there(), h.local()]).toEqual([
        [],
        [],
        [
          ["Show/a", "1tag\n"],
          ["Show/b", "2"],
        ],
      ]);
    },
  );

  test("gets no token, and its failure is reported until a Retry runs it again", async () => {
    const h = await start();
    for (const name of ["PUTIO_TOKEN", "COPY_OF_IT"]) vi.stubEnv(name, h.emulator.token);
    onTestFinished(() => vi.unstubAllEnvs());
    h.put({ a: "a" });
    await h.pair("download", { onComplete: h.program(`env > '${h.library}/env'; exit 7`) });
    expect(readFileSync(join(h.library, "env"), "utf8")).toMatch(
      new RegExp(`^(?!.*${h.emulator.token}).*PATH=`, "s"),
    );
    await h.restart();
    await h.sync();
    const [job] = await h.jobs();
    expect([job.kind, job.transfer.problem.message, h.runs().length]).toEqual([
      "program",
      expect.stringMatching(/exited with 7/),
      1,
    ]);
    h.program();
    await h.ask("queue.retry", {});
    expect([(await h.settle()).totals.failed.files, h.runs().length]).toEqual([0, 2]);
  });

  test.for([
    ["time limit of 10 min", (h) => h.clock.advance(10 * 60_000)],
    ["cut short", (h) => h.restart()],
  ])("that hangs is stopped with what it started, and not run again: %s", async ([words, end]) => {
    needs("linux");
    const h = await start();
    const pidFile = join(h.library, "pid");
    h.put({ a: "a" });
    await h.add({
      onComplete: h.program(
        `sleep 1000 & echo $! > '${pidFile}.new'; mv '${pidFile}.new' '${pidFile}'; wait`,
      ),
    });
    await until(() => existsSync(pidFile));
    await end(h);
    await h.settle();
    expect([(await h.jobs())[0].transfer.problem.message, h.runs().length]).toEqual([
      expect.stringContaining(words),
      1,
    ]);
    const commandLine = `/proc/${readFileSync(pidFile, "utf8").trim()}/cmdline`;
    await until(() =>
      readFile(commandLine, "utf8").then(
        (text) => text === "",
        () => true,
      ),
    );
  });
});
