import type { Range } from "../disk/range-reader.ts";

/** From this size a file may travel as several ranges at once. */
const splitFromBytes = 32 * 1024 * 1024;
const smallestRangeBytes = 8 * 1024 * 1024;
const mostRanges = 8;

export const usefulRanges = (size: number): number =>
  size < splitFromBytes ? 1 : Math.min(mostRanges, Math.floor(size / smallestRangeBytes));

/** A resumed transfer works its ranges out again from the count, so this must never change. */
export const rangesOf = (size: number, count: number): Range[] =>
  Array.from({ length: count }, (_, index) => ({
    start: Math.floor((size * index) / count),
    end: Math.floor((size * (index + 1)) / count),
  }));
