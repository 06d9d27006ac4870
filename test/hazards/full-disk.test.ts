import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ledgerFileIn, ledgersSetAside, peek } from "../../src/main/ledger/open.ts";
import { until } from "../support/clock.ts";
import { expectFiles, holdNext, inSync } from "../support/expect-files.ts";
import { filesBelow, startSyncHarness } from "../support/sync.ts";
import { smallDisk } from "./small-disk.ts";

test("the disk fills during a download: the old file stays, and the new one comes once there is room", async () => {
  const disk = smallDisk();
  const h = await startSyncHarness();
  h.account.write("Sync/a", "old");
  await h.pair("two-way", { local: disk.folder });
  const download = holdNext(h, "GET", "/download");
  const text = "new ".repeat(250_000);
  h.account.write("Sync/a", text);
  await h.ask("folders.syncNow", {});
  await download.reached();
  disk.fill();
  download.release();

  await h.settle(({ totals }) => totals.held.files > 0);
  expect((await h.jobs())[0]?.transfer).toMatchObject({ state: "held", problem: { code: "disk-full" } });
  expect(readFileSync(join(disk.folder, "a"), "utf8")).toBe("old");
  disk.free();
  await h.settle(({ folders }) => folders[0]?.state === "up-to-date");
  expect([filesBelow(disk.folder), h.there()]).toEqual([[["a", text]], [["a", text]]]);
});

test("the disk fills under the ledger: it says so, takes no send that it cannot keep, and goes on", async () => {
  const disk = smallDisk();
  const h = await startSyncHarness({ env: { PUTAWAY_HOME: disk.folder } });
  // The log that making the ledger left is reused, and would hold all of these writes. A restart drops it.
  await h.restart();
  await h.idle();
  for (const name of "abc") h.write(name, name);
  const upload = holdNext(h, "PATCH", "/files");
  await h.send(["a", "b"], { concurrency: 1 });
  await upload.reached();
  disk.fill();
  upload.release();

  await until(async () => (await h.status()).problems.length > 0);
  expect((await h.status()).problems).toMatchObject([{ message: "This computer's disk is full." }]);
  await expect(h.send(["c"])).rejects.toMatchObject({
    problem: { message: "This computer's disk is full." },
  });
  disk.free();
  await until(async () => {
    if (h.clock.openRequests() === 0) h.clock.next();
    return (await h.status()).problems.length === 0;
  });
  await h.settle();
  expect(h.remote()).toEqual([
    ["a", "a"],
    ["b", "b"],
  ]);
  const ledger = ledgerFileIn(disk.folder);
  await h.restart(() =>
    expect(peek(ledger, (db) => db.pragma("integrity_check", { simple: true }))).toBe("ok"),
  );
  expect([
    (await h.status()).totals.transferred.files + (await h.status()).totals.skipped.files,
    ledgersSetAside(ledger),
  ]).toEqual([2, []]);
});

test("the disk fills under the ledger during sync: nothing is lost or doubled", async () => {
  const disk = smallDisk();
  const h = await inSync("two-way", { a: "old", b: "b" }, { env: { PUTAWAY_HOME: disk.folder } });
  const upload = holdNext(h, "PATCH", "/files");
  h.write("a", "newer");
  await h.ask("folders.syncNow", {});
  await upload.reached();
  disk.fill();
  upload.release();
  await until(async () => (await h.status()).problems.length > 0);
  expect(h.there()).toContainEqual(["a", "old"]);

  disk.free();
  await until(async () => {
    if (h.clock.openRequests() === 0) h.clock.next();
    return (await h.status()).problems.length === 0;
  });
  await h.settle(({ folders }) => folders[0]?.state === "up-to-date");
  expectFiles(h, { both: { a: "newer", b: "b" }, remoteTrash: { a: "old" } });
});
