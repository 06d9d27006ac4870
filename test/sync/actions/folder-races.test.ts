import { mkdirSync, renameSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { until } from "../../support/clock.ts";
import {
  expectFiles,
  holdNext,
  holdNextListing,
  inSync,
  syncUntilRetry,
  transfers,
} from "../../support/expect-files.ts";
import { startSyncHarness } from "../../support/sync.ts";

test("a folder that appears on both sides during a pass is not made over and over", async () => {
  const h = await startSyncHarness({ role: "pass" });
  await h.pair("two-way");
  h.account.mkdir("Sync/d");
  const { id } = h.account.mkdir("Sync/d/e");
  // By this listing the local scan is long over.
  h.emulator.onRequest(({ query }) => {
    if (query.parent_id === String(id)) mkdirSync(h.path("d/e"), { recursive: true });
    return undefined;
  });
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expect((await h.jobs()).length).toBeLessThanOrEqual(2);
});

test("an upload whose folder's parent is deleted under it leaves nothing in the root", async () => {
  const h = await startSyncHarness({
    behaviour: { parentDeleted: "lands-in-root", trashedChildrenLagMs: 2000 },
  });
  await h.pair("two-way");
  h.write("d/e/a", "text");
  const stop = h.emulator.onRequest(({ method }) => {
    if (method !== "PATCH") return undefined;
    stop();
    h.account.remove("Sync/d");
    return undefined;
  });
  await h.sync();
  expect(h.remote()).toEqual([["Sync/d/e/a", "text"]]);
});

test("a listing of a folder that a job has moved meanwhile is not written under its old name", async () => {
  const h = await inSync("two-way", { "d/a": "a" });
  h.emulator.inject({ path: /rename/, action: { type: "status", status: 503 } });
  renameSync(h.path("d"), h.path("e"));
  await syncUntilRetry(h);

  const { reached, release } = holdNextListing(h, "Sync/d");
  await h.ask("folders.syncNow", {});
  await reached();
  await h.ask("queue.retry", {});
  await until(async () => (await h.status()).totals.changed.files === 1);
  release();
  expect(await h.atRest()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: { "e/a": "a" } });
  expect(transfers(h)).toBe(0);
});

test.each(["e", "e/h"])(
  "an upload that resumes mid-scan does not make again a folder that moved to %s",
  async (to) => {
    const h = await inSync("two-way", { "d/old": "old", "z/other": "other" });
    h.emulator.inject({ method: "PATCH", action: { type: "lose-answer" } });
    h.write("d/a", "text");
    await syncUntilRetry(h);

    h.account.move("Sync/d", `Sync/${to}`);
    const { reached, release } = holdNextListing(h, "Sync/e");
    await h.ask("folders.syncNow", {});
    await reached();
    await h.ask("queue.retry", {});
    await until(
      async () => (await h.status()).totals.queued.files + (await h.status()).totals.active.files === 0,
    );
    release();
    await h.atRest();
    expectFiles(h, { both: { [`${to}/a`]: "text", [`${to}/old`]: "old", "z/other": "other" } });
  },
);

describe.each(["cut-before", "lose-answer"] as const)(
  "after a %s, an upload ends up once in its moved folder",
  (type) => {
    async function interrupt() {
      const h = await inSync("two-way", { "d/old": "old" });
      h.emulator.inject({ method: "PATCH", action: { type } });
      h.write("d/a", "text");
      await syncUntilRetry(h);
      h.account.move("Sync/d", "Sync/e");
      return h;
    }

    test("though the folder's new name is taken here", async () => {
      const h = await interrupt();
      h.write("e/mine", "mine");
      expect(await h.sync()).toMatchObject({ state: "up-to-date" });
      expectFiles(h, { both: { "e/a": "text", "e/mine": "mine", "e/old": "old" } });
    });

    test("though the folder's new name is taken here at the last moment", async () => {
      const h = await interrupt();
      const moved = String(h.account.find("Sync/e")?.id);
      const stop = h.emulator.onRequest(({ query }) => {
        if (query.parent_id !== moved) return undefined;
        stop();
        h.write("e/mine", "mine");
        return undefined;
      });
      expect(await h.sync()).toMatchObject({ state: "up-to-date" });
      expectFiles(h, { both: { "e/a": "text", "e/mine": "mine", "e/old": "old" } });
    });

    test("though another folder has taken its old name", async () => {
      const h = await interrupt();
      h.account.write("Sync/d/theirs", "theirs");
      expect(await h.sync()).toMatchObject({ state: "up-to-date" });
      expectFiles(h, { both: { "e/a": "text", "e/old": "old", "d/theirs": "theirs" } });
    });
  },
);

