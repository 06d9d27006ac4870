import { expect, test } from "vitest";
import { describeCounts, groupWordingOf } from "../../src/renderer/transfers/group-wording.ts";
import { Totals } from "../../src/shared/transfer.ts";

/** Each file has 1 KiB. */
const groupOf = (counts, more = {}) => ({
  kind: "upload",
  isReading: false,
  partialBytes: 0,
  trouble: null,
  totals: Object.fromEntries(
    Object.keys(Totals.fields).map((tally) => [
      tally,
      { files: counts[tally] ?? 0, bytes: 1024 * (counts[tally] ?? 0) },
    ]),
  ),
  ...more,
});

test.each([
  [{ transferred: 2, skipped: 1 }, "3 files · 1 skipped", "Uploaded · 2.0 KiB"],
  [{ skipped: 3 }, "3 files · 3 skipped", "Skipped"],
  [{ transferred: 1, active: 1, queued: 2 }, "1 of 4 files", "1.0 KiB of 4.0 KiB · 3 s left"],
  [{ transferred: 1, paused: 1 }, "1 of 2 files", "Paused · 1.0 KiB of 2.0 KiB"],
  [{ transferred: 1, failed: 1 }, "1 of 2 files · 1 failed", "Incomplete"],
  [{ transferred: 1, cancelled: 1 }, "1 of 2 files · 1 cancelled", "Partly cancelled"],
])("a folder with %o", (counts, figures, state) => {
  const group = groupOf(counts);
  expect([describeCounts(group), groupWordingOf(group, null, 1024).text]).toEqual([figures, state]);
});

test("a folder is no success while anything in it is unread, unfinished or lost", () => {
  const isSuccess = (group) => groupWordingOf(group, null, 0).tone === "success";
  const harmless = Object.keys(Totals.fields).filter((tally) =>
    isSuccess(groupOf({ transferred: 1, [tally]: 1 })),
  );
  expect(harmless).toEqual(["transferred", "downloaded", "changed", "skipped", "folder"]);
  expect(isSuccess(groupOf({ transferred: 1 }, { isReading: true }))).toBe(false);
});
