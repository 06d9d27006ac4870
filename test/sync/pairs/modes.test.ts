import { mkdirSync, renameSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { conflictCopies, expectFiles, inSync, transfers } from "../../support/expect-files.ts";
import { startSyncHarness } from "../../support/sync.ts";

test("two-way carries new files, edits, moves and deletes in both directions", async () => {
  const h = await startSyncHarness();
  h.write("a/up.txt", "up");
  h.write("same.txt", "same");
  mkdirSync(h.path("empty"));
  h.account.write("Sync/b/down.txt", "down");
  h.account.write("Sync/same.txt", "same");
  await h.pair("two-way");
  const first = [
    ["a/up.txt", "up"],
    ["b/down.txt", "down"],
    ["same.txt", "same"],
  ];
  expect([h.local(), h.there()]).toEqual([first, first]);
  expect(h.account.folders("Sync")).toContain("Sync/empty");
  expect(await h.atRest()).toMatchObject({ state: "up-to-date", files: 3 });

  h.emulator.resetStats();
  renameSync(h.path("a"), h.path("moved"));
  h.account.move("Sync/b/down.txt", "Sync/c/renamed.txt");
  await h.sync();
  const moved = [
    ["c/renamed.txt", "down"],
    ["moved/up.txt", "up"],
    ["same.txt", "same"],
  ];
  expect([h.local(), h.there()]).toEqual([moved, moved]);
  expect([h.count("PATCH", "/"), h.count("GET", "/download")]).toEqual([0, 0]);

  h.write("moved/up.txt", "UP");
  h.account.write("Sync/c/renamed.txt", "DOWN");
  await h.sync();
  const edited = [
    ["c/renamed.txt", "DOWN"],
    ["moved/up.txt", "UP"],
    ["same.txt", "same"],
  ];
  expect([h.local(), h.there()]).toEqual([edited, edited]);

  rmSync(h.path("moved"), { recursive: true });
  h.account.remove("Sync/c");
  expect(await h.sync()).toMatchObject({ state: "up-to-date", files: 1 });
  expect([h.local(), h.there()]).toEqual([[["same.txt", "same"]], [["same.txt", "same"]]]);

  h.write("same.txt", "mine");
  h.account.write("Sync/same.txt", "theirs");
  expect(await h.sync()).toMatchObject({ state: "up-to-date", conflicts: 1 });
  const both = [
    [expect.stringMatching(/^same \(conflict .+ \d{4}-\d\d-\d\d\)\.txt$/), "mine"],
    ["same.txt", "theirs"],
  ];
  expect([h.local(), h.there()]).toEqual([both, both]);
});

test.each(["backup", "mirror"] as const)(
  "%s sends, and overwrites nothing that only put.io has",
  async (mode) => {
    const h = await inSync(mode, { edited: "1", deleted: "2", lost: "3", moved: "4" });
    h.write("edited", "one");
    rmSync(h.path("deleted"));
    renameSync(h.path("moved"), h.path("renamed"));
    h.account.remove("Sync/lost");
    h.account.write("Sync/theirs", "theirs");
    h.write("clash", "mine");
    h.account.write("Sync/clash", "not mine");
    expect(await h.sync()).toMatchObject({ state: "up-to-date", conflicts: 1 });
    const { conflicts } = await h.ask("folders.details", { id: h.id });
    expectFiles(h, {
      both: { edited: "one", lost: "3", renamed: "4", clash: "mine" },
      there: {
        theirs: "theirs",
        [String(conflicts)]: "not mine",
        ...(mode === "backup" && { deleted: "2" }),
      },
      remoteTrash: { edited: "1", lost: "3", ...(mode === "mirror" && { deleted: "2" }) },
    });
  },
);

test("download fetches, and neither sends nor deletes", async () => {
  const h = await inSync("download", { edited: "1", deleted: "2", clash: "3" });
  h.account.write("Sync/edited", "one");
  h.account.remove("Sync/deleted");
  h.account.write("Sync/clash", "theirs");
  h.write("clash", "mine");
  h.write("own", "own");
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, {
    both: { edited: "one", clash: "theirs" },
    local: { deleted: "2", own: "own", [String(conflictCopies(h))]: "mine" },
    remoteTrash: { edited: "1", deleted: "2", clash: "3" },
  });
});

test("download with delete-remote trashes what has come down, and keeps an earlier file of that name", async () => {
  const h = await startSyncHarness();
  h.account.write("Sync/d/a", "first");
  await h.pair("download", { deleteRemote: true });
  expectFiles(h, { local: { "d/a": "first" }, remoteTrash: { "d/a": "first" } });
  h.account.write("Sync/d/a", "second");
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expect(Object.fromEntries(h.local())).toEqual({ "d/a": "second", [String(conflictCopies(h))]: "first" });
  expect([h.there(), h.localTrash(), h.account.trashed().length]).toEqual([[], [], 2]);
});

test("torrents start once each, also after a rename, a copy and a restart", async () => {
  const h = await startSyncHarness();
  const torrent = "d4:infod4:name1:aee";
  h.write("a.torrent", torrent);
  h.write("d/b.magnet", `magnet:?xt=urn:btih:${"b".repeat(40)}`);
  h.write("notes.txt", "notes");
  await h.pair("torrents");
  expect(h.account.transfers).toHaveLength(2);
  h.emulator.resetStats();
  renameSync(h.path("a.torrent"), h.path("renamed.torrent"));
  renameSync(h.path("d"), h.path("e"));
  await h.sync();
  await h.restart(() => h.write("copy.torrent", torrent));
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expect([h.account.transfers.length, h.count("POST", "/"), h.local().length, h.there()]).toEqual([
    2,
    0,
    4,
    [],
  ]);
});

test("the preview changes nothing, and equals what then happens", async () => {
  const h = await startSyncHarness();
  const [local, there] = [
    { "u/up": "up", same: "same", clash: "mine" },
    { "d/down": "down!", same: "same", clash: "theirs" },
  ];
  for (const [path, text] of Object.entries(local)) h.write(path, text);
  for (const [path, text] of Object.entries(there)) h.account.write(`Sync/${path}`, text);
  const previewTo = (remote: string) =>
    h.ask("folders.previewNew", { choice: { local: h.path(), remote, mode: "two-way" }, maxSteps: 100 });
  expect(await previewTo("Missing")).toMatchObject({ up: { files: 3 } });
  const preview = await previewTo("Sync");
  expect(preview).toMatchObject({
    up: { files: 2, bytes: 6 },
    down: { files: 2, bytes: 11 },
    conflicts: 1,
    matching: 1,
    deletes: 0,
  });
  expectFiles(h, { local, there });
  expect([h.account.folders(), await h.jobs(), (await h.status()).folders]).toEqual([
    ["Sync", "Sync/d"],
    [],
    [],
  ]);

  await h.pair("two-way");
  expect((await h.jobs()).map(({ localPath }) => localPath).sort()).toEqual(
    preview.steps.map(({ path }) => h.path(path)).sort(),
  );
  expect(transfers(h)).toBe(4);
});
