import { readFileSync, statSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { behaviourChoices } from "../../../src/emulator/index.ts";
import type { Disk } from "../../../src/main/disk/disk.ts";
import { until } from "../../support/clock.ts";
import { downloadRequests, partFiles, slowDownloads } from "../../support/downloads.ts";
import { testDisk } from "../../support/engine.ts";
import { latch } from "../../support/latch.ts";
import { startSyncHarness } from "../../support/sync.ts";

const MiB = 1024 * 1024;
const path = "/download/";
const film = Buffer.alloc(33 * MiB, "0123456789\n");

async function withFilm(options = {}) {
  const h = await startSyncHarness({ keepContentUpTo: film.length, ...options });
  h.account.write("Sync/film", film);
  return {
    ...h,
    begin: () => h.ask("folders.add", { local: h.path(), remote: "Sync", mode: "download" }),
    expectWhole: () => expect([readFileSync(h.path("film")).equals(film), partFiles(h)]).toEqual([true, []]),
    attempts: () => h.emulator.requests.filter((request) => request.path.endsWith("/url")).length,
  };
}

test("a slow download takes more streams, and is verified without being read back", async () => {
  let reads = 0;
  const open: Disk["open"] = async (...request) => {
    const handle = await testDisk.open(...request);
    const read = handle.read.bind(handle);
    if (!request[0].endsWith(".part")) return handle;
    return Object.assign(handle, { read: (...range) => read(...range).finally(() => reads++) });
  };
  const h = await withFilm({ disk: { open } });
  slowDownloads(h);
  await h.pair("download");
  h.expectWhole();
  expect([downloadRequests(h).length > 3, h.attempts(), reads]).toEqual([true, 1, 0]);
});

test("one at full speed stays on its stream", async () => {
  const h = await withFilm();
  h.emulator.inject({ path, action: { type: "stall", afterBytes: 16 * MiB } });
  await h.begin();
  await until(async () => (await h.status()).progress.done >= 16 * MiB);
  h.clock.advance(60);
  for (let turn = 0; turn < 20; turn++) await new Promise(setImmediate);
  expect(h.clock.openRequests()).toBe(1);
  h.clock.advance(120);
  await until(() => downloadRequests(h).length > 1);
});

test.each([
  [{ type: "cut-during", afterBytes: MiB }, 1],
  [{ type: "corrupt" }, 2],
] as const)("a range that meets %o still ends in the whole file", async (action, attempts) => {
  const h = await withFilm();
  slowDownloads(h);
  const fault = h.emulator.inject({ path, skip: 1, action });
  await h.pair("download");
  h.expectWhole();
  expect([fault.hits, h.attempts()]).toEqual([1, attempts]);
});

test("a server that ignores ranges is asked once", async () => {
  const h = await withFilm({ behaviour: { range: "ignored" } });
  slowDownloads(h);
  await h.pair("download");
  h.expectWhole();
  expect(downloadRequests(h)).toHaveLength(1);
});

test.each(behaviourChoices.crowdedDownloadStatus)(
  "a server that answers a third connection with %i gets no more",
  async (crowdedDownloadStatus) => {
    const h = await withFilm({ behaviour: { maxParallelDownloads: 2, crowdedDownloadStatus } });
    h.account.write("Sync/extra", film.subarray(0, 4 * MiB));
    slowDownloads(h);
    const began = h.clock.now();
    await h.pair("download");
    h.expectWhole();
    expect(statSync(h.path("extra")).size).toBe(4 * MiB);
    expect(downloadRequests(h).some(({ status }) => status === crowdedDownloadStatus)).toBe(true);
    // It has not waited out a rate limit.
    expect(h.clock.now() - began).toBeLessThan(30_000);
  },
);

describe("idle streams", () => {
  const inFlight = (h) => h.emulator.stats.downloadsInFlight;
  const requestsFor = (h, name: string) =>
    downloadRequests(h).filter((request) => request.path === `${path}${h.account.find(`Sync/${name}`).id}`);

  test("all go to the downloads but one, which leaves room for a file that is sent", async () => {
    const h = await withFilm();
    for (const name of ["b", "c"]) h.account.write(`Sync/${name}`, film);
    h.emulator.inject({ path, times: Infinity, action: { type: "stall", afterBytes: 1 } });
    slowDownloads(h);
    await h.begin();
    await until(() => inFlight(h) === 15);
    h.write("../note", "text");
    await h.send(["../note"]);
    await until(() => h.account.find("note"));
    expect(inFlight(h)).toBeLessThan(16);
  });

  test("go to a download that began when there were none", async () => {
    const h = await withFilm();
    await h.ask("settings.update", { concurrency: 4 });
    for (const name of "abc") h.account.write(`Sync/${name}`, name);
    const { released, release } = latch();
    h.emulator.onRequest((request) => {
      if (!request.path.startsWith(path)) return undefined;
      return request.headers.range ? { type: "stall", afterBytes: 1 } : released;
    });
    slowDownloads(h);
    await h.begin();
    await until(async () => downloadRequests(h).length === 4 && (await h.status()).progress.done > 0);
    expect(requestsFor(h, "film")).toHaveLength(1);
    release();
    await until(() => requestsFor(h, "film").length === 4);
  });
});

describe("a part file with holes goes on", () => {
  async function stalled() {
    const h = await withFilm();
    const fault = h.emulator.inject({
      path,
      times: Infinity,
      action: { type: "stall", afterBytes: 2 * MiB },
    });
    const stopSlowing = slowDownloads(h);
    await h.begin();
    await until(async () => (await h.status()).progress.done >= 8 * MiB);
    // The rest comes on one stream, so that no byte is asked for twice.
    stopSlowing();
    const part = h.path(partFiles(h)[0]);
    /** Gives the bytes that were still fetched. */
    async function resumeFrom(content?: Buffer) {
      await h.restart(() => {
        if (content) writeFileSync(part, content);
        fault.remove();
        h.emulator.resetStats();
      });
      await h.sync();
      h.expectWhole();
      return h.emulator.stats.downloadedBytes;
    }
    return { part, resumeFrom };
  }

  test("after a stop", async () => {
    const { resumeFrom } = await stalled();
    expect(await resumeFrom()).toBeLessThanOrEqual(film.length - 7 * MiB);
  });

  test("as a kill leaves it", async () => {
    const { part, resumeFrom } = await stalled();
    expect(await resumeFrom(readFileSync(part))).toBeLessThanOrEqual(film.length - 2 * MiB);
  });

  test("as format 1 wrote it", async () => {
    const { resumeFrom } = await stalled();
    const old = Buffer.alloc(film.length + 4 * 8);
    for (const range of [0, 1, 2, 3]) {
      const start = (range * film.length) / 4;
      film.copy(old, start, start, start + range * MiB);
      old.writeBigUInt64BE(BigInt(range * MiB), film.length + range * 8);
    }
    expect(await resumeFrom(old)).toBe(film.length - 6 * MiB);
  });

  test("and one whose bytes a power cut has lost is fetched again", async () => {
    const { part, resumeFrom } = await stalled();
    expect(await resumeFrom(readFileSync(part).fill(0, 100, 200))).toBeGreaterThan(film.length);
  });
});
