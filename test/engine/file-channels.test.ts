import { expect, test } from "vitest";
import { startHarness } from "../support/engine.ts";

const problemOf = (asking) =>
  asking.then(
    () => null,
    ({ problem }) => problem.code,
  );

test("search pages through every match, and says where each is", async () => {
  const h = await startHarness();
  for (let n = 0; n < 1100; n++) h.account.write(`a/b/Coast ${n}`, "");
  h.account.addShared("ann/coast", "");
  const { items, total } = await h.ask("files.search", { words: "coast", limit: 5000 });
  expect([items.length, total, items[0].path, items.at(-1).path]).toEqual([
    1101,
    1101,
    "a/b/Coast 0",
    "items shared with you/ann/coast",
  ]);
  expect(h.emulator.stats.requests).toBeLessThan(10);
  expect(await problemOf(h.ask("files.search", { words: "x".repeat(300), limit: 1 }))).toBe("usage");
});

test("a move or trash goes on past what is refused, and says why", async () => {
  const h = await startHarness();
  const ids = ["a", "b", "to/b"].map((path) => h.account.write(path, path).id);
  const [folder, shared] = [h.account.find("to").id, h.account.addShared("ann/s", "s").id];
  const { refused } = await h.ask("files.move", { ids: [shared, folder, ids[1], ids[0]], to: "to" });
  expect(refused.map(({ problem }) => problem.code)).toEqual(["shared", "usage", "name-taken"]);
  expect(await problemOf(h.ask("files.rename", { id: ids[0], name: "b" }))).toBe("name-taken");
  expect(await problemOf(h.ask("files.rename", { id: ids[0], name: "../x" }))).toBe("usage");
  expect(await problemOf(h.ask("files.makeFolder", { parentId: 0, name: "to" }))).toBe("name-taken");
  expect(await problemOf(h.ask("files.trash", { ids: [0] }))).toBe("malformed");
  expect(h.remote()).toEqual([
    ["b", "b"],
    ["to/a", "a"],
    ["to/b", "to/b"],
  ]);
});

test("with the trash off, nothing is deleted unless for good is meant", async () => {
  const h = await startHarness();
  const ids = [h.account.write("a", "a").id];
  h.account.trashEnabled = false;
  expect([await problemOf(h.ask("files.trash", { ids })), h.remote().length]).toEqual(["trash-off", 1]);
  await h.ask("files.trash", { ids, forGood: true });
  expect(h.remote()).toEqual([]);
});
