import { renameSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { until } from "../support/clock.ts";
import type { Harness } from "../support/engine.ts";
import { holdNext } from "../support/expect-files.ts";
import { startSyncHarness } from "../support/sync.ts";

/** The next upload is stored with its first byte spoilt, and the line breaks before the answer. */
async function damageUnanswered(h: Harness, begin: () => Promise<unknown>) {
  h.emulator.inject({ method: "PATCH", action: { type: "corrupt", losesAnswer: true } });
  await begin();
  await h.settle(() => h.remote().length > 0);
}

const sizes = (h: Harness) => h.remote().map(([path, text]) => [path, text?.length]);

describe.each([
  { headAfterFinish: "offset-and-id", size: 10, isKnownById: true },
  { headAfterFinish: 404, size: 10, isKnownById: false },
  { headAfterFinish: "offset", size: 600_000, isKnownById: false },
] as const)("a damaged, unanswered upload of $size bytes (HEAD: $headAfterFinish)", (setting) => {
  const { headAfterFinish, size, isKnownById } = setting;
  const setAside = isKnownById ? [] : [["Sync/a (damaged)", size]];

  async function start() {
    const h = await startSyncHarness({ behaviour: { headAfterFinish } });
    h.write("a", "x".repeat(size));
    return h;
  }

  test("loses its name when the source changes", async () => {
    const h = await start();
    await damageUnanswered(h, () => h.send(["a"], { to: "Sync" }));
    h.write("a", "new");
    await h.settle();
    expect(sizes(h)).toEqual([["Sync/a", 3], ...setAside]);
  });

  test("loses its name when the source goes", async () => {
    const h = await start();
    await damageUnanswered(h, () => h.send(["a"], { to: "Sync" }));
    renameSync(h.path("a"), h.path("b"));
    await h.settle();
    expect(await h.jobs()).toMatchObject([{ transfer: { state: "failed", problem: { code: "missing" } } }]);
    expect(sizes(h)).toEqual(setAside);
  });

  test("loses its name when the source moves within a pair", async () => {
    const h = await start();
    await damageUnanswered(h, () =>
      h.ask("folders.add", { local: h.path(), remote: "Sync", mode: "backup" }),
    );
    renameSync(h.path("a"), h.path("b"));
    await h.sync();
    await h.settle(({ totals }) => totals.cancelled.files === 0);
    expect(sizes(h)).toEqual([...setAside, ["Sync/b", size]]);
  });
});

test.each([0, 60_000])(
  "a two-way pair gets the copy that it set aside (listings lag by %i ms)",
  async (lag) => {
    const h = await startSyncHarness({ behaviour: { headAfterFinish: 404, socketAccess: "refused" } });
    h.write("a", "text");
    await damageUnanswered(h, () =>
      h.ask("folders.add", { local: h.path(), remote: "Sync", mode: "two-way" }),
    );
    await h.ask("folders.syncNow", {});
    await h.idle();
    h.emulator.behaviour.listingLagMs = lag;
    expect(await h.atRest()).toMatchObject({ state: "up-to-date" });
    expect(h.local().map(([path]) => path)).toEqual(["a", "a (damaged)"]);
  },
);

test("a two-way pair gets the copy that it set aside, though no listing ever showed it", async () => {
  const behaviour = { headAfterFinish: 404, socketAccess: "refused", listingLagMs: 60_000 } as const;
  const h = await startSyncHarness({ behaviour });
  h.write("a", "text");
  await damageUnanswered(h, () => h.ask("folders.add", { local: h.path(), remote: "Sync", mode: "two-way" }));
  expect(await h.atRest()).toMatchObject({ state: "up-to-date" });
  expect(h.local().map(([path]) => path)).toEqual(["a", "a (damaged)"]);
});

test("a damaged, unanswered upload whose folder was moved is not fetched", async () => {
  const h = await startSyncHarness({ behaviour: { headAfterFinish: "offset-and-id" } });
  h.write("d/a", "text");
  await damageUnanswered(h, () => h.ask("folders.add", { local: h.path(), remote: "Sync", mode: "two-way" }));
  h.account.move("Sync/d", "Sync/e");
  h.account.mkdir("Sync/d");
  await h.ask("folders.syncNow", {});
  await h.idle();
  expect(h.local()).toEqual([["d/a", "text"]]);
  expect(await h.atRest()).toMatchObject({ state: "up-to-date" });
  expect([h.there(), h.local()]).toEqual([[["d/a", "text"]], [["d/a", "text"]]]);
});

test("a damaged upload that was moved is not fetched, and goes once it is found out", async () => {
  const h = await startSyncHarness({ behaviour: { socketAccess: "refused" } });
  h.write("d/a", "text");
  h.emulator.inject({ method: "PATCH", action: { type: "corrupt" } });
  const stop = h.emulator.onRequest(({ path }) => {
    if (!/files\/\d+$/.test(path) || h.remote().length === 0) return undefined;
    stop();
    h.account.move("Sync/d/a", "Sync/moved");
    return { type: "status", status: 503 };
  });
  await h.ask("folders.add", { local: h.path(), remote: "Sync", mode: "two-way" });
  await h.settle(({ totals }) => totals.waiting.files === 1);
  await h.ask("folders.syncNow", {});
  await h.idle();
  expect(h.local()).toEqual([["d/a", "text"]]);
  expect(await h.atRest()).toMatchObject({ state: "up-to-date" });
  expect([h.there(), h.local()]).toEqual([[["d/a", "text"]], [["d/a", "text"]]]);
});

test("a copy that is set aside while its pair starts is not fetched under its old name", async () => {
  const h = await startSyncHarness({
    behaviour: { headAfterFinish: 404, socketAccess: "refused" },
    role: "pass",
  });
  h.write("a", "text");
  await damageUnanswered(h, () => h.ask("folders.add", { local: h.path(), remote: "Sync", mode: "two-way" }));
  renameSync(h.path("a"), h.path("b"));
  await h.sync();
  const { id } = await h.folder();
  await h.ask("folders.pause", { id });
  await h.idle();

  const setAside = holdNext(h, "POST", "/v2/files/rename");
  h.clock.advance(60_000);
  await setAside.reached();
  h.emulator.behaviour.listingLagMs = 60_000;
  await h.ask("folders.resume", { id });
  await until(async () => (await h.folder()).state === "attention");
  setAside.release();
  await until(() => h.count("DELETE", "/files") === 1);
  await h.idle();
  await h.sync();
  expect(h.local().map(([path]) => path)).toEqual(["a (damaged)", "b"]);
});
