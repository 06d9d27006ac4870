import { renameSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { inSync } from "../support/expect-files.ts";
import { startSyncHarness } from "../support/sync.ts";

test.each(["backup", "mirror", "two-way"] as const)(
  "a listing that lags just after a restart does not send a file twice (%s)",
  async (mode) => {
    const h = await startSyncHarness({ behaviour: { listingLagMs: 2000 } });
    await h.pair(mode);
    h.write("a", "text");
    await h.sync();
    await h.restart();
    await h.sync();
    expect([h.there(), h.local()]).toEqual([[["a", "text"]], [["a", "text"]]]);
  },
);

test("an upload that arrived and was then cancelled is not sent again while listings lag", async () => {
  const h = await startSyncHarness({ behaviour: { listingLagMs: 10_000 } });
  await h.pair("two-way");
  h.write("a", "text");
  h.emulator.inject({ method: "PATCH", action: { type: "lose-answer" } });
  await h.ask("folders.syncNow", {});
  await h.settle(({ totals }) => totals.waiting.files === 1);
  await h.ask("queue.cancel", {});
  await h.idle();
  await h.sync();
  expect([h.there(), h.local()]).toEqual([[["a", "text"]], [["a", "text"]]]);
});

test("an upload that is given up when its folder moves is not sent again before it is tidied", async () => {
  const h = await startSyncHarness({ behaviour: { listingLagMs: 30_000 } });
  h.write("d/old", "old");
  await h.pair("two-way");
  h.clock.advance(30_000);
  h.write("d/a", "text");
  h.emulator.inject({ method: "PATCH", action: { type: "lose-answer" } });
  await h.ask("folders.syncNow", {});
  await h.settle(({ totals }) => totals.waiting.files === 1);
  h.emulator.inject({ method: "HEAD", path: "/files/", action: { type: "status", status: 502 } });
  renameSync(h.path("d"), h.path("e"));
  await h.sync();
  expect(
    h
      .there()
      .map(([path]) => path)
      .sort(),
  ).toEqual(["e/a", "e/old"]);
});

test("a folder is not trashed on a listing that hides a new file in it", async () => {
  const h = await startSyncHarness({ behaviour: { listingLagMs: 2000 } });
  h.write("d/old", "old");
  await h.pair("two-way");
  rmSync(h.path("d"), { recursive: true });
  const stop = h.emulator.onRequest(({ path }) => {
    if (!path.endsWith("/delete")) return undefined;
    stop();
    h.account.write("Sync/d/new", "new");
    return undefined;
  });
  await h.sync();
  expect([h.there(), h.local()]).toEqual([[["d/new", "new"]], [["d/new", "new"]]]);
});

test("a folder that turns up under a new name is followed while listings still show the old one", async () => {
  const h = await startSyncHarness({ behaviour: { listingLagMs: 3_600_000 } });
  h.write("d/old", "old");
  await h.pair("two-way");
  h.clock.advance(3_600_000);
  await h.restart(() => {
    h.account.move("Sync/d", "Sync/g");
    h.write("g/new", "new");
  });
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  const both = [
    ["g/new", "new"],
    ["g/old", "old"],
  ];
  expect([h.there(), h.local()]).toEqual([both, both]);
});

test("a folder does not make way for the file that it replaced, which a listing still shows", async () => {
  const h = await startSyncHarness({ behaviour: { listingLagMs: 10_000 } });
  h.write("a", "file");
  await h.pair("two-way");
  h.clock.advance(10_000);
  rmSync(h.path("a"));
  h.write("a/inner", "inner");
  await h.sync();
  await h.restart();
  await h.sync();
  expect([h.there(), h.local()]).toEqual([[["a/inner", "inner"]], [["a/inner", "inner"]]]);
});

test("a replacement that is finished while tidying up is seen at once, while listings lag", async () => {
  const h = await startSyncHarness({ behaviour: { socketAccess: "refused" } });
  h.write("d/a", "old");
  await h.pair("two-way");
  h.emulator.inject({ path: /rename/, action: { type: "status", status: 503 } });
  h.write("d/a", "new text");
  await h.ask("folders.syncNow", {});
  await h.settle(({ totals }) => totals.waiting.files === 1);
  h.emulator.behaviour.listingLagMs = 3_600_000;
  rmSync(h.path("d/a"));
  await h.sync();
  expect([h.there(), h.local()]).toEqual([[["d/a", "new text"]], [["d/a", "new text"]]]);
});

test("a file in a folder that no listing shows yet is not sent again", async () => {
  const h = await inSync("two-way", {}, { behaviour: { listingLagMs: 60_000, socketAccess: "refused" } });
  h.account.write("Sync/d/a", "text");
  h.write("d/a", "text");
  await h.sync();
  expect([h.there().filter(([path]) => path === "d/a"), h.count("POST", "/files")]).toEqual([
    [["d/a", "text"]],
    0,
  ]);
});
