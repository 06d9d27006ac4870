import { Effect } from "effect";
import type { JobId } from "../../../shared/ids.ts";
import type { Account } from "../../../shared/status.ts";
import { DownloadRecords } from "../../ledger/download-records.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { JobQueries } from "../../ledger/job-queries.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { Gate } from "../../putio/gate.ts";
import { Session } from "../../putio/session.ts";
import { Changes } from "../../system/changes.ts";
import { Workers } from "./attempt.ts";
import { Queue } from "./queue.ts";
import type { Turns } from "./turns.ts";
import { inTurn } from "./turns.ts";

const retryMillis = 60_000;

export type CleanUpNeeds = Jobs | JobQueries | DownloadRecords | Queue | Workers | Session | Gate | Turns;

const cleanUpAfter = Effect.fnUntraced(function* (id: JobId, { userId }: Account) {
  const jobs = yield* Jobs;
  const job = yield* (yield* JobQueries).get(id);
  if (job?.transfer.state !== "cancelled" || job.accountId !== userId) return;
  yield* (yield* Workers).cleanUp(job, (checkpoint) => jobs.saveCheckpoint(id, checkpoint));
  yield* jobs.saveCheckpoint(id, null);
  yield* (yield* DownloadRecords).noteCleanedUp(id);
});

/** Removes what cancelled jobs left behind. True if nothing failed. */
export const cleanUpNow: Effect.Effect<boolean, LedgerError, CleanUpNeeds> = inTurn(
  "clean-up",
  Effect.gen(function* () {
    const [session, queue] = [yield* Session, yield* Queue];
    const account = session.account();
    if (!account || (yield* Gate).state().state !== "open") return true;
    const ids = yield* (yield* JobQueries).abandoned(account.userId);
    if (ids.length === 0) return true;
    const withServices = Effect.provideContext(yield* Effect.context<CleanUpNeeds>());
    const results = yield* Effect.forEach(ids, (id) =>
      Effect.isSuccess(
        queue.withhold(id, withServices(session.pinned((pinned) => cleanUpAfter(id, pinned)))),
      ),
    );
    return results.every(Boolean);
  }),
);

/** Cancelling need not wait for this, and it outlasts a restart. */
export const cleanUpCancelled: Effect.Effect<never, never, CleanUpNeeds | Changes> = Effect.gen(function* () {
  const nextChange = yield* (yield* Changes).subscribe;
  const sweep = Effect.orElseSucceed(cleanUpNow, () => false);
  for (;;) yield* (yield* sweep) ? nextChange : Effect.sleep(retryMillis);
}).pipe(Effect.scoped);
