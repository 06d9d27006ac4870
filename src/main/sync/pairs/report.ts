import { Effect } from "effect";
import type { StoredReport } from "../../ledger/pair-states.ts";
import { Blocked } from "../../system/blocked.ts";
import { type JobError, localizeJobError } from "../../transfers/errors.ts";
import { isTrouble } from "../errors.ts";
import type { PairView } from "./active-pair.ts";
import type { QueuedPlan } from "./queue-plan.ts";
import { maxReported } from "./waiting.ts";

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
  const remarks = remarksOn(plan);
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
