import { existsSync, readdirSync, readlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { behaviourChoices, type EmulatorOptions, type FaultAction } from "../../../src/emulator/index.ts";
import { until } from "../../support/clock.ts";
import { type Harness, startHarness } from "../../support/engine.ts";

const text = "0123456789".repeat(100);
const large = Buffer.alloc(9 * 1024 * 1024, "large");

async function withFault(action: FaultAction | null, options?: EmulatorOptions, times = 1) {
  const h = await startHarness(options);
  h.write("a", text);
  if (action) h.emulator.inject({ method: "PATCH", action, times });
  return h;
}

async function expectOneCopy(h: Harness, content = text) {
  expect((await h.settle()).totals.transferred.files).toBe(1);
  expect(h.remote()).toEqual([["a", content]]);
}

async function stalled() {
  const h = await withFault({ type: "stall", afterBytes: 600 });
  await h.send(["a"]);
  await until(() => h.emulator.stats.uploadedBytes === 600);
  return { h, ids: (await h.jobs()).map(({ id }) => id) };
}

function onPatch(h: Harness, act: () => void) {
  const stop = h.emulator.onRequest(({ method }) => {
    if (method !== "PATCH") return undefined;
    stop();
    act();
  });
}

test.each(behaviourChoices.headAfterFinish)(
  "a lost last answer, then HEAD gives %s",
  async (headAfterFinish) => {
    const h = await withFault({ type: "lose-answer" }, { behaviour: { headAfterFinish } });
    await h.send(["a"]);
    await expectOneCopy(h);
    expect(h.count("PATCH", "/files/")).toBe(1);
  },
);

test.each([409, 423, 500, 503])("a %i goes on with the same upload", async (status) => {
  const h = await withFault({ type: "status", status });
  await h.send(["a"]);
  await expectOneCopy(h);
  expect([h.count("POST", "/files/"), h.count("HEAD", "/files/")]).toEqual([1, 1]);
});

test.each(behaviourChoices.expiredUploadStatus)("an expired URL (%i) gets one new upload", async (status) => {
  const h = await withFault(null, { behaviour: { expiredUploadStatus: status } });
  onPatch(h, h.emulator.expireUploads);
  await h.send(["a"]);
  await expectOneCopy(h);
  expect(h.count("POST", "/files/")).toBe(2);
});

test("a copy that is always corrupt is removed, tried 8 times and never done", async () => {
  const h = await withFault({ type: "corrupt" }, {}, Number.POSITIVE_INFINITY);
  const began = h.clock.now();
  await h.upload(["a"]);
  expect((await h.jobs())[0]?.transfer).toMatchObject({ state: "failed", problem: { code: "checksum" } });
  expect([h.remote(), h.count("PATCH", "/files/"), h.clock.now() - began]).toEqual([[], 8, 127_000]);
});

test.each([
  ["with our time is set aside", 3_600_000, ["a", "a (damaged)"]],
  ["with another time is someone else's", 0, ["a", "a (2)"]],
])("after a lost answer, a differing file %s", async (_, age, names) => {
  const h = await withFault({ type: "lose-answer" });
  const updatedAt = h.clock.now() - age;
  await h.send(["a"]);
  await h.idle();
  // One request takes one fault, so the stored copy is spoilt by hand.
  const spoilt = text.replace("0", "x");
  h.account.write("a", spoilt, { updatedAt });
  await h.settle();
  expect(h.remote().map(([name]) => name)).toEqual(names);
  expect(h.remote().map(([, content]) => content)).toEqual(age ? [text, spoilt] : [spoilt, text]);
});

test.each([
  ["null-briefly", null, "done"],
  ["null-briefly", "lose-answer", "done"],
  ["null", null, "failed"],
  ["null", "lose-answer", "failed"],
] as const)("a CRC32 that is %s (%s) ends %s, with one copy", async (crc32, type, state) => {
  const h = await withFault(type && { type }, { behaviour: { crc32 } });
  await h.upload(["a"]);
  expect([(await h.jobs())[0]?.transfer.state, h.remote()]).toEqual([state, [["a", text]]]);
});

test.each(behaviourChoices.parentDeleted)(
  "a folder deleted under a large upload (%s)",
  async (parentDeleted) => {
    const h = await startHarness({ behaviour: { parentDeleted } });
    h.write("a", large);
    onPatch(h, () => h.account.remove("in"));
    await h.upload(["a"], { to: "in" });
    expect(h.account.files().map(({ path }) => path)).toEqual(["in/a"]);
  },
);

test("a same-size edit during an upload starts it over", async () => {
  const h = await startHarness();
  const edited = Buffer.alloc(24 * 1024 * 1024, "b");
  h.write("a", Buffer.alloc(edited.length, "a"));
  onPatch(h, () => h.write("a", edited));
  await h.upload(["a"]);
  expect([h.account.files().length, h.account.read("a").equals(edited)]).toEqual([1, true]);
  expect(h.emulator.stats.unfinishedUploads).toBe(0);
});

test("a same-size edit before a resume starts it over", async () => {
  const { h } = await stalled();
  await h.restart(() => h.write("a", "z".repeat(1000)));
  await expectOneCopy(h, "z".repeat(1000));
});

test("a restart resumes from the server's offset", async () => {
  const { h } = await stalled();
  await h.restart();
  await expectOneCopy(h);
  expect([h.emulator.stats.uploadedBytes, h.count("POST", "/files/")]).toEqual([1000, 1]);
});

test("a silent upload times out and resumes", async () => {
  const { h } = await stalled();
  await until(() => h.clock.advance(1000) ?? h.emulator.stats.uploadsInFlight === 0);
  await expectOneCopy(h);
});

test("an upload that gains ground is never given up, even one begun again after an edit", async () => {
  const h = await withFault({ type: "cut-during", afterBytes: 900 });
  h.emulator.inject({ method: "PATCH", action: { type: "cut-during", afterBytes: 50 }, times: 30 });
  await h.send(["a"]);
  await h.settle(() => h.emulator.stats.uploadedBytes === 950);
  h.write("a", "z".repeat(1000));
  await expectOneCopy(h, "z".repeat(1000));
});

test("an hour offline spends no attempt, and the queue recovers", async () => {
  const { h } = await stalled();
  const began = h.clock.now();
  h.emulator.setOffline(true);
  const { gate } = await h.settle(() => h.clock.now() > began + 3_600_000);
  expect(gate.state).toBe("offline");
  expect((await h.jobs())[0]?.transfer).toMatchObject({ state: "offline", retry: { attemptCount: 0 } });
  h.emulator.setOffline(false);
  await expectOneCopy(h);
});

test.each([
  [30, 30_000],
  [null, 60_000],
])("a 429 with a reset of %s s holds every worker for %i ms", async (seconds, wait) => {
  const h = await startHarness();
  h.clock.advance(1000 - (h.clock.now() % 1000));
  const began = h.clock.now();
  const headers = seconds ? { "X-RateLimit-Reset": began / 1000 + seconds } : undefined;
  h.emulator.inject({ method: "PATCH", action: { type: "status", status: 429, headers } });
  for (const name of "abcdefgh") h.write(name, name);
  await h.send([..."abcdefgh"], { concurrency: 3 });
  await h.idle();
  h.emulator.resetStats();
  h.clock.advance(wait - 1);
  expect([(await h.idle()).gate.state, h.emulator.stats.requests]).toEqual(["rate-limited", 0]);
  await h.settle();
  expect([h.remote().length, h.clock.now() - began]).toEqual([8, wait]);
});

function handlesOn(path: string) {
  const links = readdirSync("/proc/self/fd").map((fd) => `/proc/self/fd/${fd}`);
  return links.filter((link) => existsSync(link) && readlinkSync(link) === path).length;
}

test.skipIf(process.platform !== "linux").each([
  ["queue.pause", "queue.resume", true],
  ["queue.pause", "queue.resume", false],
  ["queue.cancel", "queue.retry", true],
] as const)("%s lets go at once, and %s goes on (by id: %s)", async (stop, goOn, byId) => {
  const { h, ids } = await stalled();
  const selection = byId ? { ids } : {};
  expect(handlesOn(h.path("a"))).toBe(1);
  await h.ask(stop, selection);
  expect(handlesOn(h.path("a"))).toBe(0);
  await until(() => h.emulator.stats.uploadsInFlight === 0);
  await h.ask(goOn, selection);
  await expectOneCopy(h);
  expect(handlesOn(h.path("a"))).toBe(0);
});

test("cancel leaves nothing behind", async () => {
  const { h } = await stalled();
  await h.ask("queue.cancel", {});
  const { totals } = await h.settle(() => h.emulator.stats.unfinishedUploads === 0);
  expect([totals.cancelled.files, h.remote()]).toEqual([1, []]);
});

test("a corrupt copy that a lagging listing still shows does not hold the name", async () => {
  const h = await withFault({ type: "corrupt" }, { behaviour: { listingLagMs: 2000 } });
  h.emulator.inject({ path: "/v2/files/delete", action: { type: "status", status: 503 } });
  await h.send(["a"], { onConflict: "skip" });
  await h.idle();
  h.clock.advance(5000);
  await h.idle();
  // Retry drops the listings that we remember.
  await h.ask("queue.retry", {});
  await expectOneCopy(h);
});

test("an empty file whose answer was lost is looked for twice before it is sent again", async () => {
  const h = await startHarness({
    behaviour: {
      emptyFileAfterPost: true,
      takenName: "duplicate",
      childDuplicate: "oldest",
      listingLagMs: 2000,
    },
  });
  h.write("a", "");
  const stop = h.emulator.onRequest(({ method, path }) => {
    if (method !== "POST" || path !== "/files/") return undefined;
    stop();
    h.account.write("a", "theirs");
    return { type: "lose-answer" };
  });
  await h.upload(["a"]);
  expect(
    h.account
      .files()
      .map(({ size }) => size)
      .sort(),
  ).toEqual([0, 6]);
});
