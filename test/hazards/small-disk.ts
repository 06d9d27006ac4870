import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { makeDrive } from "../support/drives.ts";
import { scratchFolder } from "../support/engine.ts";

const size = 32 * 1024 * 1024;

/** A real file system that a test can fill. */
export function smallDisk() {
  const mountPoint = scratchFolder();
  makeDrive("tmpfs", { size }).mountAt(mountPoint);
  const [folder, filler] = [join(mountPoint, "folder"), join(mountPoint, "filler")];
  mkdirSync(folder);
  return {
    folder,
    fill: () => expect(() => writeFileSync(filler, Buffer.alloc(size + 1))).toThrow(/ENOSPC/),
    free: () => rmSync(filler),
  };
}
