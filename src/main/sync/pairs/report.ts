import { Effect } from "effect";
import type { BatchId } from "../../../shared/ids.ts";
import type { PathProblem } from "../../../shared/pair.ts";
import { type Problem, problem } from "../../../shared/problem.ts";
import { needingAttention, sumOf, type Transfer, unfinished } from "../../../shared/transfer.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { JobQueries } from "../../ledger/job-queries.ts";
import type { StoredReport } from "../../ledger/pair-states.ts";
import { Blocked } from "../../system/blocked.ts";
import { type JobError, localizeJobError } from "../../transfers/errors.ts";
import { isTrouble } from "../errors.ts";
import type { PairView } from "./active-pair.ts";
import type { QueuedPlan } from "./queue-plan.ts";

/** How many paths a report keeps of each kind. */
const maxReported = 200;

/** The paths that a plan had to leave as they are, and that are reported as skipped. */
export const remarksOn = ({ stage, unhashed }: QueuedPlan): StoredReport["remarks"] => [
  ...stage.remarks.map(({ key, reason }) => ({ key, reason })),
  ...[...unhashed].flatMap(([key, reason]) => (reason === "unreadable" ? [{ key, reason }] : [])),
];

const stillChanging = localizeJobError(new Blocked({ reason: "changing" }));

/** The figures that a person sees for a pair, after a plan. */
export const reportOn = Effect.fnUntraced(function* (
  { trees }: PairView,
  plan: QueuedPlan,
  before: StoredReport,
): Effect.fn.Return<StoredReport, JobError> {
  const { stage, unhashed, isReshaping } = plan;
  const failed = (plan.running?.failedKeys ?? []).map((key) => ({ key, reason: "transfer-failed" as const }));
  const remarks = [...remarksOn(plan), ...failed];
  const waiting = [...unhashed].flatMap(([path, why]) =>
    why === "changing" ? [{ path, problem: stillChanging }] : [],
  );
  const reasons = [...(yield* trees.skips), ...remarks]
    .map(({ reason }) => reason)
    .filter((reason) => reason !== "ignored");
  const { agreedFiles, conflicts } = yield* trees.counts;
  return {
    problem: null,
    // Until things stop vanishing and moves are made, the count could be a false alarm.
    held:
      stage.isDeferring || (isReshaping && !stage.holding) ? before.held : (stage.holding?.summary ?? null),
    lastSyncAt: before.lastSyncAt,
    files: agreedFiles,
    conflicts,
    skipped: reasons.length,
    troubled: reasons.filter(isTrouble).length,
    remarks: remarks.slice(0, maxReported),
    waiting: waiting.slice(0, maxReported),
    notInSync: waiting.length,
    stuck: 0,
  };
});

const waitingReasons = {
  cancelled: problem("cancelled", "It was cancelled.", "The next full pass tries it again."),
  paused: problem("paused", "It is paused.", "It goes on when sync is running and it is resumed."),
  pending: problem("pending", "It has not been synced yet.", "It goes while sync is running."),
};

const reasonFor = ({ state, problem }: Transfer): Problem =>
  problem ?? waitingReasons[state === "cancelled" || state === "paused" ? state : "pending"];

/** What a pair has yet to do and why, by its jobs and its last report, with what needs a person first. */
export const waitingIn = Effect.fnUntraced(function* (
  batch: BatchId,
  { waiting = [] }: StoredReport,
): Effect.fn.Return<PathProblem[], LedgerError, JobQueries> {
  const reported = new Map(waiting.map(({ path, problem }) => [path, problem]));
  const found = new Map<string, Problem>();
  for (const { task, transfer } of yield* (yield* JobQueries).openInPair(batch, maxReported)) {
    if (task.kind !== "sync" || found.has(task.action.key)) continue;
    // A pair pauses its begun jobs as it stops, and they forget why they were waiting.
    const before = transfer.state === "paused" ? reported.get(task.action.key) : undefined;
    found.set(task.action.key, before ?? reasonFor(transfer));
  }
  for (const [path, problem] of reported) if (!found.has(path)) found.set(path, problem);
  return [...found].map(([path, problem]) => ({ path, problem }));
});

/** A pair that stops drops its jobs, as they are derived. Its report then has to say what they had left to do. */
export const withJobsLeft = Effect.fnUntraced(function* (
  batch: BatchId,
  report: StoredReport,
): Effect.fn.Return<StoredReport, LedgerError, JobQueries> {
  const waiting = yield* waitingIn(batch, report);
  const totals = yield* (yield* JobQueries).totals(batch);
  const stuck = Math.max(report.stuck ?? 0, sumOf(totals, needingAttention));
  return {
    ...report,
    waiting: waiting.slice(0, maxReported),
    notInSync: Math.max(
      waiting.length,
      report.notInSync ?? 0,
      sumOf(totals, [...unfinished, ...needingAttention]),
    ),
    stuck,
  };
});
