import { join } from "node:path";
import { Context, Effect, Layer } from "effect";
import type { BatchId, JobId } from "../../../shared/ids.ts";
import type { Pair } from "../../../shared/pair.ts";
import { joinRemote } from "../../../shared/remote-path.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { type OpenJob, SyncJobs } from "../../ledger/sync-jobs.ts";
import type { Action } from "../../ledger/sync-record.ts";
import { Queue } from "../../transfers/queue/queue.ts";
import { nameOf, parentOf } from "../keys.ts";
import { isStructural } from "../planner/operation.ts";

type Work = Effect.Effect<void, LedgerError>;

/** Puts a pair's actions into the queue, and takes them out again. */
export class PairJobs extends Context.Service<
  PairJobs,
  {
    enqueue(pair: Pair, batch: BatchId, actions: ReadonlyArray<Action>): Work;
    /** Stops and removes these. One that has left something on put.io stays, cancelled, until that is tidied. */
    withdraw(jobs: ReadonlyArray<{ id: JobId }>): Work;
    /** For a pair that stops running. Only uploads that have begun, or are timing a changing file, are kept, paused. */
    suspend(batch: BatchId): Work;
    /** Gives paused, failed and cancelled jobs another go. */
    revive(batch: BatchId, which: ReadonlyArray<OpenJob["state"]>): Work;
  }
>()("putaway/PairJobs") {
  static readonly layer: Layer.Layer<PairJobs, never, Jobs | SyncJobs | Queue> = Layer.effect(
    PairJobs,
    Effect.suspend(makePairJobs),
  );
}

const pageSize = 250;

/** Below anything that a person sent. Folders are made ahead of the files that need them. */
const priorityOf = (action: Action): number =>
  isStructural(action) ? 0 : action.type === "make-folder" ? -1 : -2;

/** Where a job for this key is shown to be. */
export const placeOf = (pair: Pair, key: string): { localPath: string; remoteFolder: string } => ({
  localPath: join(pair.local, key),
  remoteFolder: joinRemote(pair.remote, parentOf(key)),
});

const jobFor = (pair: Pair, action: Action) => ({
  ...placeOf(pair, action.key),
  ...(action.type === "start-transfer" && { remoteFolder: pair.remote }),
  task: { kind: "sync" as const, action },
  syncKey: action.key,
  priority: priorityOf(action),
  name: nameOf(action.key),
  size: action.type === "upload" ? action.size : action.type === "download" ? action.node.size : 0,
});

function inPages<A>(items: ReadonlyArray<A>, work: (page: ReadonlyArray<A>) => Work): Work {
  const starts = Array.from({ length: Math.ceil(items.length / pageSize) }, (_, page) => page * pageSize);
  return Effect.forEach(starts, (start) => work(items.slice(start, start + pageSize)), { discard: true });
}

function makePairJobs() {
  return Effect.gen(function* () {
    const jobs = yield* Jobs;
    const syncJobs = yield* SyncJobs;
    const queue = yield* Queue;

    /** Drops those that have not begun, and stops the rest with this event. */
    const stopWith = (type: "CANCEL" | "PAUSE", open: ReadonlyArray<{ id: JobId }>) =>
      inPages(
        open.map(({ id }) => id),
        Effect.fnUntraced(function* (ids) {
          const begun = yield* jobs.dropUnbegun(ids);
          for (const id of begun) yield* jobs.step(id, { type });
          yield* queue.stop(begun);
          yield* jobs.dropUnbegun(begun);
        }),
      );

    return PairJobs.of({
      enqueue: (pair, batch, actions) =>
        inPages(actions, (page) =>
          jobs.addPlanned(
            batch,
            page.map((action) => jobFor(pair, action)),
          ),
        ),
      withdraw: (open) => stopWith("CANCEL", open),
      suspend: Effect.fnUntraced(function* (batch) {
        const open = yield* syncJobs.open(batch);
        const restless = open.flatMap(({ id, isRestless }) => (isRestless ? [id] : []));
        for (const id of restless) yield* jobs.step(id, { type: "PAUSE" });
        yield* stopWith(
          "PAUSE",
          open.filter(({ isRestless }) => !isRestless),
        );
        yield* queue.stop(restless);
      }),
      revive: Effect.fnUntraced(function* (batch, which) {
        for (const job of yield* syncJobs.open(batch)) {
          if (!which.includes(job.state)) continue;
          if (job.state === "cancelled") yield* jobs.dropUnbegun([job.id]);
          else yield* jobs.step(job.id, { type: job.state === "paused" ? "RESUME" : "RETRY" });
        }
      }),
    });
  });
}
