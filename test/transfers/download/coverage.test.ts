import { crc32 } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { combineCrc32 } from "../../../src/main/disk/crc32.ts";
import { type Claim, makeCoverage } from "../../../src/main/transfers/download/coverage.ts";
import { layoutOf, trailerBytes, trailerFor } from "../../../src/main/transfers/download/trailer.ts";

const MiB = 1024 * 1024;

test("the checksums of two runs combine into that of both", () =>
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 3000 }), fc.uint8Array({ maxLength: 3000 }), (first, second) => {
      expect(combineCrc32(crc32(first), crc32(second), second.length)).toBe(
        crc32(Buffer.concat([first, second])),
      );
    }),
    { seed: 1 },
  ));

test("also when the second is longer than 4 GiB", () => {
  const block = Buffer.alloc(MiB, "film");
  let [stepwise, doubled] = [crc32("head"), crc32(block)];
  for (let n = 0; n < 8192; n++) stepwise = combineCrc32(stepwise, doubled, MiB);
  for (let length = MiB; length < 8192 * MiB; length *= 2) doubled = combineCrc32(doubled, doubled, length);
  expect(combineCrc32(crc32("head"), doubled, 8192 * MiB)).toBe(stepwise);
});

const content = Buffer.alloc(40 * MiB + 7, "0123456789\n");
const step = fc.record({
  act: fc.constantFrom("claim", "write", "write", "slow", "release"),
  stream: fc.nat(15),
  bytes: fc.integer({ min: 1, max: 3 * MiB }),
});

test("however streams come, go and split, each byte is written once and the checksum adds up", () =>
  fc.assert(
    fc.property(fc.array(step, { minLength: 20, maxLength: 60 }), (steps) => {
      const coverage = makeCoverage(content.length, []);
      const claims: Claim[] = [];
      let written = 0;
      const write = (claim: Claim, bytes: number) => {
        claim.received = Math.min(claim.end, claim.written + bytes);
        written += claim.received - claim.written;
        coverage.wrote(claim, [content.subarray(claim.written, claim.received)]);
      };
      for (const { act, stream, bytes } of steps) {
        const claim = claims[stream % claims.length];
        if (act === "claim" || !claim) claims.push(...[coverage.claim() ?? []].flat());
        else if (act === "write") write(claim, bytes);
        else if (act === "slow") claim.isSlow = true;
        else coverage.release(claims.splice(claims.indexOf(claim), 1)[0]);
      }
      for (let claim = claims.pop() ?? coverage.claim(); claim; claim = claims.pop() ?? coverage.claim()) {
        write(claim, content.length);
        coverage.release(claim);
      }
      expect([written, coverage.stretches()]).toEqual([
        content.length,
        [{ start: 0, end: content.length, crc32: crc32(content) }],
      ]);
    }),
    { seed: 1, numRuns: 25 },
  ));

test("16 streams on a new 10 GiB file all begin in its first 256 MiB", () => {
  const coverage = makeCoverage(10_240 * MiB, []);
  const claims = Array.from({ length: 16 }, coverage.claim);
  expect(claims.map((claim) => claim?.start)).toEqual(claims.map((_, index) => index * 16 * MiB));
});

const size = 600 * MiB;
const ranges = [
  { start: 0, end: 5 },
  { start: MiB, end: 2 * MiB },
];

test("a trailer gives back the ranges that it lists", () => {
  expect(layoutOf(trailerFor(ranges), 3 * MiB + trailerBytes, size)).toEqual({ ranges, trailerAt: 3 * MiB });
});

test("the longest trailer fits its place", () => {
  const many = Array.from({ length: 200 }, (_, n) => ({ start: 1e13 + 2 * n, end: 1e13 + 2 * n + 1 }));
  expect(trailerFor(many)).toHaveLength(trailerBytes);
});

test.each([1, 123 * MiB, size])("a part file of %i bytes and no trailer was filled in order", (length) => {
  expect(layoutOf(Buffer.alloc(trailerBytes), length, size)).toEqual({
    ranges: [{ start: 0, end: length }],
    trailerAt: null,
  });
});

test.each([
  ["ranges that overlap", trailerFor([...ranges, ...ranges]), size + trailerBytes],
  ["a range past the end", trailerFor([{ start: 0, end: size + 1 }]), size + trailerBytes],
  ["an odd length", Buffer.alloc(trailerBytes), size + 3],
])("one with %s holds nothing", (_, tail, length) => {
  expect(layoutOf(tail, length, size)).toBeNull();
});
