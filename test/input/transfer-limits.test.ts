import { once } from "node:events";
import { statSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { WebSocketServer } from "ws";
import { listen } from "../support/client.ts";
import { until } from "../support/clock.ts";
import { startHarness } from "../support/engine.ts";
import { expectInSync, followEvents } from "../support/observing.ts";
import { startSyncHarness } from "../support/sync.ts";

const mebibyte = 1024 * 1024;

test("an event of 1 MiB is read; one byte more reconnects, and a scan makes up for it", async () => {
  const { server, url } = await listen();
  const sockets = new WebSocketServer({ server });
  onTestFinished(() => sockets.close());
  let pings = 0;
  sockets.on("connection", (socket) => socket.on("ping", () => pings++));
  const h = await startSyncHarness({ env: { PUTIO_SOCKET_URL: url.replace("http", "ws") } });
  await h.pair("download");
  await followEvents(h, () => pings === 1);
  const [socket] = sockets.clients;
  const announce = (name: string, bytes: number) => {
    const { id } = h.account.write(`Sync/${name}`, name);
    socket.send(JSON.stringify({ type: "file_create", value: { id } }).padEnd(bytes));
  };

  // The first event also shows that the scan which follows a connection is over.
  for (const [count, name] of ["a", "b"].entries()) {
    announce(name, mebibyte);
    await followEvents(h, () => h.local().length > count);
  }

  announce("c", mebibyte + 1);
  const [code] = await once(socket, "close");
  expect(code).toBe(1009); // Message too big.
  await until(() => {
    h.clock.advance(10);
    return pings === 2;
  });
  await followEvents(h, () => h.local().length === 3);
  await expectInSync(h, { a: "a", b: "b", c: "c" });
});

test("a torrent of 16 MiB starts a transfer; one byte more fails its job and is left alone", async () => {
  const h = await startHarness();
  const sizes = { "fits.torrent": 16 * mebibyte, "over.torrent": 16 * mebibyte + 1 };
  for (const [name, size] of Object.entries(sizes)) h.write(name, "d4:infodee".padEnd(size));
  await h.ask("queue.send", { paths: Object.keys(sizes).map((name) => h.path(name)), links: [] });
  await h.settle();

  expect(h.account.transfers).toMatchObject([{ name: "fits.torrent" }]);
  expect((await h.jobs()).find(({ name }) => name === "over.torrent")?.transfer).toMatchObject({
    state: "failed",
    problem: {
      message: "It is over the limit of 16.0 MiB for starting a transfer.",
      recoverySuggestion: "Send its magnet link instead.",
    },
  });
  expect(statSync(h.path("over.torrent")).size).toBe(sizes["over.torrent"]);
});

/** Drains one file from put.io, whose download is redirected this often at each attempt. */
async function drainRedirected(redirects: number) {
  const h = await startSyncHarness();
  h.account.write("Sync/a", "only copy");
  const stop = h.emulator.onRequest(({ path, query }) => {
    const hop = Number(query.hop ?? 0);
    if (!path.startsWith("/download") || hop === redirects) return undefined;
    const next = new URLSearchParams({ ...query, hop: String(hop + 1) });
    return { type: "status", status: 302, headers: { Location: `${path}?${next}` } };
  });
  await h.pair("download", { deleteRemote: true });
  return { h, stop };
}

test("a download follows 5 redirects", async () => {
  const { h } = await drainRedirected(5);
  expect([h.local(), h.count("GET", "/download")]).toEqual([[["a", "only copy"]], 6]);
});

test("a sixth redirect is not followed, and the file stays on put.io for a retry", async () => {
  const { h, stop } = await drainRedirected(6);
  expect(h.emulator.requests.filter(({ query }) => query.hop === "6")).toEqual([]);
  const problem = { code: "bad-reply", message: "put.io redirected the download more than 5 times." };
  expect(await h.jobs()).toMatchObject([{ transfer: { state: "failed", problem } }]);
  expect(h.there()).toEqual([["a", "only copy"]]);
  expect(h.local().filter(([name]) => name === "a")).toEqual([]);

  stop();
  await h.ask("queue.retry", {});
  await h.settle();
  expect(h.local()).toEqual([["a", "only copy"]]);
});
