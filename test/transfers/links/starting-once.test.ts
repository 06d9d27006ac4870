import { renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { behaviourChoices } from "../../../src/emulator/behaviour.ts";
import { torrentInfoIn } from "../../../src/shared/bencode.ts";
import { syncUntilRetry } from "../../support/expect-files.ts";
import { pass, show, torrentOf } from "../../support/links.ts";
import { startSyncHarness } from "../../support/sync.ts";

const { text: torrent, magnet } = torrentOf("Show");
const web = "https://example.invalid/get?id=1";

const ways = {
  "a magnet link": {
    path: "/v2/transfers/add",
    send: (h) => h.ask("queue.send", { paths: [], links: [magnet] }),
  },
  "a web address": {
    path: "/v2/transfers/add",
    send: (h) => h.ask("queue.send", { paths: [], links: [web] }),
  },
  "a .torrent": {
    path: "/v2/files/upload",
    send(h) {
      h.write("a.torrent", torrent);
      return h.ask("queue.send", { paths: [h.path("a.torrent")], links: [] });
    },
  },
};

const faults = {
  "a lost answer": { type: "lose-answer" },
  "a lost request": { type: "cut-before" },
  "a 502 after the work": { type: "status", status: 502, afterWork: true },
  "a 503 after the work": { type: "status", status: 503, afterWork: true },
};

async function start(options = {}) {
  const h = await startSyncHarness({ env: { PUTIO_SOCKET_URL: "" }, ...options });
  for (const link of [magnet, web]) h.account.fetcher.offer(link, { ...show, seconds: 600 });
  return { ...h, started: () => h.account.fetcher.everStarted.length };
}

const outcomes = async (h) =>
  (await h.jobs()).map(({ transfer }) => transfer.outcome ?? transfer.problem?.code ?? transfer.state).sort();

describe.each(Object.keys(ways))("%s", (way) => {
  const { path, send } = ways[way];

  test.for(Object.keys(faults))(
    "starts once after %s and a restart, also if it ended meanwhile",
    async (fault) => {
      const h = await start();
      // An earlier transfer of the same link is not this one.
      h.account.fetcher.complete(h.account.fetcher.start(way === "a web address" ? web : magnet, 0));
      h.emulator.inject({ path, action: faults[fault] });
      await send(h);
      await h.settle(({ totals }) => totals.waiting.files === 1);
      await h.restart(() => h.clock.advance(700_000));
      await h.settle();
      expect(h.started()).toBe(2);
      expect(
        (await h.ask("transfers.list", {})).transfers.map(({ isOwn, job }) => [isOwn, job !== null]),
      ).toEqual([
        [true, true],
        [false, false],
      ]);
    },
  );

  test.for(behaviourChoices.repeatedLink)(
    "that is sent again while it runs starts nothing (repeats %s)",
    async (repeatedLink) => {
      const h = await start({ behaviour: { repeatedLink } });
      await send(h);
      await h.settle();
      await pass(h, 5000);
      await send(h);
      await h.settle();
      expect([h.started(), await outcomes(h)]).toEqual([1, ["fetching", "skipped"]]);
    },
  );
});

test("a torrent and its magnet link in base32, sent at once to two folders, are one transfer", async () => {
  const h = await start();
  const links = [`magnet:?xt=urn:btih:${"0".repeat(39)}1`, `magnet:?xt=urn:btih:${"A".repeat(31)}B&dn=x`];
  await Promise.all(links.map((link, n) => h.ask("queue.add", { paths: [], links: [link], to: `${n}` })));
  await Promise.all([
    ways["a .torrent"].send(h),
    h.ask("queue.add", { paths: [], links: [magnet], to: "other" }),
  ]);
  await h.settle();
  expect(h.started()).toBe(2);
});

test("a link that is under way makes no other folder", async () => {
  const h = await start();
  for (const to of ["a", "b"]) await h.upload([], { links: [magnet], to });
  expect(h.account.folders()).toEqual(["a"]);
});

test("a new transfer that may be the lost one is left to the person", async () => {
  const h = await start();
  h.emulator.inject({ path: "/v2/transfers/add", action: { type: "cut-before" } });
  await ways["a web address"].send(h);
  await h.settle(({ totals }) => totals.waiting.files === 1);
  h.account.fetcher.start(magnet, h.account.find("Putaway").id);
  await h.settle();
  expect([h.started(), await outcomes(h)]).toEqual([1, ["maybe-started"]]);
  await h.ask("queue.retry", {});
  await h.settle();
  expect([h.started(), await outcomes(h)]).toEqual([2, ["fetching"]]);
});

test("a refused repeat whose files are gone is not called done", async () => {
  const h = await start({ behaviour: { repeatedLink: "refused" } });
  h.account.fetcher.complete(h.account.fetcher.start(magnet, 0));
  h.account.remove("Show");
  await ways["a magnet link"].send(h);
  await h.settle();
  expect(await outcomes(h)).toEqual(["still-listed"]);
});

test("only a whole torrent parses", () => {
  const parses = (text) => torrentInfoIn(Buffer.from(text)) !== null;
  expect([torrent, `${torrent}\r\n`, "d4:infod1:ali-1e0:deeee"].map(parses)).toEqual([true, true, true]);
  const cut = Array.from({ length: torrent.length }, (_, length) => torrent.slice(0, length));
  const damaged = [
    `${torrent}x`,
    "d1:ai1ee",
    "d4:info0:e",
    "d4:infod1:ai1xee",
    "d4:infod1:a99:xee",
    `d4:infod1:a${"l".repeat(1e5)}`,
  ];
  expect([...cut, ...damaged].filter(parses)).toEqual([]);
});

describe("a watched file", () => {
  test.for([
    ["a.torrent", torrent, "complete"],
    ["a.magnet", magnet, "fail"],
  ])("%s starts again only when it is put there after its transfer ended", async ([name, text, ending]) => {
    const h = await start();
    const { fetcher } = h.account;
    const startedAfter = async (change) => {
      change();
      await h.sync();
      return h.started();
    };
    h.write(name, text);
    await h.pair("torrents");
    expect(await outcomes(h)).toEqual(["fetching"]);
    expect(await startedAfter(() => h.write(name, text, 60_000))).toBe(1);
    expect(await startedAfter(() => fetcher[ending](h.account.transfers[0], "No."))).toBe(1);
    expect(await startedAfter(() => renameSync(h.path(name), h.path(`b ${name}`)))).toBe(1);
    await h.restart();
    expect(await startedAfter(() => h.write(`b ${name}`, text, 30_000))).toBe(2);
    expect(await outcomes(h)).not.toContain("transfer-failed");

    expect(await startedAfter(() => renameSync(h.path(`b ${name}`), join(h.home, name)))).toBe(2);
    fetcher.complete(h.account.transfers[1]);
    expect(await startedAfter(() => renameSync(join(h.home, name), h.path(name)))).toBe(3);
  });

  test("that is half written starts nothing, and one that is taken away once seen still starts", async () => {
    const h = await start();
    h.write("a.torrent", torrent.slice(0, -3));
    await h.pair("torrents");
    expect([h.started(), await outcomes(h)]).toEqual([0, ["bad-torrent"]]);
    h.emulator.inject({ path: "/v2/files/upload", action: { type: "status", status: 503 } });
    h.write("a.torrent", torrent);
    await syncUntilRetry(h);
    rmSync(h.path("a.torrent"));
    await h.settle();
    expect([h.started(), await outcomes(h)]).toEqual([1, ["fetching"]]);
  });
});
