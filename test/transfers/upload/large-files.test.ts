import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { adapt, fullWidth } from "../../../src/main/transfers/queue/width.ts";
import { until } from "../../support/clock.ts";
import { startHarness } from "../../support/engine.ts";
import { startSyncHarness } from "../../support/sync.ts";

const MiB = 1024 * 1024;
const content = randomBytes(33 * MiB);
const joining = { keepContentUpTo: 64 * MiB, behaviour: { tusConcatenation: true } } as const;

async function send(
  options: Parameters<typeof startHarness>[0],
  prepare: (h: Awaited<ReturnType<typeof startHarness>>) => unknown = () => {},
  concurrency?: number,
) {
  const h = await startHarness(options);
  h.write("big", content);
  prepare(h);
  await h.upload(["big"], { concurrency });
  expect(h.account.files().map(({ path }) => path)).toEqual(["big"]);
  expect(h.account.read("big").equals(content)).toBe(true);
  expect((await h.status()).totals.transferred.files).toBe(1);
  return {
    h,
    parts: h.emulator.requests.filter(({ headers }) => headers["upload-concat"] === "partial").length,
  };
}

test("a large file goes in parts only if the server advertises joining, and streams are free", async () => {
  expect((await send(joining)).parts).toBe(4);
  expect((await send({ keepContentUpTo: 64 * MiB })).parts).toBe(0);
  expect((await send(joining, () => {}, 1)).parts).toBe(0);
});

test("each part resumes from its own offset", async () => {
  const { h } = await send(joining, ({ emulator }) =>
    emulator.inject({ method: "PATCH", skip: 3, action: { type: "cut-during", afterBytes: 6 * MiB } }),
  );
  const resumed = h.emulator.requests.filter(
    ({ method, headers }) => method === "PATCH" && headers["upload-offset"] !== "0",
  );
  expect(resumed.map(({ headers }) => Number(headers["upload-offset"]))).toContain(6 * MiB);
});

test("a part of which the server claims too much is sent afresh", async () => {
  const { parts } = await send(joining, ({ emulator }) => {
    emulator.inject({ method: "PATCH", skip: 3, action: { type: "cut-during", afterBytes: MiB } });
    const headers = { "Upload-Offset": String(content.length) };
    emulator.inject({ method: "HEAD", path: "/files/", action: { type: "status", status: 200, headers } });
  });
  expect(parts).toBe(5);
});

test.each(["lose-answer", "cut-before"] as const)("a join that meets %s ends with one copy", async (type) => {
  let joins = 0;
  const { parts } = await send(joining, ({ emulator }) =>
    emulator.onRequest(({ headers }) =>
      String(headers["upload-concat"]).startsWith("final") && joins++ === 0 ? { type } : undefined,
    ),
  );
  expect([parts, joins]).toEqual([4, type === "lose-answer" ? 1 : 2]);
});

test("a corrupt part is caught by the checksum of the whole", async () => {
  const { parts } = await send(joining, ({ emulator }) =>
    emulator.inject({ method: "PATCH", action: { type: "corrupt" } }),
  );
  expect(parts).toBe(8);
});

test("the next download starts when one is about to end, and no sooner", async () => {
  const h = await startSyncHarness();
  await h.ask("settings.update", { concurrency: 1, downloadLimit: MiB });
  for (const name of "ab") h.account.write(`Sync/${name}`, content.subarray(0, 2 * MiB));
  await h.ask("folders.add", { local: h.path(), remote: "Sync", mode: "download" });
  const fetchUpTo = (bytes: number) =>
    until(async () => {
      if ((await h.status()).progress.done >= bytes) return true;
      // Only the short waits of the speed limit.
      if (h.clock.untilNext() < 200) h.clock.next();
    });
  await fetchUpTo(1.6 * MiB);
  expect(h.count("GET", "/download")).toBe(1);
  await fetchUpTo(1.85 * MiB);
  await until(() => h.count("GET", "/download") === 2);
  expect((await h.status()).totals.active.files).toBe(2);
});

test("a sent file starts at once while a pair's large files fill the pool", async () => {
  const h = await startSyncHarness();
  await h.ask("settings.update", { concurrency: 5 });
  for (const name of "abcde") h.write(name, content.subarray(0, 16 * MiB));
  h.write("../sent", "sent");
  h.emulator.onRequest(({ headers }) =>
    Number(headers["upload-length"]) > MiB ? { type: "stall" } : undefined,
  );
  await h.ask("folders.add", { local: h.path(), remote: "Sync", mode: "backup" });
  await until(() => h.count("POST", "/files/") === 4);
  await h.send(["../sent"]);
  await until(() => h.account.find("sent"));
  expect((await h.status()).totals.queued.files).toBe(1);
});

test("half the pool takes the largest files first, and small ones go beside them", async () => {
  const h = await startHarness();
  const sizes = { a: 1, b: 16 * MiB, c: 17 * MiB, d: 1 };
  for (const [name, size] of Object.entries(sizes)) h.write(name, content.subarray(0, size));
  await h.ask("queue.pause", {});
  await h.send(Object.keys(sizes), { concurrency: 2 });
  await h.idle();
  let release = () => {};
  const held = new Promise<undefined>((resolve) => {
    release = () => resolve(undefined);
  });
  h.emulator.onRequest(({ headers }) => (Number(headers["upload-length"]) > MiB ? held : undefined));
  await h.ask("queue.resume", {});
  await expect.poll(() => h.count("POST", "/files/"), { timeout: 20_000 }).toBe(4);
  release();
  await h.settle();
  const lengths = h.emulator.requests.flatMap(({ headers }) =>
    headers["upload-length"] ? [Number(headers["upload-length"])] : [],
  );
  expect([lengths.slice(0, 3).sort(), lengths[3]]).toEqual([[1, 1, 17 * MiB], 16 * MiB]);
});

test.each([
  { line: "is full at 6 streams", speed: (streams: number) => Math.min(streams, 6), settlesAt: 6 },
  { line: "gains from every stream", speed: (streams: number) => streams, settlesAt: 16 },
  { line: "is full at 1 stream", speed: () => 1, settlesAt: 4 },
])("on a line that $line, the pool settles at $settlesAt", ({ speed, settlesAt }) => {
  let width = fullWidth(16);
  const widths = Array.from({ length: 200 }, () => {
    width = adapt(width, speed(width.streams), 16);
    return width.streams;
  }).slice(100);
  expect(widths.filter((streams) => streams === settlesAt).length).toBeGreaterThan(90);
  expect(Math.max(...widths)).toBeLessThanOrEqual(16);
});

test.for(["creation", "patch", "joining"])(
  "a file goes whole if parts are advertised and refused at %s",
  async (tusPartsRefusedAt) => {
    const { parts } = await send({ ...joining, behaviour: { ...joining.behaviour, tusPartsRefusedAt } });
    expect(parts).toBeOneOf([1, 2, 3, 4]);
  },
);
