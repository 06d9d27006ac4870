import { expect, test } from "vitest";
import { startSyncHarness } from "../../support/sync.ts";

test("a failed job that succeeds in a later pass is followed by a new plan", async () => {
  const h = await startSyncHarness();
  h.account.write("Sync/a", "a");
  const fault = h.emulator.inject({ path: "/download/", times: Infinity, action: { type: "corrupt" } });
  await h.pair("download", { deleteRemote: true });
  expect((await h.folder()).state).toBe("attention");
  fault.remove();
  expect((await h.sync()).state).toBe("up-to-date");
  expect([h.local(), h.there()]).toEqual([[["a", "a"]], []]);
});
