import { Clock, Effect } from "effect";
import type { JobRecord, LinkState } from "../../ledger/job-record.ts";
import { Links } from "../../ledger/links.ts";
import { RemoteTransfers } from "../../putio/transfers.ts";
import { Blocked } from "../../system/blocked.ts";
import type { JobError } from "../errors.ts";
import { inTurn } from "../queue/turns.ts";
import { withProgress } from "./progress.ts";
import type { StartNeeds } from "./start-once.ts";
import { isResultOf, lookAfterLostAnswer } from "./start-once.ts";

/** For a cancelled job. Its transfer is cancelled too if Putaway started it, it has no files yet, and no other job follows it. */
export const cancelLink = (job: JobRecord, state: LinkState): Effect.Effect<void, JobError, StartNeeds> =>
  inTurn(
    `link ${state.key}`,
    Effect.gen(function* () {
      const [links, transfers] = [yield* Links, yield* RemoteTransfers];
      const { key, newerThan, transfer, misses } = state;
      const seen = transfer
        ? yield* transfers.get(transfer.id)
        : (yield* lookAfterLostAnswer(key, newerThan ?? Infinity)).found;
      if (!seen && !transfer && misses === 0)
        return yield* Effect.andThen(
          links.save(job, { ...state, misses: 1 }),
          new Blocked({ reason: "maybe-started" }),
        );
      if (!seen) return yield* links.save(job, null);

      const { id, stage } = seen.shown;
      yield* links.save(job, withProgress(state, seen.shown, yield* Clock.currentTimeMillis), {
        isOwn: isResultOf(state.request, seen),
      });
      const isFollowed = (yield* links.open(job.accountId, key)).length > 0;
      if (stage === "ready" || isFollowed || !(yield* links.own(job.accountId)).has(id)) return;
      yield* transfers.cancel(id);
      yield* links.save(job, null);
    }),
  );
