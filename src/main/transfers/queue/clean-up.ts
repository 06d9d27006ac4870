import { Effect } from "effect";
import type { JobId } from "../../../shared/ids.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { JobQueries } from "../../ledger/job-queries.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { Gate } from "../../putio/gate.ts";
import { Session } from "../../putio/session.ts";
import { Changes } from "../../system/changes.ts";
import { Workers } from "./attempt.ts";
import { Queue } from "./queue.ts";

const retryMillis = 60_000;

/** Removes what cancelled jobs left on put.io. Cancelling never waits for this, and it outlasts a restart. */
export const cleanUpCancelled: Effect.Effect<
  never,
  never,
  Jobs | JobQueries | Queue | Workers | Session | Gate | Changes
> = Effect.gen(function* () {
  const jobs = yield* Jobs;
  const queries = yield* JobQueries;
  const queue = yield* Queue;
  const workers = yield* Workers;
  const session = yield* Session;
  const gate = yield* Gate;
  const nextChange = yield* (yield* Changes).subscribe;

  const cleanUpAfter = (id: JobId) =>
    session.pinned(
      Effect.fnUntraced(function* ({ userId }) {
        const job = yield* queries.get(id);
        if (job?.transfer.state !== "cancelled" || job.accountId !== userId) return;
        yield* workers.cleanUp(job, (checkpoint) => jobs.saveCheckpoint(id, checkpoint));
        yield* jobs.saveCheckpoint(id, null);
      }),
    );

  /** True if nothing failed. */
  const sweep = Effect.fnUntraced(function* (): Effect.fn.Return<boolean, LedgerError> {
    const account = session.account();
    if (!account || gate.state().state !== "open") return true;
    const results = yield* Effect.forEach(yield* queries.abandoned(account.userId), (id) =>
      Effect.isSuccess(queue.withhold(id, cleanUpAfter(id))),
    );
    return results.every(Boolean);
  });

  for (;;)
    yield* (yield* Effect.orElseSucceed(sweep(), () => false)) ? nextChange : Effect.sleep(retryMillis);
}).pipe(Effect.scoped);
