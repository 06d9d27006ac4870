import { expect, test } from "vitest";
import { makeSchedule } from "../../../src/main/sync/pairs/schedule.ts";

test.each([
  { files: 10, hasEvents: true, minutes: 5 },
  { files: 20_000, hasEvents: true, minutes: 10 },
  { files: 1_000_000, hasEvents: true, minutes: 60 },
  { files: 1_000_000, hasEvents: false, minutes: 1 },
])(
  "$files files (events: $hasEvents) are rescanned after $minutes minutes",
  ({ files, hasEvents, minutes }) => {
    const schedule = makeSchedule();
    schedule.scanned("local", 1000);
    schedule.holds(files);
    expect(schedule.rescanAt("local", hasEvents)).toBe(1000 + minutes * 60_000);
  },
);
