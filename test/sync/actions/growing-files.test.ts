import { appendFileSync, readFileSync, utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { until } from "../../support/clock.ts";
import { holdNext, inSync, scanNow } from "../../support/expect-files.ts";
import { type SyncHarness, startSyncHarness } from "../../support/sync.ts";

const minute = 60_000;
const logOf = (h: SyncHarness) => readFileSync(h.path("log"), "utf8");

function append(h: SyncHarness) {
  appendFileSync(h.path("log"), `line at ${h.clock.now()}\n`);
  utimesSync(h.path("log"), new Date(h.clock.now()), new Date(h.clock.now()));
}

/** With a minute to settle, a change every half minute keeps the file changing, in few steps. */
async function start(tree = {}, role: "daemon" | "pass" = "pass") {
  const h = await inSync("two-way", tree, { role });
  await h.ask("settings.update", { settleSeconds: 60 });
  return h;
}

async function keepChanging(h: SyncHarness, minutes: number, change = append) {
  for (let step = 0; step < minutes * 2; step++) {
    change(h);
    h.clock.advance(minute / 2);
    await h.ask("folders.syncNow", {});
    const { folders } = await h.idle();
    expect(folders.map(({ state }) => state)).not.toContain("up-to-date");
  }
}

/** Gives the length of put.io's one copy, which must be the start of the log and not all of it. */
function lengthOfPart(h: SyncHarness, path = "Sync/log") {
  const text = String(h.account.read(path));
  expect([logOf(h).startsWith(text), text.length < logOf(h).length]).toEqual([true, true]);
  expect(h.account.files()).toHaveLength(1);
  return text.length;
}

test.each([
  ["a new log", {}, "pass"],
  ["a synced log", { log: "first\n" }, "pass"],
  ["a watched log", { log: "first\n" }, "daemon"],
] as const)(
  "%s goes up as far as it has got every 10 minutes, and whole once it stops",
  async (_, tree, role) => {
    const h = await start(tree, role);
    const { lastSyncAt } = await h.folder();
    await keepChanging(h, 1);
    const [job] = await h.jobs();
    await keepChanging(h, 9);
    expect(h.count("POST", "/files")).toBe(0);
    expect((await h.jobs())[0]?.id).toBe(job?.id);

    const atTenMinutes = logOf(h).length;
    await keepChanging(h, 3);
    const first = lengthOfPart(h);
    expect(first).toBeGreaterThanOrEqual(atTenMinutes);
    expect((await h.jobs()).find(({ id }) => id === job?.id)).toMatchObject({
      size: first,
      transfer: { state: "done", problem: { code: "partial" } },
    });
    await keepChanging(h, 12);
    expect(lengthOfPart(h)).toBeGreaterThan(first);
    expect([h.count("POST", "/files"), (await h.folder()).lastSyncAt]).toEqual([2, lastSyncAt]);

    expect(await h.sync()).toMatchObject({ state: "up-to-date", conflicts: 0 });
    expect([h.local(), h.there()]).toEqual([[["log", logOf(h)]], [["log", logOf(h)]]]);
  },
);

test("the 10 minutes add up over short runs", async () => {
  const h = await start();
  for (const posts of [0, 0, 1]) {
    await keepChanging(h, 2);
    expect(h.count("POST", "/files")).toBe(posts);
    await h.restart(() => {
      h.clock.advance(3.5 * minute);
      append(h);
    });
  }
  expect(lengthOfPart(h)).toBeGreaterThan(0);
});

test("a part whose answer is lost is found after a restart, and is no conflict", async () => {
  const h = await start();
  const fault = h.emulator.inject({ method: "PATCH", action: { type: "lose-answer" } });
  while (fault.hits === 0) await keepChanging(h, 0.5);
  await h.restart(() => append(h));
  await keepChanging(h, 2);
  expect([lengthOfPart(h) > 0, h.count("POST", "/files")]).toEqual([true, 1]);
  expect(await h.sync()).toMatchObject({ state: "up-to-date", conflicts: 0 });
  expect(h.there()).toEqual([["log", logOf(h)]]);
});

test.each([
  ["a database", (step: number) => `header ${String(step).padStart(3)} ${"row ".repeat(step)}`],
  ["a preallocated download", (step: number) => "x".repeat(step).padEnd(100, "\0")],
])("%s is rewritten in place, and goes only once it stops", async (_, contentAt) => {
  const h = await start();
  let step = 0;
  await keepChanging(h, 25, () => h.write("log", contentAt(++step), 0));
  expect(h.count("POST", "/files")).toBe(0);
  await h.sync();
  expect(h.there()).toEqual([["log", contentAt(step)]]);
});

test("a log that rests between lines, but never for as long as its upload takes, still goes up", async () => {
  const h = await startSyncHarness({ role: "pass", keepContentUpTo: 32 * 1024 * 1024 });
  await h.pair("backup");
  h.write("log", "x".repeat(16 * 1024 * 1024));
  for (const minutes of [11, 0]) {
    const request = holdNext(h, "PATCH", "/");
    await scanNow(h);
    await request.reached();
    append(h);
    request.release();
    await until(async () => (await h.status()).totals.active.files === 0);
    await h.idle();
    h.clock.advance(minutes * minute);
  }
  expect(lengthOfPart(h)).toBeGreaterThan(16 * 1024 * 1024);
});

test("a log that a person sent is not done until all of it is there, as one file", async () => {
  const h = await startSyncHarness();
  await h.ask("settings.update", { settleSeconds: 60 });
  append(h);
  await h.send(["log"]);
  await keepChanging(h, 6);
  // Sending it again, as a repeated `upload` does, goes on with the same wait.
  await h.send(["log"]);
  await keepChanging(h, 6);
  const first = lengthOfPart(h, "log");
  await keepChanging(h, 12);
  expect(lengthOfPart(h, "log")).toBeGreaterThan(first);
  expect(await h.jobs()).toMatchObject([{ transfer: { state: "held", hold: "changing" } }]);
  await h.settle();
  expect(h.remote()).toEqual([["log", logOf(h)]]);
  expect(await h.jobs()).toMatchObject([{ size: logOf(h).length, transfer: { state: "done" } }]);
});
