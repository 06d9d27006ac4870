import { readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { conflictCopies, expectFiles, inSync, numbered, transfers } from "../../support/expect-files.ts";

test.each([
  { deleted: 9, total: 9, state: "up-to-date" },
  { deleted: 5, total: 10, state: "up-to-date" },
  { deleted: 6, total: 10, state: "held" },
  { deleted: 100, total: 250, state: "up-to-date" },
  { deleted: 101, total: 250, state: "held" },
])("deleting $deleted of $total files ends $state", async ({ deleted, total, state }) => {
  const [gone, both] = [numbered(deleted, "gone/"), numbered(total - deleted)];
  const h = await inSync("mirror", { ...gone, ...both });
  rmSync(h.path("gone"), { recursive: true });
  expect(await h.sync()).toMatchObject({ state });
  expectFiles(h, state === "held" ? { both, there: gone } : { both, remoteTrash: gone });
});

const [gone, both] = [numbered(8, "gone/deep/"), numbered(3)];

test.each([
  { mode: "mirror", side: "local", answer: "confirm", files: { remoteTrash: gone } },
  { mode: "mirror", side: "local", answer: "restore", files: { local: gone, there: gone } },
  { mode: "two-way", side: "remote", answer: "confirm", files: { localTrash: gone, remoteTrash: gone } },
  {
    mode: "two-way",
    side: "remote",
    answer: "restore",
    files: { local: gone, there: gone, remoteTrash: gone },
  },
] as const)("$answer after a restart answers a $side mass delete", async ({ mode, side, answer, files }) => {
  const h = await inSync(mode, { ...gone, ...both });
  if (side === "local") rmSync(h.path("gone"), { recursive: true });
  else h.account.remove("Sync/gone");
  h.write("new.txt", "goes on");
  expect(await h.sync()).toMatchObject({ state: "held" });
  await h.restart();
  await h.sync();
  expect(await h.ask(`folders.${answer}`, { id: h.id })).toEqual({ changed: 8 });
  expect(await h.atRest()).toMatchObject({ state: "up-to-date", held: null });
  expectFiles(h, { both: { ...both, "new.txt": "goes on" }, ...files });
  expect(h.account.folders("Sync")).toHaveLength(answer === "confirm" ? 0 : 2);
});

test("files that were moved one by one are no mass delete", async () => {
  const tree = numbered(12);
  const h = await inSync("mirror", tree);
  const { "0.txt": deleted = "", ...moved } = tree;
  rmSync(h.path("0.txt"));
  for (const path of Object.keys(moved)) renameSync(h.path(path), h.path(`x${path}`));
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  const renamed = Object.fromEntries(Object.entries(moved).map(([path, text]) => [`x${path}`, text]));
  expectFiles(h, { both: renamed, remoteTrash: { "0.txt": deleted } });
  expect(transfers(h)).toBe(0);
});

test("a confirmation does not cover what vanished after the question", async () => {
  const [first, second] = [numbered(101, "first/"), numbered(101, "second/")];
  const h = await inSync("mirror", { ...first, ...second });
  rmSync(h.path("first"), { recursive: true });
  await h.sync();
  await h.ask("folders.pause", { id: h.id });
  rmSync(h.path("second"), { recursive: true });
  await h.ask("folders.confirm", { id: h.id });
  await h.ask("folders.resume", { id: h.id });
  expect(await h.sync()).toMatchObject({ state: "held", held: { remoteDeletes: 101 } });
  expectFiles(h, { there: second, remoteTrash: first });
});

test("a trash that is off is asked about once", async () => {
  const h = await inSync("mirror", { a: "a", b: "b", c: "c" }, { trashEnabled: false });
  rmSync(h.path("a"));
  expect(await h.sync()).toMatchObject({ state: "held", held: { isTrashOff: true } });
  await h.ask("folders.confirm", { id: h.id });
  await h.settle();
  await h.restart();
  rmSync(h.path("b"));
  h.write("c", "edited");
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: { c: "edited" } });
});

test("a folder without its marker is left alone", async () => {
  const h = await inSync("mirror", both);
  for (const name of readdirSync(h.path())) rmSync(h.path(name));
  expect(await h.sync()).toMatchObject({ state: "stopped", problem: { code: "marker-missing" } });
  expectFiles(h, { there: both });
});

test("another account never meets the pair's ledger", async () => {
  const h = await inSync("two-way", both);
  const other = h.emulator.addAccount("other");
  other.write("Sync/theirs.txt", "theirs");
  await h.restart(() => Object.assign(h.env, { PUTIO_TOKEN: other.token }));
  expect(await h.sync()).toMatchObject({ state: "stopped", problem: { code: "other-account" } });
  expect(other.files().map(({ path }) => path)).toEqual(["Sync/theirs.txt"]);
  await h.restart(() => Object.assign(h.env, { PUTIO_TOKEN: h.account.token }));
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both });
});

test("a lost ledger is rebuilt by comparing, and nothing is deleted", async () => {
  const h = await inSync("two-way", { a: "a", b: "b", c: "c", same: "same" });
  await h.restart(() => {
    for (const name of readdirSync(h.home, { recursive: true, encoding: "utf8" }))
      if (name.includes("ledger")) rmSync(join(h.home, name));
    rmSync(h.path("a"));
    h.account.remove("Sync/b");
    h.write("c", "C");
  });
  expect(await h.sync()).toMatchObject({ state: "up-to-date", conflicts: 1 });
  expectFiles(h, {
    both: { a: "a", b: "b", c: "c", same: "same", [String(conflictCopies(h))]: "C" },
    remoteTrash: { b: "b" },
  });
});

test("a confirm is refused if more is held than the person saw", async () => {
  const h = await inSync("mirror", { ...gone, ...both });
  rmSync(h.path("gone"), { recursive: true });
  const { id } = await h.sync();
  await expect(h.ask("folders.confirm", { id, seen: 7 })).rejects.toMatchObject({
    problem: { code: "held-grew" },
  });
  expect(await h.sync()).toMatchObject({ state: "held" });
  expectFiles(h, { both, there: gone });
});

test("ignore rules that cannot be read are not shown as empty", async () => {
  const h = await inSync("backup", both);
  h.write(".putawayignore", Buffer.from("caf\xe9/\n", "latin1"));
  const { id, state } = await h.sync();
  expect([state, (await h.ask("folders.details", { id })).ignoreRules]).toEqual(["stopped", null]);
});
