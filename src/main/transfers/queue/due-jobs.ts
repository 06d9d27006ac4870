import { Clock, Effect } from "effect";
import type { LedgerError } from "../../ledger/errors.ts";
import type { Jobs } from "../../ledger/jobs.ts";
import { steadyMillis } from "../../system/steady-time.ts";

const endOfTime = Date.UTC(9999, 0);
/** The two clocks are read one after the other, and drift a little. */
const toleranceMillis = 1000;
/** No retry and no hold for lack of space lasts longer. */
const longestWaitMillis = 5 * 60_000;

/**
 * Gives an effect that queues the jobs whose wait is over, and says how long the next has left. A wait is stored as
 * a time of day, to be shown and to outlast a restart. If the clock was set back, every wait therefore ends at once.
 */
export function makeDueJobs(jobs: Jobs["Service"]): Effect.Effect<number | null, LedgerError> {
  let lastOffset: number | null = null;
  return Effect.gen(function* () {
    const now = yield* Clock.currentTimeMillis;
    const offset = now - (yield* steadyMillis);
    let due = yield* jobs.releaseDue(now);
    const wasSetBack =
      lastOffset === null
        ? due !== null && due - now > longestWaitMillis
        : offset < lastOffset - toleranceMillis;
    lastOffset = offset;
    while (wasSetBack && due !== null) due = yield* jobs.releaseDue(endOfTime);
    return due === null ? null : due - now;
  });
}
