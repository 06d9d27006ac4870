import { expect, test } from "vitest";
import { until } from "../../support/clock.ts";
import { startHarness } from "../../support/engine.ts";
import { expectFiles, inSync, syncUntilRetry } from "../../support/expect-files.ts";
import { followTimers } from "../../support/observing.ts";

const hour = 3_600_000;

test.each([-hour, hour])("a pair goes on when the clock is moved by %i ms", async (shift) => {
  const h = await inSync("two-way", { a: "a" }, { behaviour: { socketAccess: "refused" } });
  h.clock.shiftTimeOfDay(shift);
  h.write("here", "here", 2 * hour);
  h.account.write("Sync/there", "there");
  expect(await followTimers(h, () => h.local().length === 3 && h.there().length === 3)).toBeLessThan(90_000);
  expectFiles(h, { both: { a: "a", here: "here", there: "there" } });
});

test("a retry is not put off by a clock that is set back", async () => {
  const h = await inSync("backup", {});
  h.emulator.inject({ method: "PATCH", action: { type: "status", status: 500 } });
  h.write("a", "a", 2 * hour);
  await syncUntilRetry(h);
  h.clock.shiftTimeOfDay(-hour);
  expect(await followTimers(h, () => h.there().length === 1)).toBeLessThan(10_000);
});

test("nor is one from before a restart", async () => {
  const h = await startHarness();
  h.emulator.inject({ method: "PATCH", action: { type: "status", status: 500 } });
  h.write("a", "a", 2 * hour);
  await h.send(["a"]);
  await h.settle(({ totals }) => totals.waiting.files === 1);
  await h.restart(() => h.clock.shiftTimeOfDay(-hour));
  const began = h.clock.now();
  await h.settle();
  expect([h.remote(), h.clock.now() - began < 10_000]).toEqual([[["a", "a"]], true]);
});

test.each(["during", "before"])(
  "a rate limit ends on time when the clock is set back %s it",
  async (when) => {
    const h = await inSync("backup", {});
    const headers = { "x-ratelimit-reset": String(Math.ceil(h.clock.now() / 1000) + 20) };
    h.emulator.inject({ method: "PATCH", action: { type: "status", status: 429, headers } });
    if (when === "before") h.clock.shiftTimeOfDay(-hour);
    h.write("a", "a", 2 * hour);
    await h.ask("folders.syncNow", {});
    await h.settle(({ gate }) => gate.state === "rate-limited");
    if (when === "during") h.clock.shiftTimeOfDay(-hour);
    expect(await followTimers(h, () => h.there().length === 1)).toBeLessThan(30_000);
  },
);

test("a speed limit keeps its pace when the clock is set back", async () => {
  const h = await inSync("backup", {});
  await h.ask("settings.update", { uploadLimit: "100k" });
  for (const name of ["a", "b"]) {
    h.write(name, "x".repeat(20_000), 2 * hour);
    await h.ask("folders.syncNow", {});
    const began = h.clock.now();
    await until(async () => {
      if (h.clock.untilNext() < 1000) h.clock.next();
      return h.account.find(`Sync/${name}`);
    });
    expect(h.clock.now() - began).toBeLessThan(30_000);
    h.clock.shiftTimeOfDay(-hour);
  }
});
