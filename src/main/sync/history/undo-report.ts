import { Effect } from "effect";
import type { UndoFile, UndoReport } from "../../../shared/history.ts";
import type { PairStatus } from "../../../shared/pair.ts";
import { type Problem, problem } from "../../../shared/problem.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { JobQueries } from "../../ledger/job-queries.ts";
import { PairStates } from "../../ledger/pair-states.ts";
import { SyncJobs } from "../../ledger/sync-jobs.ts";
import type { UndoItem } from "../../ledger/undos.ts";

export function undoReportOf(
  undoId: number | null,
  files: ReadonlyArray<UndoFile>,
  blockedBy: Problem | null,
): UndoReport {
  const count = (wanted: UndoFile["state"]) => files.filter(({ state }) => state === wanted).length;
  const pending = count("pending");
  return {
    undoId,
    pending,
    restored: count("restored"),
    unchanged: count("unchanged"),
    failed: count("failed"),
    blockedBy,
    files: undoId !== null && pending > 0 && blockedBy === null ? [] : files,
  };
}

const paused = problem("paused", "The folder is paused.", "Resume it, and the undo goes on.");
const removed = problem("not-paired", "The folder is no longer paired.", "Pair it again, then undo again.");
const trashOff = problem(
  "trash-off",
  "put.io's trash is off, so replacing files there waits for your answer.",
  "Confirm the folder, or switch the trash on, and the undo goes on.",
);
const stuck = problem(
  "undo-waiting",
  "Sync cannot copy it to the other side yet.",
  "Look at what the folder reports. The undo goes on once that is cured.",
);

/** Why a pair's pending items will not end by themselves. Null while they may. */
export const blockerOf = Effect.fnUntraced(function* (
  pair: PairStatus | undefined,
  items: ReadonlyArray<UndoItem>,
): Effect.fn.Return<Problem | null, LedgerError, PairStates | SyncJobs | JobQueries> {
  if (!pair) return removed;
  if (pair.state === "paused") return paused;
  if (pair.state === "stopped") return pair.problem;
  if (!["up-to-date", "attention", "held", "settling"].includes(pair.state)) return null;

  const keys = new Set(items.map(({ key }) => key));
  const state = yield* (yield* PairStates).find(pair);
  const jobs = state ? yield* (yield* SyncJobs).open(state.batchId) : [];
  // Such a job holds its path until what it left is cleaned up.
  if (jobs.some((job) => job.state === "cancelled" && job.hasCheckpoint)) return null;
  let why = pair.held?.isTrashOff ? trashOff : null;
  for (const { id } of jobs.filter(({ key }) => keys.has(key))) {
    const transfer = (yield* (yield* JobQueries).get(id))?.transfer;
    if (transfer?.hold === "changing") return null;
    why ??= transfer?.problem ?? stuck;
  }
  return why ?? (pair.state === "settling" ? null : stuck);
});
