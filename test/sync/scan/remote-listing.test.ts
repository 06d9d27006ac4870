import { expect, test } from "vitest";
import type { Behaviour } from "../../../src/emulator/index.ts";
import { expectInSync, type SyncHarness } from "../../support/observing.ts";
import { startSyncHarness } from "../../support/sync.ts";

const files = Object.fromEntries([..."abcdefgh"].map((name) => [`${name}/file`, name]));

async function withFolders(behaviour: Partial<Behaviour> = {}) {
  // Without events, so that listings alone decide.
  const h = await startSyncHarness({ behaviour: { socketDelivery: "lost", ...behaviour } });
  for (const [key, text] of Object.entries(files)) h.account.write(`Sync/${key}`, text);
  return h;
}

function fill(h: SyncHarness, folder: string, count: number) {
  const { id } = h.account.mkdir(folder);
  for (let index = 0; index < count; index++) h.account.addRaw(id, `${index}.tmp`, "");
}

async function listingsOfAPass(h: SyncHarness) {
  h.emulator.resetStats();
  await h.sync();
  const listings = h.emulator.requests.filter(({ path }) => path.startsWith("/v2/files/list"));
  const byFolder = listings.filter(({ query }) => Number(query.parent_id) >= 0).length;
  return { byFolder, flat: listings.length - byFolder };
}

test.each([
  [0, { byFolder: 0, flat: 1 }],
  [2001, { byFolder: 0, flat: 3 }],
  [10_001, { byFolder: 9, flat: 1 }],
])("with %i files outside the pair, the cheaper listing is used", async (count, listings) => {
  const h = await withFolders();
  fill(h, "Other", count);
  for (const [key, text] of Object.entries(files)) h.write(key, text);
  await h.pair("backup");
  expect(await listingsOfAPass(h)).toEqual(listings);
  expect(await h.folder()).toMatchObject({ state: "up-to-date", files: 8 });
  expect(h.account.files("Sync")).toHaveLength(8);
});

test("trashed and shared items in the flat listing do not come down", async () => {
  const h = await withFolders({ flatListTrashed: true, flatListShared: true });
  h.account.addShared("friend/film", "theirs");
  h.account.write("Sync/gone/file", "gone");
  h.account.remove("Sync/gone");
  h.account.write("Sync/a/file", "a");
  await h.pair("two-way");
  await expectInSync(h, files);
  expect((await listingsOfAPass(h)).flat).toBeGreaterThan(0);
  await expectInSync(h, files);
});

test.each([7, 16, 100])(
  "a flat listing silently cut at %i deletes nothing and hides nothing",
  async (cap) => {
    const h = await withFolders();
    await h.pair("two-way");
    h.account.write("Sync/a/new", "new");
    if (cap === 100) fill(h, "Other", 99);
    h.emulator.behaviour.flatListCap = cap;
    await h.sync();
    await expectInSync(h, { ...files, "a/new": "new" });
    expect([h.count("PATCH", "/"), h.account.trashed()]).toEqual([0, []]);
  },
);

test("a folder's pages shift while it is listed: no file is deleted or hidden", async () => {
  const h = await startSyncHarness({ behaviour: { paging: "shifts", socketDelivery: "lost" } });
  fill(h, "Sync", 1000);
  // These two make up the second page.
  const last = { z1: "1", z2: "2" };
  for (const [name, text] of Object.entries(last)) h.account.write(`Sync/${name}`, text);
  let shifts = 0;
  const shiftOnce = () => {
    const stop = h.emulator.onRequest(({ path }) => {
      if (!path.endsWith("/list/continue")) return undefined;
      stop();
      h.account.remove(`Sync/${shifts++}.tmp`);
      return undefined;
    });
  };
  shiftOnce();
  await h.ask("folders.add", { local: h.path(), remote: "Sync", mode: "two-way" });
  await h.settle();
  expect(h.local()).toEqual(Object.entries(last));
  shiftOnce();
  await h.sync();
  expect([h.local(), shifts, h.count("PATCH", "/")]).toEqual([Object.entries(last), 2, 0]);
  expect(await h.folder()).toMatchObject({ state: "up-to-date", files: 2 });
});

test.each([false, true])("a lagging listing undoes none of our writes (restart: %s)", async (restarts) => {
  const h = await withFolders();
  await h.pair("two-way");
  h.emulator.behaviour.listingLagMs = 10_000;
  h.clock.advance(11_000);
  h.write("a/file", "edited");
  h.write("new/file", "new");
  await h.sync();
  if (restarts) await h.restart();
  await h.sync();
  await expectInSync(h, { ...files, "a/file": "edited", "new/file": "new" });
  expect([h.count("POST", "/files/"), h.account.trashed().length]).toEqual([2, 1]);
});
