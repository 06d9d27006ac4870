import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { realDisk } from "../../../src/main/disk/disk.ts";
import { ledgerFileIn } from "../../../src/main/ledger/open.ts";
import { openSqlite } from "../../../src/main/ledger/sqlite.ts";
import { until } from "../../support/clock.ts";
import { expectFiles, holdNext, inSync } from "../../support/expect-files.ts";
import type { SyncHarness } from "../../support/sync.ts";
import { historyOf } from "./support.ts";

/** Leaves the ledger as a kill would, for moments too brief to hit with a real one. */
function rewind(h: SyncHarness, statement: string) {
  const ledger = openSqlite(ledgerFileIn(h.home));
  ledger.exec(statement);
  ledger.close();
}

test.for([
  ["it is moved back", 2, []],
  ["it cannot be moved back", 3, [["a", "local", "replaced", "in-place"]]],
] as const)("a replacement that stops halfway is never a delete: %s", async ([, refusals, rows]) => {
  let refuses = (_from: string, _to: string) => false;
  const rename = (from: string, to: string) =>
    refuses(from, to) ? Promise.reject(new Error("no")) : realDisk.rename(from, to);
  const h = await inSync("two-way", { a: "old" }, { disk: { rename } });
  let left: number = refusals;
  // Neither the new file nor the old one gets to the path, which then reads as a delete of put.io's version.
  refuses = (from, to) => {
    if (to !== h.path("a") || left === 0) return false;
    if (left-- === refusals) {
      rmSync(from);
      h.account.write("Sync/a", "old");
    }
    return true;
  };
  h.account.write("Sync/a", "new");
  await h.sync();
  await h.sync();
  expect([left, h.local(), h.there(), await historyOf(h)]).toEqual([0, [["a", "old"]], [["a", "old"]], rows]);
});

test("killed before its row was closed, a change that was made is listed, and one that was not is not", async () => {
  const h = await inSync("two-way", { a: "old", b: "b", c: "c", d: "stays" });
  h.account.write("Sync/a", "new");
  await h.sync();
  h.account.remove("Sync/b");
  await h.sync();
  rmSync(h.path("c"));
  await h.sync();
  const made = await historyOf(h);
  await h.ask("folders.pause", { id: h.id });
  await h.restart(() =>
    rewind(
      h,
      `UPDATE history SET is_done = 0;
      INSERT INTO history (pair_id, at, kept_since, key, side, change, by_undo, size, identity, remote_id, remote_folders, is_done)
        SELECT '${h.id}', 0, 0, 'd', value, 'deleted', 0, 5, local ->> 'identity', remote_id, '[]', 0
        FROM sync_entries, json_each('["local", "remote"]') WHERE name = 'd'`,
    ),
  );
  await h.idle();
  expect([made.length, await historyOf(h)]).toEqual([3, made]);
  await h.ask("folders.resume", { id: h.id });
  await h.sync();
  expect(await historyOf(h)).toEqual(made);
});

test("a replacement that is cancelled once the old file has gone to the trash is listed", async () => {
  const h = await inSync("backup", { a: "old" });
  const rename = holdNext(h, "POST", "/v2/files/rename");
  h.write("a", "newer");
  await h.ask("folders.syncNow", {});
  await rename.reached();
  await h.ask("queue.cancel", {});
  rename.release();
  await until(() => h.there()[0]?.[0] === "a");
  await h.sync();
  expectFiles(h, { both: { a: "newer" }, remoteTrash: { a: "old" } });
  expect(await historyOf(h)).toEqual([["a", "remote", "replaced", "putio-trash"]]);
});
