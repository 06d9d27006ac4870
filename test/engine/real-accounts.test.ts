import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { until } from "../support/clock.ts";
import { startHarness } from "../support/engine.ts";
import { magnetOf, pass } from "../support/links.ts";
import { startSyncHarness } from "../support/sync.ts";

test("an account with no plan is told so on each row, and goes on once it has one", async () => {
  const h = await startHarness();
  h.account.status = "stranger";
  h.account.write("there", "there");
  h.write("a", "a");
  await h.send(["a"], { links: [magnetOf("x")] });
  await h.ask("queue.download", { items: [{ path: "there" }], to: h.path() });
  const { session } = await h.settle();
  expect(session.account).toMatchObject({ hasPlan: false, disk: null });
  expect((await h.jobs()).map(({ transfer }) => [transfer.hold, transfer.problem.code])).toEqual(
    Array(3).fill(["plan", "no-plan"]),
  );
  h.account.status = "active";
  await h.ask("queue.retry", {});
  const { totals } = await h.settle();
  expect([totals.transferred.files, totals.downloaded.files, totals.fetching.files]).toEqual([1, 1, 1]);
});

describe("a rate limit of an hour", () => {
  async function limited(hasCaptcha) {
    const h = await startHarness();
    for (const name of ["a", "b"]) h.write(name, name);
    await h.upload(["a"]);
    h.emulator.rateLimit = { requests: 0, windowSeconds: 3600, hasCaptcha };
    await h.send(["b"]);
    await h.settle(({ gate }) => gate.state === "rate-limited");
    return h;
  }

  test("ends on retry once its captcha is solved", async () => {
    const h = await limited(true);
    h.emulator.rateLimit.requests = 100;
    h.emulator.solveCaptcha();
    await h.ask("queue.retry", {});
    await until(() => h.remote().length === 2);
  });

  test.for([true, false])("is tried once a minute only while it has a captcha (%s)", async (hasCaptcha) => {
    const h = await limited(hasCaptcha);
    h.emulator.resetStats();
    for (let minute = 1; minute <= 3; minute++) {
      h.clock.advance(60_000);
      await until(() => h.emulator.stats.rateLimited === minute * Number(hasCaptcha));
      await h.settle(({ gate }) => gate.state === "rate-limited");
    }
    if (!hasCaptcha) await h.ask("queue.retry", {});
    expect([(await h.idle()).gate.state, h.emulator.stats.requests]).toEqual([
      "rate-limited",
      hasCaptcha ? 3 : 0,
    ]);
  });
});

test("a socket event without an id prompts a scan", async () => {
  const h = await startSyncHarness({ behaviour: { socketEventIds: false } });
  await h.pair("download");
  await until(() => h.account.tree.listeners.size > 0);
  await pass(h, 5000);
  const before = h.clock.now();
  h.account.write("Sync/a", "a");
  await until(() => existsSync(h.path("a")) || (h.clock.now() - before < 20_000 && h.clock.advance(10)));
});
