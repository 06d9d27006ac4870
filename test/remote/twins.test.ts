import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { behaviourChoices, type EmulatorOptions } from "../../src/emulator/index.ts";
import type { SyncMode } from "../../src/shared/pair.ts";
import {
  expectFiles,
  holdNext,
  inSync,
  scanNow,
  syncUntilRetry,
  transfers,
} from "../support/expect-files.ts";
import { type SyncHarness, startSyncHarness } from "../support/sync.ts";
import { needs } from "../support/tools.ts";

const old = { shared: "old" };

/** Each computer writes the same text to one name, and no upload ends before all have begun. */
async function sendAtOnce(mode: SyncMode, count: number, name: string, options: EmulatorOptions) {
  const first = await inSync(mode, old, options);
  const computers: SyncHarness[] = [first];
  while (computers.length < count) {
    const h = await startSyncHarness({ env: first.emulator.env });
    h.write("shared", old.shared);
    await h.pair(mode);
    computers.push(h);
  }
  const uploads = [];
  for (const h of computers) {
    const upload = holdNext(first, "PATCH", "/");
    h.write(name, "same");
    await scanNow(h);
    await upload.reached();
    uploads.push(upload);
  }
  for (const upload of uploads) upload.release();
  for (let round = 0; round < 2; round++) await Promise.all(computers.map((h) => h.sync()));

  const files = Object.entries({ ...old, [name]: "same" }).sort();
  for (const h of computers) {
    expect(await h.sync()).toMatchObject({ state: "up-to-date", conflicts: 0, skipped: 0 });
    expect(h.local()).toEqual(files);
  }
  expect(first.there()).toEqual(files);
}

describe.each(behaviourChoices.takenName)(
  "one file is left where put.io answers a taken name with %s",
  (takenName) => {
    const behaviour = { takenName };
    test.each([
      ["two-way", 2, "a.txt"],
      ["backup", 2, "a.txt"],
      ["mirror", 3, "a.txt"],
      ["two-way", 3, "a.txt"],
      ["two-way", 2, "shared"],
      ["backup", 3, "shared"],
      ["mirror", 2, "shared"],
    ] as const)("%s: %i computers send %s", (mode, count, name) =>
      sendAtOnce(mode, count, name, { behaviour }),
    );

    test("with the trash off", () => sendAtOnce("two-way", 2, "a.txt", { behaviour, trashEnabled: false }));
  },
);

describe.each(["rename", "rename-random"] as const)("a twin that put.io's %s left goes", (takenName) => {
  test.each(["backup", "two-way"] as const)(
    "after a lost answer and a restart, in a %s pair",
    async (mode) => {
      const h = await inSync(mode, {}, { behaviour: { takenName } });
      const stop = h.emulator.onRequest(({ method }) => {
        if (method !== "PATCH") return undefined;
        stop();
        h.account.write("Sync/a.txt", "same");
        return { type: "lose-answer" };
      });
      h.write("a.txt", "same");
      await syncUntilRetry(h);
      await h.restart();
      expect(await h.atRest()).toMatchObject({ state: "up-to-date" });
      expect([h.local(), h.there()]).toEqual([[["a.txt", "same"]], [["a.txt", "same"]]]);
    },
  );
});

test("a twin under any name goes although put.io's trash is busy at first", async () => {
  const h = await inSync("backup", {}, { behaviour: { takenName: "rename-opaque" } });
  const upload = holdNext(h, "PATCH", "/");
  h.write("a.txt", "same");
  await scanNow(h);
  await upload.reached();
  h.account.write("Sync/a.txt", "same");
  h.emulator.inject({
    path: /delete/,
    action: { type: "status", status: 400, body: { error_type: "TRASH_LOCK_TIMEOUT" } },
  });
  upload.release();
  expect(await h.atRest()).toMatchObject({ state: "up-to-date" });
  expect([h.there(), h.account.trashed().length]).toEqual([[["a.txt", "same"]], 1]);
});

test("a twin that put.io refuses is no failure, even for a single pass", async () => {
  const h = await inSync("backup", {}, { role: "pass", behaviour: { takenName: "refuse" } });
  const upload = holdNext(h, "POST", "/files");
  h.write("a.txt", "same");
  await scanNow(h);
  await upload.reached();
  h.account.write("Sync/a.txt", "same");
  upload.release();
  expect(await h.atRest()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: { "a.txt": "same" } });
});

