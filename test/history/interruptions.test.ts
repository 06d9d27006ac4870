import { existsSync, rmSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { ledgerFileIn } from "../../src/main/ledger/open.ts";
import { openSqlite } from "../../src/main/ledger/sqlite.ts";
import { until } from "../support/clock.ts";
import type { SyncHarness } from "../support/sync.ts";
import { expectFiles, holdNext, inSync } from "../sync/outcome.ts";
import { historyOf } from "./support.ts";

const refused = vi.hoisted(() => new Set<string>());
vi.mock("node:fs/promises", async (original) => {
  const fs = await original<typeof import("node:fs/promises")>();
  const rename = (from: string, to: string) =>
    refused.has(to) ? Promise.reject(new Error("no")) : fs.rename(from, to);
  return { ...fs, rename };
});

/** Leaves the ledger as a kill would, for moments too brief to hit with a real one. */
function rewind(h: SyncHarness, statement: string) {
  const ledger = openSqlite(ledgerFileIn(h.home));
  ledger.exec(statement);
  ledger.close();
}

test("stopped between the two renames of a replacement, the old file comes back and no row is left", async () => {
  const h = await inSync("two-way", { a: "old" });
  h.account.write("Sync/a", "new");
  // Neither the new file nor the old one gets to the path.
  refused.add(h.path("a"));
  await h.sync();
  expect(existsSync(h.path("a"))).toBe(false);
  await h.restart(() => {
    refused.clear();
    // The empty path would now read as a delete of this very version.
    h.account.write("Sync/a", "old");
  });
  await h.sync();
  expect([h.local(), h.there(), await historyOf(h)]).toEqual([[["a", "old"]], [["a", "old"]], []]);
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
