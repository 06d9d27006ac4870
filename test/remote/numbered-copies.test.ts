import { expect, test } from "vitest";
import type { FaultAction } from "../../src/emulator/index.ts";
import { isNumbered } from "../../src/main/remote/names.ts";
import { startSyncHarness } from "../support/sync.ts";

/** Someone takes the name during the next upload, so put.io adds a number to ours. */
async function startClash(fault?: FaultAction) {
  const h = await startSyncHarness({ behaviour: { takenName: "rename", headAfterFinish: 404 } });
  h.write("a.txt", "ours");
  const stop = h.emulator.onRequest(({ method }) => {
    if (method !== "PATCH") return undefined;
    stop();
    h.account.write("Sync/a.txt", "theirs");
    return fault;
  });
  return h;
}

test("an upload that put.io numbered is found after a lost answer, and not sent again", async () => {
  const h = await startClash({ type: "lose-answer" });
  await h.upload(["a.txt"], { to: "Sync" });
  expect(h.there().sort()).toEqual([
    ["a (1).txt", "ours"],
    ["a.txt", "theirs"],
  ]);
  expect(await h.jobs()).toMatchObject([{ name: "a (1).txt", transfer: { state: "done" } }]);
});

test("a damaged one is set aside", async () => {
  const h = await startClash({ type: "corrupt", losesAnswer: true });
  await h.upload(["a.txt"], { to: "Sync" });
  expect(h.there().sort()).toEqual([
    ["a (1) (damaged).txt", expect.stringMatching(/^[^o]urs$/)],
    ["a (2).txt", "ours"],
    ["a.txt", "theirs"],
  ]);
});

test("an equal file with a number, sent earlier, is not taken for an upload that never arrived", async () => {
  const h = await startSyncHarness({ behaviour: { takenName: "rename" } });
  for (const name of ["a (1).txt", "a.txt"]) h.write(name, "ours");
  await h.upload(["a (1).txt"], { to: "Sync" });
  h.emulator.inject({ method: "PATCH", action: { type: "cut-before" } });
  await h.send(["a.txt"], { to: "Sync" });
  await h.settle(({ totals }) => totals.waiting.files === 1);
  h.emulator.expireUploads();
  h.account.write("Sync/a.txt", "theirs");
  await h.settle();
  expect(h.there().sort()).toEqual([
    ["a (1).txt", "ours"],
    ["a (2).txt", "ours"],
    ["a.txt", "theirs"],
  ]);
});

test.each([undefined, { type: "lose-answer" }] as const)(
  "a backup renames its numbered copy (fault: %j)",
  async (fault) => {
    const h = await startClash(fault);
    await h.pair("backup");
    expect(await h.sync()).toMatchObject({ state: "up-to-date" });
    expect(h.there().sort()).toEqual([
      [expect.stringMatching(/^a \(conflict /), "theirs"],
      ["a.txt", "ours"],
    ]);
    expect(h.count("POST", "/files")).toBe(1);
  },
);

test("a number is told from other additions", () => {
  const stored = [
    "a (1).txt",
    "a(12).txt",
    "a_2.txt",
    "a-2.txt",
    "a.txt",
    "a2.txt",
    "a (b).txt",
    "a (1).bin",
    "b (1).txt",
  ];
  expect(stored.filter((name) => isNumbered("a.txt", name))).toEqual(stored.slice(0, 2));
});

test("an earlier copy that is gone, but still listed, does not hide the numbered one", async () => {
  const h = await startSyncHarness({ behaviour: { takenName: "rename", headAfterFinish: 404 } });
  h.write("a.txt", "ours");
  await h.upload(["a.txt"], { to: "Sync" });
  h.account.remove("Sync/a.txt");
  const stop = h.emulator.onRequest(({ method }) => {
    if (method !== "PATCH") return undefined;
    stop();
    h.account.write("Sync/a.txt", "ours");
    h.emulator.behaviour.listingLagMs = 1500;
    h.account.write("Sync/a.txt", "theirs");
    return { type: "lose-answer" };
  });
  await h.upload(["a.txt"], { to: "Sync" });
  expect(h.there().sort()).toEqual([
    ["a (1).txt", "ours"],
    ["a.txt", "theirs"],
  ]);
});

test("a backup leaves a copy that a person numbered, and sends the file again", async () => {
  const h = await startSyncHarness();
  h.write("a.txt", "ours");
  await h.pair("backup");
  h.account.move("Sync/a.txt", "Sync/a (1).txt");
  await h.sync();
  expect(h.there().sort()).toEqual([
    ["a (1).txt", "ours"],
    ["a.txt", "ours"],
  ]);
});

test.each(["keep-both", "replace"] as const)(
  "an upload that was numbered unnoticed is not sent again (%s)",
  async (onConflict) => {
    const h = await startClash();
    await h.upload(["a.txt"], { to: "Sync", onConflict });
    await h.upload(["a.txt"], { to: "Sync", onConflict });
    expect(h.there().sort()).toEqual([
      ["a (1).txt", "ours"],
      ["a.txt", "theirs"],
    ]);
  },
);
