import { mkdirSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { realDisk } from "../../../src/main/disk/disk.ts";
import { until } from "../../support/clock.ts";
import { startHarness } from "../../support/engine.ts";
import { asAllowedHere } from "../../support/this-system.ts";
import { needs } from "../../support/tools.ts";

test("a tree arrives whole, each folder is made once, and a second run sends nothing", async () => {
  const h = await startHarness();
  const files = Array.from({ length: 20 }, (_, n) => [`d/sub/${n + 10}.txt`, `file ${n}`]);
  files.unshift(["d/50% #1 🎉.txt", "odd"], ["d/a.torrent", "d4:infoe"], ["d/empty", ""]);
  for (const [name = "", text = ""] of files) h.write(name, text);
  mkdirSync(h.path("d/void"));
  await h.upload(["d"], { to: "in" });
  expect(h.remote()).toEqual(files.map(([name, text]) => [`in/${name}`, text]));
  expect(h.account.folders()).toEqual(["in", "in/d", "in/d/sub", "in/d/void"]);
  expect(h.count("POST", "/v2/files/create-folder")).toBe(4);
  expect(h.account.transfers).toEqual([]);

  h.emulator.resetStats();
  const { totals } = await h.upload(["d"], { to: "in" });
  expect([totals.transferred.files, totals.skipped.files, h.count("POST", "/")]).toEqual([23, 23, 0]);
});

test("a folder whose answer is lost is made once", async () => {
  const h = await startHarness();
  h.emulator.inject({ path: "/v2/files/create-folder", action: { type: "lose-answer" } });
  for (const name of "abcde") h.write(`d/${name}`, name);
  await h.upload(["d"]);
  expect([h.account.folders(), h.remote().length]).toEqual([["d"], 5]);
  expect(h.count("POST", "/v2/files/create-folder")).toBe(1);
});

test("a folder that could not be read, and turns out to be empty, is made on retry", async () => {
  const opendir = vi.fn(realDisk.opendir);
  const h = await startHarness({ disk: { opendir } });
  mkdirSync(h.path("d"), { recursive: true });
  // Permissions would not stop root, so the refusal is injected.
  opendir.mockRejectedValueOnce({ code: "EACCES" }).mockRejectedValueOnce({ code: "EACCES" });
  expect((await h.upload(["d"])).totals.failed.files).toBe(1);
  await h.ask("queue.retry", {});
  await h.settle();
  expect(h.account.folders()).toEqual(["d"]);
});

test("no more uploads are in flight than asked for", async () => {
  const h = await startHarness();
  for (let n = 0; n < 12; n++) h.write(`d/${n}`, "x");
  const full = until(() => h.emulator.stats.uploadsInFlight >= 3);
  h.emulator.onRequest(async ({ method }) => void (method === "PATCH" && (await full)));
  await h.upload(["d"], { concurrency: 3 });
  expect([h.emulator.stats.peakUploadsInFlight, h.remote().length]).toEqual([3, 12]);
});

test("more small files get ready while 16 await their answer, and send nothing yet", async () => {
  const h = await startHarness();
  for (let n = 0; n < 40; n++) h.write(`d/${n}`, "x");
  const unanswered = () => h.emulator.requests.filter(({ status }) => status === undefined).length;
  const full = until(async () => unanswered() >= 16 && (await h.status()).totals.active.files === 32);
  let most = 0;
  h.emulator.onRequest(async ({ method }) => {
    most = Math.max(most, unanswered());
    if (method === "PATCH") await full;
  });
  await h.upload(["d"]);
  expect([most, h.remote().length]).toEqual([16, 40]);
});

test("a batch that asks for more streams than the setting keeps them while one file stalls", async () => {
  const h = await startHarness();
  await h.ask("settings.update", { concurrency: 1 });
  for (let n = 0; n < 40; n++) h.write(`d/${n}`, "x");
  h.emulator.inject({ method: "PATCH", times: 2, action: { type: "stall" } });
  await h.send(["d"], { concurrency: 16 });
  await until(async () => (await h.status()).totals.transferred.files === 38);
  expect((await h.status()).totals.active.files).toBe(2);
});

test("a file renamed on put.io before it was verified does not hold its old name", async () => {
  const h = await startHarness({ behaviour: { crc32: "null" } });
  h.write("a", "first");
  await h.send(["a"]);
  await h.settle(({ totals }) => totals.waiting.files === 1);
  h.account.move("a", "kept");
  h.emulator.behaviour.crc32 = "present";
  await h.settle();
  h.write("a", "second");
  await h.upload(["a"], { onConflict: "skip" });
  expect(h.remote().sort()).toEqual([
    ["a", "second"],
    ["kept", "first"],
  ]);
});

test("a missing path fails by itself", async () => {
  const h = await startHarness();
  h.write("a", "a");
  await h.upload(["gone", "a"]);
  expect(h.remote()).toEqual([["a", "a"]]);
  expect((await h.jobs())[0]?.transfer).toMatchObject({ state: "failed", problem: { code: "missing" } });
});

test.each([
  ["as-sent", "a\\b.txt", "a-b.txt"],
  ["nfc", "e\u0301.txt", "é.txt"],
  ["trimmed", " a.txt", "a.txt"],
  ["percent-decoded", "a%46.txt", "aF.txt"],
] as const)("a name stored %s is read back and sent once", async (nameStorage, name, stored) => {
  if (name !== asAllowedHere(name)) needs("posix");
  const h = await startHarness({ behaviour: { nameStorage } });
  h.write(name, "x");
  await h.upload([name]);
  await h.upload([name]);
  expect(h.remote()).toEqual([[stored, "x"]]);
  expect((await h.jobs()).map((job) => job.name)).toEqual([stored, stored]);
});

test.each(["duplicate", "rename", "refuse"] as const)(
  "names that differ in case both arrive once where a taken name means %s",
  async (takenName) => {
    const h = await startHarness({ behaviour: { takenName, nameMatch: "ignore-case" } });
    h.write("1/a.txt", "lower");
    h.write("2/A.txt", "upper");
    await h.upload(["1/a.txt", "2/A.txt"]);
    await h.upload(["1/a.txt", "2/A.txt"]);
    expect(h.remote().map(([, text]) => text)).toEqual(["upper", "lower"]);
    expect(new Set((await h.jobs()).map((job) => job.name))).toEqual(
      new Set(h.remote().map(([name]) => name)),
    );
  },
);

test("litter that put.io drops is not called done", async () => {
  const h = await startHarness({ behaviour: { litter: "dropped" } });
  h.write(".DS_Store", "x");
  await h.upload([".DS_Store"]);
  expect((await h.jobs())[0]?.transfer).toMatchObject({ state: "failed", problem: { code: "not-kept" } });
  expect(h.count("PATCH", "/files/")).toBe(1);
});

test("a file waits until it has stopped changing", async () => {
  const h = await startHarness();
  const began = h.clock.now();
  h.write("a", "fresh", 500);
  await h.send(["a"]);
  expect([(await h.idle()).totals.changing.files, h.count("POST", "/files/")]).toEqual([1, 0]);
  await h.settle();
  expect([h.remote(), h.clock.now() - began]).toEqual([[["a", "fresh"]], 2000]);
});

test("a file over the quota is held unsent while smaller ones go on", async () => {
  const h = await startHarness({ quotaBytes: 100 });
  h.write("big", "x".repeat(101));
  h.write("small", "s");
  await h.upload(["big", "small"]);
  expect([h.remote(), h.count("POST", "/files/")]).toEqual([[["small", "s"]], 1]);
  expect((await h.jobs())[0]?.transfer).toMatchObject({ state: "held", hold: "quota" });
  h.account.quotaBytes = 1000;
  await h.settle(({ totals }) => totals.held.files === 0);
  expect(h.remote()).toHaveLength(2);
});

test("a revoked token keeps the queue, which runs under no other account", async () => {
  const h = await startHarness({ env: { PUTIO_TOKEN: "" } });
  await h.ask("session.signIn", { token: h.account.token });
  h.account.revokeToken();
  for (const name of "abc") h.write(name, name);
  const { session, totals } = await h.upload([..."abc"], { concurrency: 1 });
  expect([session.state, totals.held.files, totals.queued.files]).toEqual(["rejected", 1, 2]);

  const other = h.emulator.addAccount("other");
  await h.ask("session.signIn", { token: other.token });
  await h.settle();
  expect((await h.jobs()).map((job) => job.transfer.problem?.code)).toEqual(Array(3).fill("other-account"));
  await h.ask("session.signIn", { token: h.account.issueToken() });
  await h.settle();
  expect([h.remote().length, other.files()]).toEqual([3, []]);
});

test("a file sent again while the token is rejected, with its upload begun, arrives once", async () => {
  const h = await startHarness({ env: { PUTIO_TOKEN: "" }, behaviour: { listingLagMs: 60_000 } });
  await h.ask("session.signIn", { token: h.account.token });
  h.write("a", "text");
  h.emulator.inject({ method: "PATCH", action: { type: "lose-answer" } });
  await h.send(["a"]);
  await h.settle(({ totals }) => totals.waiting.files === 1);
  h.account.revokeToken();
  expect((await h.settle()).session.state).toBe("rejected");
  await h.upload(["a"]);
  await h.ask("session.signIn", { token: h.account.issueToken() });
  await h.settle();
  expect([h.remote(), h.count("POST", "/files/")]).toEqual([[["a", "text"]], 1]);
});

test("four uploads share one speed limit", async () => {
  const h = await startHarness();
  for (const name of "abcd") h.write(name, Buffer.alloc(100_000));
  const began = h.clock.now();
  await h.send([..."abcd"], { bytesPerSecond: 100_000 });
  await until(() => h.emulator.stats.uploadsInFlight > 0 || h.clock.untilNext() <= 50);
  await until(async () => {
    const sent = h.emulator.stats.uploadedBytes;
    expect(sent).toBeLessThanOrEqual((h.clock.now() - began + 50) * 100);
    if (h.clock.untilNext() <= 200) h.clock.next();
    return sent === 400_000;
  });
  expect((await h.settle()).totals.transferred.files).toBe(4);
});
