import { statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import type { Behaviour, FaultAction } from "../../src/emulator/index.ts";
import { looksRenamed } from "../../src/main/remote/names.ts";
import { numbered } from "../support/expect-files.ts";
import { type SyncHarness, startSyncHarness } from "../support/sync.ts";

const lostAnswer: FaultAction = { type: "lose-answer" };
const sending = { to: "Sync" };

/** Someone takes the name `a.txt` during the next upload. */
async function startClash(behaviour: Partial<Behaviour>, fault?: FaultAction, theirs = "theirs") {
  const h = await startSyncHarness({ behaviour: { headAfterFinish: 404, ...behaviour } });
  h.write("a.txt", "ours");
  const stop = h.emulator.onRequest(({ method }) => {
    if (method !== "PATCH") return undefined;
    stop();
    h.account.write("Sync/a.txt", theirs);
    return fault;
  });
  return h;
}

const namesOf = (h: SyncHarness, text: string) =>
  h.there().flatMap(([name, has]) => (has === text ? [name] : []));
const untilRetry = (h: SyncHarness) => h.settle(({ totals }) => totals.waiting.files === 1);

/** Someone else's copy of the local `a.txt`, with its time. */
function writeCopy(h: SyncHarness, name: string) {
  h.account.write(`Sync/${name}`, "ours", { updatedAt: statSync(h.path("a.txt")).mtime });
}

describe.each(["rename", "rename-random", "rename-opaque"] as const)("put.io's %s", (takenName) => {
  test("an upload whose answer is lost is sent once, although the file that took its name has gone", async () => {
    const h = await startClash({ takenName }, lostAnswer);
    await h.send(["a.txt"], sending);
    await untilRetry(h);
    h.account.remove("Sync/a.txt");
    await h.settle();
    expect([namesOf(h, "ours").length, h.count("POST", "/files")]).toEqual([1, 1]);
  });

  test.each([
    ["an answer", undefined, {}],
    ["an answer and a lagging listing", undefined, { listingLagMs: 2000 }],
    ["a lost answer", lostAnswer, {}],
    ["a lost answer and a late checksum", lostAnswer, { crc32: "null-briefly" }],
    ["a lost answer and a lagging listing", lostAnswer, { listingLagMs: 2000 }],
    ["an id that HEAD gives", lostAnswer, { headAfterFinish: "offset-and-id" }],
  ] as const)("an upload is reported under its true name and sent once, after %s", async (_, fault, more) => {
    const h = await startClash({ takenName, ...more }, fault);
    await h.upload(["a.txt"], sending);
    const [name] = namesOf(h, "ours");
    expect(await h.jobs()).toMatchObject([{ name, transfer: { state: "done" } }]);
    await h.restart();
    await h.upload(["a.txt"], sending);
    expect([namesOf(h, "ours"), namesOf(h, "theirs"), h.count("POST", "/files")]).toEqual([
      [name],
      ["a.txt"],
      1,
    ]);
  });

  describe.each(["backup", "mirror", "two-way"] as const)("a %s pair sends it once", (mode) => {
    test.each(["an answer", "a lost answer", "a restart"])("after %s", async (event) => {
      const h = await startClash({ takenName }, event === "an answer" ? undefined : lostAnswer);
      await h.ask("folders.add", { local: h.path(), remote: "Sync", mode });
      if (event === "a restart") await untilRetry(h).then(() => h.restart());
      await h.settle();
      expect(await h.sync()).toMatchObject({ state: "up-to-date" });
      expect([namesOf(h, "ours").length, namesOf(h, "theirs").length, h.count("POST", "/files")]).toEqual([
        1, 1, 1,
      ]);
      expect(h.local()).toEqual(mode === "two-way" ? h.there().sort() : [["a.txt", "ours"]]);
      if (mode !== "two-way") expect(namesOf(h, "ours")).toEqual(["a.txt"]);
    });
  });
});

test.each([
  ["duplicate", undefined, {}],
  ["rename", undefined, {}],
  ["rename", lostAnswer, {}],
  ["rename-random", undefined, { crc32: "null-briefly" }],
  ["rename-random", lostAnswer, {}],
  ["rename-opaque", undefined, {}],
] as const)(
  "an upload gives way to an equal file that took its name (%s, %j, %j)",
  async (takenName, fault, more) => {
    const h = await startClash({ takenName, ...more }, fault, "ours");
    await h.upload(["a.txt"], sending);
    expect(h.there()).toEqual([["a.txt", "ours"]]);
    const fileId = h.account.find("Sync/a.txt")?.id;
    expect(await h.jobs()).toMatchObject([{ name: "a.txt", fileId, transfer: { state: "done" } }]);
  },
);

test.each(["b.txt", "a original.txt"])(
  "a person's copy %s is not taken for a twin after a lost answer",
  async (name) => {
    const h = await startSyncHarness({ behaviour: { takenName: "rename-random", headAfterFinish: 404 } });
    h.write("a.txt", "ours");
    h.emulator.inject({ method: "PATCH", action: lostAnswer });
    await h.send(["a.txt"], sending);
    await untilRetry(h);
    writeCopy(h, name);
    await h.settle();
    expect(namesOf(h, "ours").sort()).toEqual(["a.txt", name].sort());
    expect(await h.jobs()).toMatchObject([{ name: "a.txt" }]);
  },
);

test.each([1, 2])("equal files that are sent together all stay, with %i answers lost", async (times) => {
  const h = await startSyncHarness({ behaviour: { takenName: "rename", headAfterFinish: 404 } });
  for (const name of ["a.txt", "a (1).txt"]) h.write(name, "ours");
  h.emulator.inject({ method: "PATCH", times, action: lostAnswer });
  await h.send(["a.txt"], sending);
  await untilRetry(h);
  await h.upload(["a (1).txt"], sending);
  expect([namesOf(h, "ours").sort(), h.account.trashed()]).toEqual([["a (1).txt", "a.txt"], []]);
});

test("a twin that a person renames before the upload is settled stays", async () => {
  const h = await startClash({ takenName: "rename", headAfterFinish: "offset-and-id" }, lostAnswer, "ours");
  await h.send(["a.txt"], sending);
  await untilRetry(h);
  h.account.move("Sync/a (1).txt", "Sync/keep.txt");
  await h.settle();
  expect(namesOf(h, "ours").sort()).toEqual(["a.txt", "keep.txt"]);
});

test("small uploads share the listings that read them back", async () => {
  const h = await startSyncHarness();
  for (const [path, text] of Object.entries(numbered(64, "d/"))) h.write(path, text);
  await h.upload(["d"], sending);
  expect(h.there()).toHaveLength(64);
  expect(h.count("GET", "/v2/files")).toBeLessThan(32);
});

test("one upload to a large folder is read back by its id", async () => {
  const h = await startClash({ takenName: "rename-opaque" });
  for (const [path, text] of Object.entries(numbered(200, "Sync/"))) h.account.write(path, text);
  await h.upload(["a.txt"], sending);
  expect(await h.jobs()).toMatchObject([{ name: namesOf(h, "ours")[0] }]);
  expect(h.count("GET", "/v2/files/list")).toBe(1);
});

test("a random ending is told from a word or a date", () => {
  const stored = [
    "a oxhCwH2H.txt",
    "a 0f3a9c1e.txt",
    "a vacation.txt",
    "a Original.txt",
    "a 20260301.txt",
    "a oxhCwH2.txt",
  ];
  expect(stored.filter((name) => looksRenamed("a.txt", name))).toEqual(stored.slice(0, 2));
});

test("an upload with a random ending is found though its rival has since been replaced", async () => {
  const h = await startClash({ takenName: "rename-random" }, lostAnswer);
  await h.send(["a.txt"], sending);
  await untilRetry(h);
  h.account.remove("Sync/a.txt");
  h.account.write("Sync/a.txt", "edited");
  await h.settle();
  expect([namesOf(h, "ours").length, h.count("POST", "/files")]).toEqual([1, 1]);
});

test("a damaged upload under a name unlike ours is set aside after a lost answer", async () => {
  const h = await startClash({ takenName: "rename-opaque" }, { type: "corrupt", losesAnswer: true });
  await h.upload(["a.txt"], sending);
  const names = h.there().map(([name]) => name.replace(/^\w{16}/, "opaque"));
  expect(names.sort()).toEqual(["a (2).txt", "a.txt", "opaque (damaged)"]);
});

test.each(["at-once", "null-briefly"])(
  "a damaged upload does not stay beside an equal file that took its name (%s)",
  async (crc32) => {
    const behaviour = { takenName: "duplicate", ...(crc32 === "null-briefly" && { crc32 }) };
    const h = await startClash(behaviour, { type: "corrupt", losesAnswer: true }, "ours");
    await h.upload(["a.txt"], sending);
    expect(
      h
        .there()
        .map(([name]) => name)
        .sort(),
    ).toEqual(["a (damaged).txt", "a.txt"]);
    expect(namesOf(h, "ours")).toEqual(["a.txt"]);
  },
);

test("a resumed upload gives way to an equal file that took its name meanwhile", async () => {
  const h = await startClash({ takenName: "duplicate" }, { type: "cut-before" }, "ours");
  await h.send(["a.txt"], sending);
  await h.settle();
  expect([h.there(), h.account.trashed().length]).toEqual([[["a.txt", "ours"]], 1]);
});
