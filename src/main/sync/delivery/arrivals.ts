import { Effect } from "effect";
import { lstatOrNull } from "../../disk/calls.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import type { NewJob } from "../../ledger/job-record.ts";
import { Jobs } from "../../ledger/jobs.ts";
import type { Links } from "../../ledger/links.ts";
import type { RemoteTransfers } from "../../putio/transfers.ts";
import type { Remote } from "../../remote/remote.ts";
import type { JobError } from "../../transfers/errors.ts";
import { topOf } from "../keys.ts";
import type { JobContext, PairView, PairWriter } from "../pairs/active-pair.ts";
import type { QueuedPlan } from "../pairs/queue-plan.ts";
import { remarksOn } from "../pairs/report.ts";
import { isRunning } from "../planner/jobs.ts";
import { localPathOf } from "../scan/local-paths.ts";
import { isWhole } from "./running-transfers.ts";

/** Wraps the rename that brings something into the pair, so that its top-level item is owed to the pair's program. */
export const arriving = <A, E, R>(
  { pair, trees: { deliveries }, restoring }: JobContext,
  key: string,
  landing: Effect.Effect<A, E, R>,
): Effect.Effect<A, E | LedgerError, R> =>
  pair.onComplete === undefined || restoring.has(key)
    ? landing
    : deliveries
        .noteArrival({ key: topOf(key), hasLanded: false })
        .pipe(
          Effect.andThen(landing),
          Effect.tap(deliveries.noteArrival({ key: topOf(key), hasLanded: true })),
        );

/** Queues the pair's program for a top-level item, and notes in the same step that it has. */
export const queueProgram = Effect.fnUntraced(function* (
  active: PairView,
  key: string,
): Effect.fn.Return<void, LedgerError, Jobs> {
  const { pair, trees } = active;
  const job: NewJob = {
    task: { kind: "program", pairId: pair.id },
    ...{ localPath: yield* localPathOf(active, key), remoteFolder: pair.remote, name: key, size: 0 },
  };
  yield* (yield* Jobs).handOver(pair.accountId, [job], trees.deliveries.closingArrival(key));
});

/** After a plan of transfers: queues the program for each item of which nothing is still to come. */
export const queuePrograms = Effect.fnUntraced(function* (
  active: PairWriter,
  plan: QueuedPlan,
): Effect.fn.Return<{ isWaiting: boolean }, JobError, Jobs | Remote | RemoteTransfers | Links> {
  // The program may edit the files, which would keep them on put.io. So deletes go first, unless they are stuck.
  const open = plan.kept.filter((job) => job.type !== "delete" || job.state === "queued" || isRunning(job));
  const unfinishedKeys = [...open, ...plan.queue, ...remarksOn(plan)].map(({ key }) => key);
  const unfinishedItems = new Set(
    [...unfinishedKeys, ...(plan.running?.keys ?? []), ...(plan.running?.failedKeys ?? [])].map(topOf),
  );
  let isWaiting = false;
  for (const { key, hasLanded } of yield* active.trees.deliveries.arrivals) {
    if (unfinishedItems.has(key)) continue;
    if (!hasLanded && !(yield* lstatOrNull(yield* localPathOf(active, key)))) continue;
    if (yield* isWhole(active, key)) yield* queueProgram(active, key);
    else isWaiting = true;
  }
  return { isWaiting };
});
