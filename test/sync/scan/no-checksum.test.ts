import { expect, test } from "vitest";
import { expectFiles, inSync, transfers } from "../../support/expect-files.ts";
import { skippedIn } from "../../support/observing.ts";

test("files without a checksum are skipped at once, and nothing here makes way for them", async () => {
  const h = await inSync("two-way", { edited: "old", contested: "old" });
  h.emulator.behaviour.crc32 = "null";
  const there = { added: "new", edited: "newer", contested: "theirs" };
  for (const [name, text] of Object.entries(there)) h.account.write(`Sync/${name}`, text);
  h.write("contested", "mine");
  const began = h.clock.now();
  expect(await h.sync()).toMatchObject({ state: "attention", troubled: 3, filesLeft: 0 });
  expect(h.clock.now() - began).toBeLessThan(5000);
  expect(await skippedIn(h)).toEqual(["added", "contested", "edited"].map((path) => [path, "no-checksum"]));
  expectFiles(h, {
    there,
    local: { edited: "old", contested: "mine" },
    remoteTrash: { edited: "old", contested: "old" },
  });
  expect(transfers(h)).toBe(0);
});

test("a checksum that comes a moment late is waited for", async () => {
  const h = await inSync("download", {}, { role: "pass", behaviour: { crc32: "null-briefly" } });
  h.account.write("Sync/a", "a");
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expectFiles(h, { both: { a: "a" } });
});

test("an upload that put.io gives no checksum for is reported within seconds, and not sent twice", async () => {
  const h = await inSync("backup", {}, { behaviour: { crc32: "null" } });
  h.write("a", "a");
  const began = h.clock.now();
  expect(await h.sync()).toMatchObject({ state: "attention", stuck: 1 });
  expect(h.clock.now() - began).toBeLessThan(15_000);
  await h.sync();
  expect([h.there(), transfers(h)]).toEqual([[["a", "a"]], 1]);
});
