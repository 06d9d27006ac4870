import { Effect } from "effect";
import type { LedgerError } from "../../ledger/errors.ts";
import type { JobQueries, Lane } from "../../ledger/job-queries.ts";
import type { JobRecord } from "../../ledger/job-record.ts";
import { makeLaneOrder } from "./lanes.ts";
import type { Streams } from "./streams.ts";
import { evenedOut, keptFree } from "./width.ts";

interface Picked {
  readonly job: JobRecord;
  /** Counts it as running, until what this gives is called. */
  start(): () => void;
}

/** Decides which queued job goes next, and whether the pool has room for it. */
interface Picker {
  /** Gives an effect to run for each job of one filling of the pool. */
  forRound(
    oldestBatch: number,
    runningJobs: number,
  ): Effect.Effect<Effect.Effect<Picked | undefined, LedgerError>, LedgerError>;
}

/** From this size a pair's file takes long enough to keep others waiting. */
const lastingBytes = 1024 * 1024;

export function makePicker(queries: JobQueries["Service"], streams: Streams["Service"]): Picker {
  const order = makeLaneOrder();
  /** The work since the queue was last idle, and the batch or lane that began it. */
  let burst: { beganBy: number | null; takenBefore: number } = { beganBy: null, takenBefore: 0 };

  function hasRoom(job: JobRecord, lane: Lane | null, evenWidth: number): boolean {
    const [busy, most] = [streams.busy(), job.concurrency ?? streams.limit()];
    if (busy + (lane && job.size >= lastingBytes ? keptFree(most) : 0) >= most) return false;
    const origin = lane?.priority ?? job.batchId;
    burst.beganBy ??= origin;
    // What comes later is not held back for the sake of earlier work's rounds.
    return busy < evenWidth || origin !== burst.beganBy || job.concurrency !== null;
  }

  const pick = Effect.fnUntraced(function* (oldestBatch: number, evenWidth: number) {
    const pool = { oldestBatch, concurrency: streams.limit() };
    const sent = yield* queries.next(
      { lowest: Math.max(1, oldestBatch), highest: Number.MAX_SAFE_INTEGER },
      pool,
    );
    if (sent) return hasRoom(sent, null, evenWidth) ? { job: sent, start: () => () => {} } : undefined;
    if (oldestBatch > 0 || streams.busy() >= pool.concurrency) return undefined;
    for (const lane of order.sort(yield* queries.lanes)) {
      const job = yield* queries.next({ lowest: lane.priority, highest: lane.priority }, pool);
      if (job && hasRoom(job, lane, evenWidth)) return { job, start: () => order.started(lane) };
    }
    return undefined;
  });

  return {
    forRound: Effect.fnUntraced(function* (oldestBatch, runningJobs) {
      const { queued } = yield* queries.totals();
      if (queued.files === 0) return Effect.undefined;
      if (runningJobs === 0) burst = { beganBy: null, takenBefore: streams.taken() };
      // By all the files since the queue was last idle, so that the width holds from one round to the next.
      const files = streams.taken() - burst.takenBefore + queued.files;
      const evenWidth = evenedOut(streams.limit(), { files, meanBytes: queued.bytes / queued.files });
      return Effect.suspend(() => pick(oldestBatch, evenWidth));
    }),
  };
}
