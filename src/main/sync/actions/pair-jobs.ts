import { join } from "node:path";
import { Array as Arrays, Effect } from "effect";
import type { BatchId, JobId } from "../../../shared/ids.ts";
import type { Pair } from "../../../shared/pair.ts";
import { joinRemote } from "../../../shared/remote-path.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { lanePriority } from "../../ledger/priorities.ts";
import { type OpenJob, SyncJobs } from "../../ledger/sync-jobs.ts";
import type { Action } from "../../ledger/sync-record.ts";
import { Queue } from "../../transfers/queue/queue.ts";
import { nameOf, parentOf } from "../keys.ts";
import type { PairView } from "../pairs/active-pair.ts";
import { isStructural } from "../planner/operation.ts";

export type JobsNeeds = Jobs | SyncJobs | Queue;
type Work = Effect.Effect<void, LedgerError, JobsNeeds>;

const pageSize = 250;

/** Where a job for this key is shown to be. */
export const placeOf = (pair: Pair, key: string): { localPath: string; remoteFolder: string } => ({
  localPath: join(pair.local, key),
  remoteFolder: joinRemote(pair.remote, parentOf(key)),
});

const jobFor = (pair: Pair, action: Action, lane: number) => ({
  ...placeOf(pair, action.key),
  ...(action.type === "start-transfer" && { remoteFolder: pair.remote }),
  task: { kind: "sync" as const, action },
  syncKey: action.key,
  priority: lanePriority(lane, { isReshaping: isStructural(action) }),
  name: nameOf(action.key),
  size: "size" in action ? action.size : action.type === "download" ? action.node.size : 0,
});

/** They start in this order. Those of one `lane`, which is the ledger's revision at their plan, take turns with others. */
export const enqueue = (
  { pair, batchId }: Pick<PairView, "pair" | "batchId">,
  lane: number,
  actions: ReadonlyArray<Action>,
): Work =>
  Effect.gen(function* () {
    for (const page of Arrays.chunksOf(actions, pageSize))
      yield* (yield* Jobs).addPlanned(
        batchId,
        page.map((action) => jobFor(pair, action, lane)),
      );
  });

/** Drops those that have not begun, and stops the rest with this event. */
const stopWith = Effect.fnUntraced(function* (type: "CANCEL" | "PAUSE", open: ReadonlyArray<{ id: JobId }>) {
  const jobs = yield* Jobs;
  for (const page of Arrays.chunksOf(open, pageSize)) {
    const begun = yield* jobs.dropUnbegun(page.map(({ id }) => id));
    for (const id of begun) yield* jobs.step(id, { type });
    yield* (yield* Queue).stop(begun);
    yield* jobs.dropUnbegun(begun);
  }
});

/** Stops and removes these. One that has left something on put.io stays, cancelled, until that is cleaned up. */
export const withdraw = (jobs: ReadonlyArray<{ id: JobId }>): Work => stopWith("CANCEL", jobs);

/** For a pair that is gone. */
export const withdrawAll = (batch: BatchId): Work =>
  SyncJobs.use(({ forEachPage }) => forEachPage(batch, withdraw));

/** For a pair that stops running. Only uploads that have begun, or are timing a changing file, are kept, paused. */
export const suspendJobs = (batch: BatchId): Work =>
  SyncJobs.use(({ forEachPage }) =>
    forEachPage(
      batch,
      Effect.fnUntraced(function* (open) {
        const changing = open.flatMap(({ id, isChanging }) => (isChanging ? [id] : []));
        const others = open.filter(({ isChanging }) => !isChanging);
        for (const id of changing) yield* (yield* Jobs).step(id, { type: "PAUSE" });
        yield* stopWith("PAUSE", others);
        yield* (yield* Queue).stop(changing);
      }),
    ),
  );

/** Gives paused, failed or cancelled jobs another go. */
export const reviveJobs = (batch: BatchId, which: ReadonlyArray<OpenJob["state"]>): Work =>
  SyncJobs.use(({ forEachPage }) =>
    forEachPage(
      batch,
      Effect.fnUntraced(function* (open) {
        const jobs = yield* Jobs;
        for (const { id, state } of open.filter(({ state }) => which.includes(state)))
          yield* state === "cancelled"
            ? jobs.dropUnbegun([id])
            : jobs.step(id, { type: state === "paused" ? "RESUME" : "RETRY" });
      }),
    ),
  );
