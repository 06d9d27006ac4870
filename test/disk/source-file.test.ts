import { randomBytes } from "node:crypto";
import { chmodSync, utimesSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { Effect } from "effect";
import { expect, onTestFinished, test, vi } from "vitest";
import { openSource } from "../../src/main/disk/source-file.ts";
import { formatCrc32 } from "../../src/main/putio/remote-file.ts";
import { scratchFolder } from "../support/engine.ts";

const content = randomBytes(8 * 1024 * 1024);
const pieces = 16;

/** Hashes a file, with `meanwhile` run before each read of the disk. */
async function hash(meanwhile: (path: string, reads: number) => void) {
  const path = join(scratchFolder(), "file");
  writeFileSync(path, content);
  utimesSync(path, 1000, 1000);
  const handle = await open(path);
  const prototype = Object.getPrototypeOf(handle);
  await handle.close();
  const { read } = prototype;
  const spy = vi.spyOn(prototype, "read").mockImplementation(function (this: unknown, ...request) {
    meanwhile(path, spy.mock.calls.length);
    return read.apply(this, request);
  });
  onTestFinished(() => spy.mockRestore());
  const result = await openSource(path).pipe(
    Effect.flatMap((source) => source.crc32),
    Effect.catchTag("Blocked", ({ reason }) => Effect.succeed(reason)),
    Effect.scoped,
    Effect.runPromise,
  );
  return { result, reads: spy.mock.calls.length };
}

test("an untouched file is read once", async () => {
  expect(await hash(() => {})).toEqual({ result: formatCrc32(crc32(content)), reads: pieces });
});

test("a file whose mode changes all the time is hashed in a few reads", async () => {
  const { result, reads } = await hash((path, count) => chmodSync(path, count % 2 ? 0o600 : 0o644));
  expect(result).toBe(formatCrc32(crc32(content)));
  expect(reads).toBeLessThanOrEqual(4 * pieces);
});

test("an edit that keeps size and time is caught while hashing", async () => {
  const { result } = await hash((path, count) => {
    if (count !== pieces) return;
    writeFileSync(path, "edited", { flag: "r+" });
    utimesSync(path, 1000, 1000);
  });
  expect(result).toBe("changing");
});
