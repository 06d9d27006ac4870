import { expect, test } from "vitest";
import type { JobId } from "../../src/shared/ids.ts";
import { until } from "../support/clock.ts";
import { startHarness } from "../support/engine.ts";

const magnet = "magnet:?xt=urn:btih:abc&dn=Some+film";

test.each([false, true])("a link becomes one transfer (answer lost: %s)", async (isLost) => {
  const h = await startHarness();
  if (isLost) h.emulator.inject({ path: "/v2/transfers/add", action: { type: "lose-answer" } });
  await h.upload([], { links: [magnet, magnet], to: "in" });
  await h.upload([], { links: [magnet], to: "in" });
  expect(h.account.transfers).toMatchObject([{ url: magnet, parentId: h.account.find("in")?.id }]);
  expect(
    (await h.jobs()).map(({ kind, name, transfer }) => [kind, name, transfer.outcome ?? transfer.state]),
  ).toEqual([
    ["link", "Some film", "fetching"],
    ["link", "Some film", "skipped"],
  ]);
  await expect(h.send([], { links: ["file:///notes.txt"] })).rejects.toMatchObject({
    problem: { code: "malformed" },
  });
});

test("send first leads the queue, and leaves a finished job alone", async () => {
  const h = await startHarness();
  for (const name of "abcd") h.write(name, name);
  await h.ask("queue.pause", {});
  await h.upload([..."abcd"], { concurrency: 1 });
  for (const { id } of (await h.jobs()).slice(2)) await h.ask("queue.sendFirst", { id });
  await h.ask("queue.resume", {});
  await h.settle();
  const done = await h.jobs();
  expect(done.map(({ name }) => name).reverse()).toEqual([..."dcab"]);
  for (const { id } of done) await h.ask("queue.sendFirst", { id });
  expect(await h.jobs()).toEqual(done);
});

test("clear finished keeps what needs attention, and touches nothing on put.io", async () => {
  const h = await startHarness();
  h.write("a", "a");
  await h.upload(["a", "missing"]);
  expect(await h.ask("queue.clearFinished", {})).toEqual({ changed: 1 });
  const { totals } = await h.status();
  expect([totals.transferred.files, totals.failed.files]).toEqual([0, 1]);
  expect([(await h.jobs()).map(({ name }) => name), h.remote()]).toEqual([["missing"], [["a", "a"]]]);
});

test("waking resumes a silent upload without waiting for its timeout", async () => {
  const h = await startHarness();
  h.write("a", "text");
  const stall = h.emulator.inject({ method: "PATCH", action: { type: "stall" } });
  await h.send(["a"]);
  await until(() => stall.hits > 0);
  await h.ask("queue.wake", {});
  await h.idle();
  expect(h.remote()).toEqual([["a", "text"]]);
});

test("waking retries what ran out of attempts", async () => {
  const h = await startHarness();
  h.write("a", "text");
  const fault = h.emulator.inject({
    method: "PATCH",
    times: Infinity,
    action: { type: "status", status: 500 },
  });
  expect((await h.upload(["a"])).totals.failed.files).toBe(1);
  fault.remove();
  await h.ask("queue.wake", {});
  await h.settle();
  expect(h.remote()).toEqual([["a", "text"]]);
});

test("an export holds each job once while the list is reordered", async () => {
  const h = await startHarness();
  await h.ask("queue.pause", {});
  await h.upload(Array.from({ length: 620 }, (_, n) => `f${n}`));
  const page = async (afterId?: JobId, search = "") =>
    (await h.ask("jobs.export", { filter: "all", search, afterId })).jobs.map(({ id }) => id);
  const first = await page();
  await h.ask("queue.cancel", { ids: first.slice(0, 50) });
  const second = await page(first.at(-1));
  expect([...first, ...second]).toEqual(Array.from({ length: 620 }, (_, n) => n + 1));
  expect([await page(second.at(-1)), (await page(undefined, "F61")).length]).toEqual([[], 11]);
});
