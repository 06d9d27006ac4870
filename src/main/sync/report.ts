import { Effect } from "effect";
import type { StoredReport } from "../ledger/pair-states.ts";
import type { JobError } from "../transfers/errors.ts";
import type { ActivePair } from "./active-pair.ts";
import type { Advance } from "./advance.ts";
import { isTrouble } from "./errors.ts";

const maxRemarks = 200;

/** The figures that a person sees for a pair, after a plan. */
export const reportOn = Effect.fnUntraced(function* (
  { trees }: ActivePair,
  { stage, unhashed, isReshaping }: Advance,
  before: StoredReport,
): Effect.fn.Return<StoredReport, JobError> {
  const remarks = [
    ...stage.remarks.map(({ key, reason }) => ({ key, reason })),
    ...[...unhashed].flatMap(([key, reason]) => (reason === "unreadable" ? [{ key, reason }] : [])),
  ];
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
    remarks: remarks.slice(0, maxRemarks),
  };
});
