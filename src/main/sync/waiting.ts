import { Effect } from "effect";
import type { BatchId } from "../../shared/ids.ts";
import type { PathProblem } from "../../shared/pair.ts";
import { type Problem, problem } from "../../shared/problem.ts";
import { sumOf, type Transfer, unfinished } from "../../shared/transfer.ts";
import type { LedgerError } from "../ledger/errors.ts";
import { JobQueries } from "../ledger/job-queries.ts";
import type { StoredReport } from "../ledger/pair-states.ts";

/** How many paths a report keeps of each kind. */
export const maxReported = 200;

const reasons = {
  cancelled: problem("cancelled", "It was cancelled.", "The next full pass tries it again."),
  paused: problem("paused", "It is paused.", "It goes on when sync is running and it is resumed."),
  pending: problem("pending", "It has not been synced yet.", "It goes while sync is running."),
};

const reasonFor = ({ state, problem }: Transfer): Problem =>
  state === "cancelled" || state === "paused" ? (problem ?? reasons[state]) : (problem ?? reasons.pending);

/** What a pair's jobs have yet to do, and why, with those that need a person first. */
export const waitingJobs = Effect.fnUntraced(function* (
  batch: BatchId,
): Effect.fn.Return<PathProblem[], LedgerError, JobQueries> {
  const jobs = yield* (yield* JobQueries).openInPair(batch, maxReported);
  return jobs.flatMap(({ task, transfer }) =>
    task.kind === "sync" ? [{ path: task.action.key, problem: reasonFor(transfer) }] : [],
  );
});

/** Each path once, with the first reason given for it. */
export function onceEach(items: ReadonlyArray<PathProblem>): PathProblem[] {
  const seen = new Set<string>();
  return items.filter(({ path }) => !seen.has(path) && seen.add(path));
}

/** A pair that stops drops its jobs, as they are derived. Its report then has to say what they had left to do. */
export const withJobsLeft = Effect.fnUntraced(function* (
  batch: BatchId,
  report: StoredReport,
): Effect.fn.Return<StoredReport, LedgerError, JobQueries> {
  const jobs = yield* waitingJobs(batch);
  if (jobs.length === 0) return report;
  const totals = yield* (yield* JobQueries).totals(batch);
  const waiting = onceEach([...jobs, ...(report.waiting ?? [])]);
  const stuck = sumOf(totals, ["held", "failed", "cancelled"]);
  return {
    ...report,
    waiting: waiting.slice(0, maxReported),
    notInSync: Math.max(waiting.length, stuck + sumOf(totals, unfinished)),
    stuck,
  };
});
