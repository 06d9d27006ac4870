import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { type Disk, realDisk } from "../../src/main/disk/disk.ts";
import { startSyncHarness } from "../support/sync.ts";
import { undoAll } from "../sync/history/support.ts";

test("a folder that exists only through the Disk service is synced, kept, undone and sent", async () => {
  // Any call that goes round the service finds nothing at this path.
  let [shown, real] = ["", ""];
  const toReal = (argument: unknown) =>
    typeof argument === "string" ? argument.replace(shown, real) : argument;
  const moved = Object.entries(realDisk).map(([name, call]) => [
    name,
    (...request: unknown[]) => call(...request.map(toReal)),
  ]);
  const disk: Disk = { ...Object.fromEntries(moved), realpath: async (path: string) => path };
  const h = await startSyncHarness({ disk });
  [shown, real] = [`${h.path()}-elsewhere`, h.path()];

  for (const name of ["up", "secret"]) h.write(name, name);
  for (const name of ["a", "d/b"]) h.account.write(`Sync/${name}`, "old");
  h.write(".putawayignore", "secret");
  const id = await h.pair("two-way", { local: shown });
  h.account.write("Sync/a", "new");
  h.account.remove("Sync/d");
  await h.sync();
  expect(h.local()).toEqual([
    [".putawayignore", "secret"],
    ["a", "new"],
    ["secret", "secret"],
    ["up", "up"],
  ]);
  expect(existsSync(h.path("d"))).toBe(false);

  await undoAll(h);
  await h.ask("folders.setIgnoreRules", { id, text: "" });
  await h.ask("queue.add", { to: "Sent", paths: [`${shown}/up`] });
  expect(await h.sync()).toMatchObject({ state: "up-to-date" });
  expect(h.remote()).toEqual([
    ["Sent/up", "up"],
    ["Sync/a", "old"],
    ["Sync/d/b", "old"],
    ["Sync/secret", "secret"],
    ["Sync/up", "up"],
  ]);
});
