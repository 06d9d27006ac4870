import { expect, test } from "vitest";
import { headline } from "../../../src/shared/headline.ts";
import type { SyncMode } from "../../../src/shared/pair.ts";
import type { Keep } from "../../../src/shared/pair-conflict.ts";
import { startSyncHarness } from "../../support/sync.ts";

const [mine, theirs] = ["mine", "theirs!"];

async function inConflict(mode: SyncMode) {
  const h = await startSyncHarness();
  h.write("in/plan.txt", mine);
  h.account.write("Sync/in/plan.txt", theirs);
  const id = await h.pair(mode);
  async function look() {
    const [conflict] = (await h.ask("folders.conflicts", { id })).conflicts;
    if (!conflict) throw new Error("There is no conflict.");
    return conflict;
  }
  async function resolve(keep: Keep) {
    const { copy, stamp } = await look();
    return h.ask("folders.resolve", { id, copy, stamp, keep });
  }
  return { ...h, id, look, resolve };
}

const modes = ["two-way", "download", "backup"] as const;
const refusedAs = (code: string) => ({ problem: { code } });

test.each(modes.flatMap((mode) => (["mine", "theirs"] as const).map((keep) => [mode, keep] as const)))(
  "%s, keep %s: it has the name, and the other can be had back from history",
  async (mode, keep) => {
    const h = await inConflict(mode);
    expect(headline(await h.status(), 0)).toEqual({ activity: "attention", text: "1 conflict to settle" });
    expect(await h.look()).toMatchObject({
      path: "in/plan.txt",
      mine: { size: mine.length, computer: expect.any(String), modifiedAt: expect.any(String) },
      theirs: { size: theirs.length, computer: null, modifiedAt: expect.any(String) },
    });
    await h.resolve(keep);
    expect(headline(await h.settle(), 0).text).toBe("Up to date");
    const [winner, loser] = keep === "mine" ? [mine, theirs] : [theirs, mine];
    expect([h.local(), h.there()]).toEqual([
      [["in/plan.txt", winner]],
      [["in/plan.txt", mode === "download" ? theirs : winner]],
    ]);

    const [row] = (await h.ask("history.list", { limit: 9 })).rows;
    expect(row).toMatchObject({ size: loser.length });
    await h.ask("history.undo", { target: { numbers: [row?.number ?? 0] } });
    await h.settle();
    expect(h.local().map(([, text]) => text)).toContain(loser);
  },
);

test.each(modes)("%s, keep both: the copy gets a plain name, and nothing is sent again", async (mode) => {
  const h = await inConflict(mode);
  const { copy } = await h.look();
  const [before, sent] = [[h.local(), h.there().sort()], h.count("POST", "/files")];
  const { keptAs } = await h.resolve("both");
  expect(keptAs).toBe(copy.replace("(conflict ", "("));
  expect(await h.atRest()).toMatchObject({ state: "up-to-date", conflicts: 0 });
  expect([h.local(), h.there().sort()]).toEqual(
    JSON.parse(JSON.stringify(before).replaceAll("(conflict ", "(")),
  );
  expect([h.count("POST", "/files"), h.account.trashed()]).toEqual([sent, []]);
});

test("a version that was edited since it was shown is not given up", async () => {
  const h = await inConflict("two-way");
  const { copy, stamp } = await h.look();
  h.write(copy, "merged by hand");
  await expect(h.ask("folders.resolve", { id: h.id, copy, stamp, keep: "theirs" })).rejects.toMatchObject(
    refusedAs("changed"),
  );
  await h.ask("folders.pause", { id: h.id });
  await h.resolve("mine");
  expect([h.local(), (await h.folder()).conflicts]).toEqual([[["in/plan.txt", "merged by hand"]], 0]);
  await h.ask("folders.resume", { id: h.id });
  await h.settle();
  expect(h.there()).toEqual([["in/plan.txt", "merged by hand"]]);
});

test("with put.io's trash off, its only copy is not deleted", async () => {
  const h = await inConflict("backup");
  h.account.trashEnabled = false;
  await expect(h.resolve("mine")).rejects.toMatchObject(refusedAs("trash-off"));
  expect(h.there()).toHaveLength(2);
});

test("a choice of theirs outlasts a restart and a second one, and leaves no copy though the trash has its twin", async () => {
  const h = await inConflict("backup");
  h.account.write("twin.txt", theirs);
  h.account.remove("twin.txt");
  await h.ask("folders.pause", { id: h.id });
  await h.resolve("theirs");
  await h.restart();
  await expect(h.resolve("mine")).rejects.toMatchObject(refusedAs("busy"));
  await h.ask("folders.resume", { id: h.id });
  await h.settle();
  expect([h.local(), h.there()]).toEqual([[["in/plan.txt", theirs]], [["in/plan.txt", theirs]]]);
});

test.each([
  ["backup", "two-way"],
  ["two-way", "backup"],
] as const)("mine is still mine after a change from %s to %s", async (from, mode) => {
  const h = await inConflict(from);
  await h.ask("folders.set", { id: h.id, mode });
  await h.settle();
  await h.resolve("mine");
  expect(await h.atRest()).toMatchObject({ conflicts: 0 });
  expect([h.local(), h.there()]).toEqual([[["in/plan.txt", mine]], [["in/plan.txt", mine]]]);
});

test("another computer's copy is theirs, a folder can only be kept, and a mere word is no conflict", async () => {
  const h = await startSyncHarness();
  for (const name of ["a.txt", "a (conflict far-away 2026-03-14).txt", "essay (conflict theory).txt", "b"])
    h.account.write(`Sync/${name}`, name);
  h.write("b/inner.txt", "inner");
  const id = await h.pair("two-way");
  const { conflicts } = await h.ask("folders.conflicts", { id });
  expect(conflicts).toMatchObject([
    { path: "a.txt", mine: { path: "a.txt" }, theirs: { computer: "far-away" } },
    { path: "b", mine: { isFolder: true } },
  ]);
  const { copy = "", stamp = "" } = conflicts[1] ?? {};
  await expect(h.ask("folders.resolve", { id, copy, stamp, keep: "theirs" })).rejects.toMatchObject(
    refusedAs("usage"),
  );
  const { keptAs } = await h.ask("folders.resolve", { id, copy, stamp, keep: "both" });
  expect(await h.atRest()).toMatchObject({ conflicts: 1 });
  expect(h.there()).toContainEqual([`${keptAs}/inner.txt`, "inner"]);
  expect(h.there().sort()).toEqual(h.local().sort());
});
