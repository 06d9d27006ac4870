import { expect, test, vi } from "vitest";
import { type Harness, startHarness } from "../support/engine.ts";
import { asAllowedHere } from "../support/this-system.ts";

const torrent = "d8:announce0:4:infod4:name1:aee";
const magnet = "magnet:?xt=urn:btih:abc";
const send = async (h: Harness, ...names: string[]) =>
  (await h.ask("queue.send", { paths: names.map((name) => h.path(name)), links: [] })).batchId;
const problems = async (h: Harness) => (await h.jobs()).map(({ transfer }) => transfer.problem?.message);

test("sends close together share a batch, also across owners, with each file once", async () => {
  const h = await startHarness();
  for (const name of "abc") h.write(name, name);
  const first = await send(h, "a", "a");
  await h.idle();
  await h.restart();
  expect(await send(h, "a", "b")).toBe(first);
  await h.idle();
  h.clock.advance(3000);
  expect(await send(h, "c")).not.toBe(first);
  await h.settle();
  expect(await h.jobs()).toHaveLength(3);
  expect(h.remote().sort()).toEqual([..."abc"].map((name) => [`Putaway/${name}`, name]));
});

test("sends close together each reach their own folder, also when they are of one file", async () => {
  const h = await startHarness();
  for (const name of ["a", "b", "d/c"]) h.write(name, name);
  const sendTo = (to: string | undefined, name: string) =>
    h.ask("queue.send", { paths: [h.path(name)], links: [], to });
  await Promise.all([sendTo("One", "a"), sendTo("Two", "b"), sendTo("", "a"), sendTo(undefined, "a")]);
  await Promise.all([sendTo("One", "d"), sendTo("Two", "d")]);
  await h.settle();
  expect(h.remote().sort()).toEqual([
    ["One/a", "a"],
    ["One/d/c", "d/c"],
    ["Putaway/a", "a"],
    ["Two/b", "b"],
    ["Two/d/c", "d/c"],
    ["a", "a"],
  ]);
});

test.for([
  ["d/a", "d/a"],
  ["d", "d"],
])("an edit is not taken for a repeat: %s, then %s", async ([first, second]) => {
  const h = await startHarness();
  h.write("d/a", "old");
  await send(h, first);
  await h.idle();
  h.write("d/a", "newer");
  await send(h, second);
  await h.settle();
  expect(
    h
      .remote()
      .map(([, text]) => text)
      .sort(),
  ).toEqual(["newer", "old"]);
});

test("an edit is sent even while the old content waits for put.io's answer", async () => {
  const h = await startHarness();
  h.write("a", "old");
  let patches = 0;
  h.emulator.onRequest(({ method }) =>
    method === "PATCH" && patches++ === 0 ? new Promise(() => {}) : undefined,
  );
  await send(h, "a");
  await vi.waitUntil(() => patches > 0, 15_000);
  h.write("a", "newer");
  await send(h, "a");
  await h.settle();
  expect(h.remote()).toEqual([["Putaway/a", "newer"]]);
});

test("a torrent starts a transfer only when it is sent by itself and the setting is on", async () => {
  const h = await startHarness();
  const awkward = asAllowedHere('é "q"\r\n--x.TORRENT');
  for (const name of [awkward, "d/in.torrent", "up.torrent", "off.torrent"]) h.write(name, torrent);
  await send(h, awkward, "d");
  await send(h, awkward);
  await h.upload(["up.torrent"]);
  await h.ask("settings.update", { startTorrents: false });
  await send(h, "off.torrent");
  await h.settle();
  expect(h.account.transfers).toMatchObject([{ name: awkward, parentId: h.account.find("Putaway").id }]);
  expect(
    h
      .remote()
      .map(([path]) => path)
      .sort(),
  ).toEqual(["Putaway/d/in.torrent", "Putaway/off.torrent", "up.torrent"]);
});

test("a torrent waits until it has settled, and a refusal is tried again", async () => {
  const h = await startHarness();
  h.write("a.torrent", torrent, 0);
  h.emulator.inject({ path: "/v2/files/upload", action: { type: "status", status: 503 } });
  await send(h, "a.torrent");
  expect((await h.idle()).totals.changing.files).toBe(1);
  await h.settle();
  expect(h.count("POST", "/v2/files/upload")).toBe(2);
  expect(h.account.transfers).toHaveLength(1);
});

test("a .magnet file in UTF-16 adds each link once, even after a lost answer", async () => {
  const h = await startHarness();
  h.write("a.magnet", Buffer.from(`\uFEFF"${magnet}"\r\n\r\n ${magnet}2 \r\n`, "utf16le"));
  h.emulator.inject({ path: "/v2/transfers/add", action: { type: "lose-answer" } });
  await send(h, "a.magnet");
  expect((await h.settle()).totals.fetching.files).toBe(2);
  expect(h.account.transfers.map(({ url }) => url).sort()).toEqual([magnet, `${magnet}2`]);
});

test.for(
  [
    ["a.magnet", "Line 3 is not a link.", `${magnet}\n\nhello`],
    ["a.magnet", "holds no link", "\n"],
    ["a.torrent", "not a torrent", "<html>"],
    ["a.torrent", "over the limit", torrent.padEnd(16 * 1024 * 1024 + 1)],
  ].map(([name, message, content]) => ({ name, message, content })),
)("$name is refused: $message", async ({ name, message, content }) => {
  const h = await startHarness();
  h.write(name, content);
  await send(h, name);
  await h.settle();
  expect(await problems(h)).toEqual([expect.stringContaining(message)]);
  expect(h.account.transfers).toEqual([]);
});