const tree = { "d/a.txt": "a" };

/** A pair that is in sync, and then a second `d/a.txt` on put.io. */
async function withTwin(mode: SyncMode, options?: EmulatorOptions) {
  const h = await inSync(mode, tree, options);
  const survivor = h.account.find("Sync/d/a.txt")?.id;
  h.account.write("Sync/d/a.txt", "a", { duplicate: true });
  return { ...h, survivor, ids: () => h.account.files().map(({ id }) => id) };
}

test.each(["backup", "mirror", "two-way"] as const)(
  "a %s pair trashes the newer of twins that it finds",
  async (mode) => {
    const h = await withTwin(mode);
    h.account.write("Sync/d/a.txt", "a", { duplicate: true });
    expect(await h.sync()).toMatchObject({ state: "up-to-date", skipped: 0 });
    expect([h.ids(), h.account.trashed().length, h.local(), transfers(h)]).toEqual([
      [h.survivor],
      2,
      Object.entries(tree),
      0,
    ]);
  },
);

test.each([
  ["download", {}],
  ["two-way", { trashEnabled: false }],
] as const)("twins stay and are no trouble for a %s pair (%j)", async (mode, options) => {
  const h = await withTwin(mode, options);
  expect(await h.sync()).toMatchObject({ state: "up-to-date", skipped: 0 });
  expect([h.ids().length, h.local()]).toEqual([2, Object.entries(tree)]);
});

test("a dry run removes no twin", async () => {
  const h = await startSyncHarness();
  for (const duplicate of [false, true]) h.account.write("Sync/a.txt", "a", { duplicate });
  const preview = await h.ask("folders.previewNew", {
    choice: { local: h.path(), remote: "Sync", mode: "two-way" },
    maxSteps: 0,
  });
  expect(preview).toMatchObject({ skipped: 0, down: { files: 1 } });
  expect(h.there()).toHaveLength(2);
});

test("ignored twins, and equal files with other names, stay", async () => {
  needs("case-sensitive-disk");
  const h = await inSync("two-way", { "a.txt": "a", "a (1).txt": "a", "a oxhCwH2H.txt": "a", "A.txt": "a" });
  for (const duplicate of [false, true]) h.account.write("Sync/b.tmp", "b", { duplicate });
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expect(h.there()).toHaveLength(6);
});

test.each(["removed", "renamed"])(
  "the twin stays if the survivor is %s after the listing",
  async (change) => {
    const h = await withTwin("two-way");
    const { tree: stored } = h.account;
    const stop = h.emulator.onRequest(({ path }) => {
      const survivor = stored.get(h.survivor ?? 0);
      if (path !== `/v2/files/${h.survivor}` || !survivor?.parent) return undefined;
      stop();
      if (change === "removed") stored.remove(survivor, "website");
      else stored.move(survivor, survivor.parent, "b.txt", "website");
      return undefined;
    });
    expect(await h.sync()).toMatchObject({ state: "up-to-date" });
    expectFiles(h, { both: change === "removed" ? tree : { ...tree, "d/b.txt": "a" } });
  },
);

test("a twin that put.io will not trash stops nothing", async () => {
  const h = await withTwin("mirror");
  h.emulator.inject({ path: /delete/, times: 100, action: { type: "status", status: 403 } });
  h.write("new.txt", "new");
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expect(h.there()).toHaveLength(3);
});

test("a file that is deleted here does not come back from its twin", async () => {
  const h = await withTwin("two-way");
  rmSync(h.path("d/a.txt"));
  await h.sync();
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expect([h.local(), h.there()]).toEqual([[], []]);
});

test.each(behaviourChoices.crc32.filter((when) => when !== "null"))(
  "a sent file gives way to an equal one that took its name meanwhile, with checksums %s",
  async (crc32) => {
    const h = await startSyncHarness({ behaviour: { takenName: "duplicate", crc32 } });
    h.write("a.txt", "same");
    const upload = holdNext(h, "PATCH", "/");
    await h.send(["a.txt"]);
    await upload.reached();
    const { id } = h.account.write("a.txt", "same");
    upload.release();
    await h.settle();
    expect(h.account.files()).toMatchObject([{ id }]);
    expect(await h.jobs()).toMatchObject([{ fileId: id, transfer: { state: "done" } }]);
  },
);
