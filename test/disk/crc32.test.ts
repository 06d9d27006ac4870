import { crc32 as byZlib } from "node:zlib";
import { expect, test, vi } from "vitest";
import { crc32 } from "../../src/main/disk/crc32.ts";

test("a running checksum is zlib's, before and after the native module has loaded", async () => {
  const bytes = Buffer.alloc(1_000_003, "putaway");
  const first = crc32(bytes.subarray(0, 500_001));
  await vi.dynamicImportSettled();
  expect(crc32(Buffer.alloc(0), first)).toBe(first);
  expect(crc32(bytes.subarray(500_001), first)).toBe(byZlib(bytes));
});
