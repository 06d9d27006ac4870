import { Effect } from "effect";
import { HeldJobs } from "../../ledger/held-jobs.ts";
import { JobQueries } from "../../ledger/job-queries.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { Session } from "../../putio/session.ts";
import { Changes } from "../../system/changes.ts";
import { steadyMillis } from "../../system/steady-time.ts";
import { Quota } from "./quota.ts";

const askEveryMillis = 15_000;
const lookEveryMillis = 1000;

const releaseWhatFits = Effect.fnUntraced(function* (free: number) {
  const [held, jobs] = [yield* HeldJobs, yield* Jobs];
  for (let [room, after] = [free, 0]; room > 0; ) {
    const page = yield* held.awaitingRoom(Math.min(room, Number.MAX_SAFE_INTEGER), after);
    if (page.length === 0) return;
    for (const { id, size } of page) {
      after = id;
      if (size > room) continue;
      room -= size;
      yield* jobs.stepIn("held", id, { type: "DUE" });
    }
  }
});

export type AwaitSpaceNeeds = HeldJobs | JobQueries | Jobs | Session | Changes | Quota;

/** While files are held for put.io's space, asks about it now and then. They go on whoever asked and saw room. */
export const awaitSpace: Effect.Effect<never, never, AwaitSpaceNeeds> = Effect.gen(function* () {
  const [held, queries, session, quota] = [yield* HeldJobs, yield* JobQueries, yield* Session, yield* Quota];
  const nextChange = yield* (yield* Changes).subscribe;
  const isNeeded = Effect.gen(function* () {
    if (session.account() === null || (yield* queries.totals()).held.files === 0) return false;
    return (yield* held.awaitingRoom(Number.MAX_SAFE_INTEGER, 0)).length > 0;
  }).pipe(Effect.orElseSucceed(() => false));

  for (;;) {
    while (!(yield* isNeeded)) yield* nextChange;
    let [askedAt, seen] = [yield* steadyMillis, session.account()];
    do {
      yield* Effect.sleep(lookEveryMillis);
      const afresh = (yield* steadyMillis) - askedAt >= askEveryMillis;
      if (!afresh && session.account() === seen) continue;
      // A failure leaves the files held, and the next look tries again.
      yield* Effect.ignore(Effect.flatMap(quota.room({ afresh }), releaseWhatFits));
      [askedAt, seen] = [yield* steadyMillis, session.account()];
    } while (yield* isNeeded);
  }
}).pipe(Effect.scoped);
