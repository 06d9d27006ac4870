import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { behaviourChoices } from "../../../src/emulator/behaviour.ts";
import { until } from "../../support/clock.ts";
import { startHarness } from "../../support/engine.ts";
import {
  followToEnd,
  hostileNames,
  magnetOf,
  pass,
  show,
  showFiles,
  torrentOf,
} from "../../support/links.ts";
import { filesBelow } from "../../support/sync.ts";

const magnet = magnetOf("Show");

/** Without the socket, unless one is asked for. */
async function start(options = {}) {
  const h = await startHarness({ env: { PUTIO_SOCKET_URL: "" }, ...options });
  const { fetcher } = h.account;
  const send = (request = {}, link = magnet) => h.upload([], { links: [link], to: "in", ...request });
  const only = async () => {
    const jobs = await h.jobs();
    expect(jobs).toHaveLength(1);
    return jobs[0];
  };
  return { ...h, fetcher, send, only, here: () => filesBelow(h.path()) };
}

test.for(behaviourChoices.transferFileId)(
  "a link is one row to its files here, across a restart (file_id %s)",
  async (transferFileId) => {
    const h = await start({ behaviour: { transferFileId, finishedTorrent: "SEEDING" } });
    h.account.write("in/Show/other.txt", "not from this transfer");
    h.fetcher.offer(magnet, { ...show, seconds: 20 });
    await h.send({ downloadTo: h.path() });
    expect(await h.only()).toMatchObject({
      name: "Show",
      transfer: { state: "fetching" },
      link: { onPutio: { stage: "waiting" } },
    });
    await pass(h, 10_000);
    expect((await h.only()).link.onPutio).toMatchObject({ stage: "running", size: 10, bytesPerSecond: 1 });
    expect(h.here()).toEqual([]);
    await h.restart();
    await followToEnd(h);

    // put.io gave its folder another name, since that one was taken.
    const { name } = h.account.transfers[0].stored;
    expect(name).not.toBe("Show");
    expect(h.here()).toEqual(showFiles.map(([path, text]) => [path.replace("Show", name), text]));
    expect(await h.only()).toMatchObject({
      kind: "link",
      size: 10,
      transfer: { state: "done", outcome: "downloaded" },
    });
    expect(h.account.transfers).toMatchObject([{ status: "SEEDING" }]);
  },
);

test("the settings give links their folders, and files keep theirs", async () => {
  const h = await start();
  await h.ask("settings.update", { linkFolder: "Films", downloadLinksTo: h.path("down") });
  h.fetcher.offer("https://example.invalid/a.iso", { name: "a.iso", content: "disc", seconds: 1 });
  h.write("down/a.iso", "mine");
  h.write("note", "note");
  await h.ask("queue.send", { paths: [h.path("note")], links: ["https://example.invalid/a.iso"] });
  await followToEnd(h);
  expect(h.remote()).toEqual([
    ["Films/a.iso", "disc"],
    ["Putaway/note", "note"],
  ]);
  expect(filesBelow(h.path("down"))).toEqual([
    ["a (2).iso", "disc"],
    ["a.iso", "mine"],
  ]);
});

test("a folder that is listed late is not taken for whole", async () => {
  const h = await start({ behaviour: { listingLagMs: 8000, transferFileId: "while-running" } });
  h.fetcher.offer(magnet, { ...show, seconds: 24 });
  await h.send({ downloadTo: h.path() });
  await followToEnd(h);
  expect([h.here(), (await h.only()).transfer.problem]).toEqual([showFiles, null]);
});

test("a failure has put.io's words without the tracker's key, and Retry tries the same transfer", async () => {
  const h = await start();
  const key = "0123456789abcdef0123";
  h.fetcher.offer(magnet, {
    ...show,
    seconds: 1,
    failsWith: `Tracker https://t.example/${key}/announce?k=${key} said no`,
  });
  await h.send({}, `${magnet}&tr=https%3A%2F%2Ft.example%2F${key}`);
  const early = JSON.stringify([await h.jobs(), await h.ask("transfers.list", {})]);
  await followToEnd(h);
  expect((await h.only()).transfer).toMatchObject({
    state: "failed",
    problem: { message: "put.io says: Tracker https://t.example/…/announce said no." },
  });
  expect(early + JSON.stringify(await h.jobs())).not.toContain(key);
  await h.restart();
  await h.settle();
  expect(h.count("POST", "/v2/transfers/retry")).toBe(0);

  h.fetcher.offer(magnet, { ...show, seconds: 1 });
  await h.ask("queue.retry", {});
  await followToEnd(h);
  expect([(await h.only()).transfer.outcome, h.fetcher.everStarted.length]).toEqual(["transferred", 1]);
});