test.each(["kept", "deleted"])(
  "an unanswered replacement that lands in the root is removed, with its file %s",
  async (fate) => {
    const h = await inSync("backup", { "d/a": "old" }, { behaviour: { parentDeleted: "lands-in-root" } });
    h.write("d/a", "newer");
    const stop = h.emulator.onRequest(({ method }) => {
      if (method !== "PATCH") return undefined;
      stop();
      h.account.remove("Sync/d");
      return { type: "lose-answer" };
    });
    await syncUntilRetry(h);
    if (fate === "deleted") rmSync(h.path("d/a"));
    await h.sync();
    expect(h.remote()).toEqual(fate === "kept" ? [["Sync/d/a", "newer"]] : []);
  },
);

test("an edit whose folder moved is not overwritten by a file that has come to its old place", async () => {
  const h = await inSync("two-way", { "d/a": "old" });
  h.emulator.inject({ method: "PATCH", action: { type: "cut-before" } });
  h.write("d/a", "edited");
  await syncUntilRetry(h);
  h.account.move("Sync/d", "Sync/e");
  h.account.move("Sync/e/a", "Sync/d/a");
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: { "d/a": "edited" }, remoteTrash: { "d/a": "old" } });
});

test("a withdrawn upload is planned again once it is tidied, however late", async () => {
  const h = await inSync("two-way", { "d/old": "old" });
  h.emulator.inject({ method: "PATCH", action: { type: "cut-before" } });
  h.write("d/a", "text");
  await syncUntilRetry(h);
  h.emulator.inject({ method: "DELETE", action: { type: "status", status: 503 } });
  h.account.move("Sync/d", "Sync/e");
  await h.sync();
  const tidiedBy = h.clock.now() + 120_000;
  await h.settle(({ totals }) => totals.transferred.files === 1);
  expect(h.clock.now()).toBeLessThan(tidiedBy);
  expectFiles(h, { both: { "e/a": "text", "e/old": "old" } });
});

test("an upload that is running when its folder's move is followed is stopped, and sent once", async () => {
  const h = await inSync("two-way", { "d/old": "old" }, { role: "pass" });
  h.emulator.inject({ method: "PATCH", action: { type: "cut-before" } });
  h.write("d/a", "text");
  await syncUntilRetry(h);
  h.write("d/a", "edited");
  const givingUp = holdNext(h, "DELETE", "/files");
  await h.ask("queue.retry", {});
  await givingUp.reached();
  h.account.move("Sync/d", "Sync/e");
  await h.ask("folders.syncNow", {});
  await until(async () => (await h.status()).totals.changed.files === 1);
  expect((await h.jobs()).filter(({ name }) => name === "a")).toMatchObject([
    { transfer: { state: "cancelled" } },
  ]);
  givingUp.release();
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: { "e/a": "edited", "e/old": "old" } });
});

test("an upload that landed in the root is sent again although its folder is back", async () => {
  const behaviour = {
    parentDeleted: "lands-in-root",
    headAfterFinish: "offset-and-id",
    socketAccess: "refused",
  };
  const h = await inSync("two-way", { "d/old": "old" }, { behaviour });
  const { id } = h.account.find("Sync/d");
  const stop = h.emulator.onRequest(({ method }) => {
    if (method !== "PATCH") return undefined;
    stop();
    h.account.remove("Sync/d");
    return { type: "lose-answer" };
  });
  h.write("d/a", "text");
  await syncUntilRetry(h);
  const trashed = h.account.trash.get(id);
  h.account.trash.drop(trashed);
  h.account.tree.add(trashed.entry, trashed.entry.parent, "website");
  await h.sync();
  await h.sync();
  expect([h.local(), h.there().sort()]).toEqual(
    Array(2).fill([
      ["d/a", "text"],
      ["d/old", "old"],
    ]),
  );
});
