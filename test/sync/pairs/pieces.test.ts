import { renameSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { inSync, numbered, transfers } from "../../support/expect-files.ts";

/** Many new files, among the changes that tie one row to another. */
async function outcomeWith(mode, pageSize: number) {
  const h = await inSync(mode, { moved: "moves", "gone/a": "goes", "renamed/a": "stays" }, { pageSize });
  await h.restart(() => {
    for (const [path, text] of Object.entries(numbered(5, "both/"))) {
      h.write(path, text);
      h.account.write(`Sync/${path}`, text);
    }
    for (const [path, text] of Object.entries(numbered(5, "here/deep/"))) h.write(path, text);
    for (const [path, text] of Object.entries(numbered(5, "there/deep/")))
      h.account.write(`Sync/${path}`, text);
    h.write("both/clash", "mine");
    h.account.write("Sync/both/clash", "ours");
    h.write("kind/file", "in a folder");
    h.account.write("Sync/kind", "a file");
    renameSync(h.path("moved"), h.path("here/deep/moved"));
    rmSync(h.path("gone"), { recursive: true });
    h.account.write("Sync/gone/new", "came meanwhile");
    h.account.move("Sync/renamed", "Sync/there/renamed");
    h.write("renamed/new", "follows");
    h.emulator.resetStats();
  });
  const { state, files, conflicts, skipped } = await h.sync();
  const trashed = h.account.trashed().map(({ path }) => path);
  const [local, there] = [h.local(), h.there().sort()];
  return { state, files, conflicts, skipped, local, there, trashed: trashed.sort(), sent: transfers(h) };
}

test.each(["two-way", "backup", "mirror", "download"] as const)(
  "a %s pair that is planned two rows at a time ends as one that is planned whole",
  async (mode) => {
    const whole = await outcomeWith(mode, 500);
    expect(whole.sent).toBeGreaterThanOrEqual(5);
    expect(await outcomeWith(mode, 2)).toEqual(whole);
  },
);

test("folders that match are paired in pieces without a transfer", async () => {
  const h = await inSync("two-way", { ...numbered(40, "a/"), ...numbered(40, "b/c/") }, { pageSize: 30 });
  expect([await h.folder(), transfers(h)]).toMatchObject([{ state: "up-to-date", files: 80 }, 0]);
});