test("six hours without progress are reported, and progress ends that", async () => {
  const h = await start();
  h.fetcher.offer(magnet, show);
  await h.send();
  const problemAfter = async (millis) => {
    h.clock.advance(millis);
    await h.idle();
    return (await h.only()).transfer.problem?.code;
  };
  h.fetcher.progress(h.account.transfers[0], 0.2);
  await problemAfter(30_000);
  expect(await problemAfter(6 * 3_600_000 - 60_000)).toBeUndefined();
  await h.restart();
  await h.idle();
  expect(await problemAfter(60_000)).toBe("stalled");
  expect((await h.ask("transfers.list", {})).transfers).toMatchObject([{ isStalled: true }]);
  h.fetcher.progress(h.account.transfers[0], 0.5);
  expect(await problemAfter(60_000)).toBeUndefined();
});

test("a transfer that leaves the list is not called done, and starts again only on Retry", async () => {
  const h = await start();
  await h.send({ downloadTo: h.path() });
  h.fetcher.remove(h.account.transfers[0]);
  await followToEnd(h);
  expect([(await h.only()).transfer.problem.code, h.account.transfers]).toEqual(["transfer-gone", []]);
  await h.ask("queue.retry", {});
  await h.settle();
  expect(h.account.transfers).toHaveLength(1);
});

test("Cancel ends a transfer that Putaway started, and no other", async () => {
  const h = await start();
  const theirs = h.fetcher.start(magnetOf("Theirs"), 0);
  await h.send({}, magnetOf("Theirs"));
  await h.send();
  h.emulator.inject({ path: "/v2/transfers/add", action: { type: "lose-answer" } });
  await h.ask("queue.add", { paths: [], links: [magnetOf("In doubt")] });
  await h.settle(({ totals }) => totals.waiting.files === 1);
  expect(h.account.transfers).toHaveLength(3);
  await h.ask("queue.cancel", {});
  await until(() => h.account.transfers.length === 1);
  await h.idle();
  expect(h.account.transfers).toEqual([theirs]);
});

test.for(["502", "lost"])(
  "Cancel leaves a transfer of the same link that the person added later (%s)",
  async (how) => {
    const h = await start();
    h.emulator.inject({
      path: "/v2/transfers/add",
      action: how === "502" ? { type: "status", status: 502 } : { type: "cut-before" },
    });
    await h.ask("queue.add", { paths: [], links: [magnet], to: "in" });
    await h.settle(({ totals }) => totals.waiting.files === 1);
    await h.ask("queue.pause", { ids: [(await h.only()).id] });
    if (how === "502") await pass(h, 3_600_000);
    const theirs = h.fetcher.start(magnet, h.account.mkdir(how === "502" ? "in" : "elsewhere").id);
    await h.ask("queue.cancel", {});
    await pass(h, 5000);
    expect([h.account.transfers, (await h.ask("transfers.list", {})).transfers[0].isOwn]).toEqual([
      [theirs],
      false,
    ]);
  },
);

test("a key in the last step of an address is in no name", async () => {
  const h = await start();
  const key = "0123456789abcdef0123456789abcdef";
  const links = [key, `${key}.torrent`, `Show.${key}.torrent`, "big_buck_bunny_1080p.mp4"].map(
    (last) => `https://t.example/5/${last}`,
  );
  h.fetcher.offer(links[1], { name: `${key}.torrent`, content: "x", seconds: 100 });
  await h.upload([], { links });
  expect((await h.jobs()).map(({ name }) => name).sort()).toEqual([
    "Show.….torrent",
    "big_buck_bunny_1080p.mp4",
    "t.example",
    "t.example",
  ]);
  await pass(h, 20_000);
  expect(JSON.stringify([await h.jobs(), await h.ask("transfers.list", {})])).not.toContain(key);
});

test.for([
  ["come late", () => {}, showFiles, null],
  ["were deleted", (h) => h.account.remove("in/Show/Subs"), showFiles.slice(1), "smaller"],
])("files that %s fail the link until a Retry", async ([, change, files, note]) => {
  const h = await start({ behaviour: { listingLagMs: 100_000, transferFileId: "while-running" } });
  h.fetcher.offer(magnet, show);
  await h.send({ downloadTo: h.path() });
  h.fetcher.progress(h.account.transfers[0], 0.5);
  await pass(h, 120_000);
  h.fetcher.complete(h.account.transfers[0]);
  await followToEnd(h);
  expect([h.here(), (await h.only()).transfer]).toMatchObject([
    showFiles.slice(1),
    { state: "failed", problem: { code: "smaller" } },
  ]);
  change(h);
  await pass(h, 120_000);
  await h.ask("queue.retry", {});
  await h.settle();
  const { state, problem } = (await h.only()).transfer;
  expect([h.here(), state, problem?.code ?? null]).toEqual([files, "done", note]);
});

