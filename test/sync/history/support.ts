import { statSync } from "node:fs";
import type { UndoReport, UndoTarget } from "../../../src/shared/history.ts";
import { until } from "../../support/clock.ts";
import type { SyncHarness } from "../../support/sync.ts";

/** Oldest first. */
export const rowsOf = async (h: SyncHarness) =>
  (await h.ask("history.list", { limit: 500 })).rows.toReversed();

/** Each row as [path, side, change, where it can be had]. */
export const historyOf = async (h: SyncHarness) =>
  (await rowsOf(h)).map(({ path, side, change, available }) => [path, side, change, available]);

export const modeOf = (path: string) => statSync(path).mode & 0o7777;

/** Drives the clock until the undo has ended or is blocked. A pass may be waiting on it for a restore. */
export async function follow(h: SyncHarness, undoId: number) {
  let report: UndoReport | undefined;
  const tick = () => h.clock.openRequests() === 0 && h.clock.advance(10);
  while (!report || (report.pending > 0 && !report.blockedBy)) {
    report = undefined;
    void h.ask("history.follow", { undoId }).then((answer) => {
      report = answer;
    });
    await until(() => report ?? void tick());
  }
  await h.settle();
  return report;
}

export async function undo(h: SyncHarness, target: UndoTarget) {
  const stored = await h.ask("history.undo", { target });
  return stored.undoId === null ? stored : follow(h, stored.undoId);
}

export const undoAll = async (h: SyncHarness) => undo(h, { id: (await h.folder()).id, since: 0 });
