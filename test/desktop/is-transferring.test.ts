import { expect, test } from "vitest";
import { isTransferring } from "../../src/main/desktop/is-transferring.ts";
import { realDisk } from "../../src/main/disk/disk.ts";
import { startHarness } from "../support/engine.ts";
import { latch } from "../support/latch.ts";

test("a send holds off sleep and updates from before its first job until it has arrived", async () => {
  const [reading, held] = [latch(), latch()];
  const opendir = async (path: string) => {
    reading.release();
    await held.released;
    return realDisk.opendir(path);
  };
  const h = await startHarness({ disk: { opendir } });
  h.write("season/episode", "bytes");
  await h.send(["season"]);
  await reading.released;
  const beforeFirstJob = [await h.jobs(), isTransferring({ status: await h.status() })];
  held.release();
  expect(beforeFirstJob).toEqual([[], true]);

  expect(isTransferring({ status: await h.settle() })).toBe(false);
});