test("a cursor that lapses between two pages only makes the listing begin again", async () => {
  const h = await start({ behaviour: { emptyLastPage: true } });
  h.fetcher.offer(magnet, { ...show, seconds: 1 });
  h.emulator.inject({ path: "/v2/files/list/continue", action: { type: "status", status: 400 } });
  await h.send({ downloadTo: h.path() });
  await followToEnd(h);
  expect([h.here(), h.count("POST", "/v2/files/list/continue") > 1]).toEqual([showFiles, true]);
});

test.for(["while-running", "at-completion"])(
  "clean takes only what Putaway started unless told, and a link still finds its files (file_id %s)",
  async (transferFileId) => {
    const h = await start({ behaviour: { transferFileId } });
    for (const name of ["Theirs", "Show"]) h.fetcher.offer(magnetOf(name), { ...show, name });
    const theirs = h.fetcher.start(magnetOf("Theirs"), 0);
    await h.send({ downloadTo: h.path() });
    h.fetcher.progress(h.account.transfers[1], 0.5);
    await pass(h, 20_000);
    for (const transfer of h.account.transfers) h.fetcher.complete(transfer);
    expect(await h.ask("transfers.clean", { which: "own" })).toEqual({ changed: 1 });
    await followToEnd(h);
    expect([h.account.transfers, h.here()]).toEqual([[theirs], showFiles]);
    expect(await h.ask("transfers.clean", { which: "own" })).toEqual({ changed: 0 });
    expect(await h.ask("transfers.clean", { which: "all" })).toEqual({ changed: 1 });
  },
);

test("without the socket, many links cost one request a look, and looks grow rare", async () => {
  const h = await start();
  await h.upload([], { links: Array.from({ length: 12 }, (_, n) => magnetOf(`${n}`)) });
  await pass(h, 300_000);
  h.emulator.resetStats();
  await pass(h, 300_000);
  expect([h.count("GET", "/v2/transfers/list"), h.emulator.stats.requests]).toEqual([10, 10]);
});

test.for(behaviourChoices.socketPayload)(
  "the socket tells of progress and of the end (%s)",
  async (socketPayload) => {
    const h = await start({ env: {}, behaviour: { socketPayload } });
    h.fetcher.offer(magnet, show);
    await h.send();
    await until(() => h.fetcher.listeners.size > 0);
    await pass(h, 3000);
    h.fetcher.complete(h.account.transfers[0]);
    const before = h.clock.now();
    await until(
      async () =>
        (await h.only()).transfer.state === "done" || (h.clock.now() - before < 2000 && h.clock.advance(10)),
    );
    await until(() => h.fetcher.listeners.size === 0);
  },
);

test("a .torrent for the root says where put.io put it", async () => {
  const h = await start();
  h.account.defaultDownloadFolder = h.account.mkdir("Incoming/New").id;
  const { text, magnet: same } = torrentOf("Show");
  h.fetcher.offer(same, { ...show, seconds: 1 });
  h.write("a.torrent", text);
  await h.ask("queue.send", { paths: [h.path("a.torrent")], links: [], to: "/" });
  await followToEnd(h);
  expect(await h.only()).toMatchObject({
    remoteFolder: "Incoming/New",
    transfer: { state: "done", problem: { message: "put.io saves it in Incoming/New." } },
  });
});

test("hostile names from a torrent stay below the folder", async () => {
  const h = await start();
  h.fetcher.offer(magnet, {
    name: "..",
    content: Object.fromEntries(hostileNames.map((name) => [`${name}/${name}`, name])),
    seconds: 1,
  });
  await h.send({ downloadTo: h.path("a/b") });
  await followToEnd(h);
  expect(
    h
      .here()
      .map(([path, text]) => [path.split("/").length, path.slice(0, 7), text])
      .sort(),
  ).toEqual(hostileNames.map((name) => [5, "a/b/．．/", name]).sort());
});

test("one file that fails leaves the others here, is named, and alone is fetched on Retry", async () => {
  const h = await start();
  h.fetcher.offer(magnet, { ...show, seconds: 1 });
  h.write("Show/Subs", "a file in the way");
  await h.send({ downloadTo: h.path() });
  await followToEnd(h);
  expect((await h.only()).transfer.problem.message).toMatch(/^Subs\/e1.srt: .* where a folder is needed/);
  rmSync(h.path("Show/Subs"));
  await h.ask("queue.retry", {});
  await h.settle();
  expect([h.here(), h.count("GET", "/download")]).toEqual([showFiles, 2]);
});
