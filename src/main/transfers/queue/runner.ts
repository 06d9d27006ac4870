import { Cause, Clock, Context, Effect, Layer, Option } from "effect";
import type { BatchId } from "../../../shared/ids.ts";
import type { TransferEvent } from "../../../shared/transfer-machine.ts";
import { Batches } from "../../ledger/batches.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { JobQueries } from "../../ledger/job-queries.ts";
import type { JobRecord } from "../../ledger/job-record.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { hasStatus } from "../../putio/errors.ts";
import { usualSlots } from "../../putio/gate.ts";
import { Session } from "../../putio/session.ts";
import { Blocked, isBlocked } from "../../system/blocked.ts";
import { reportUnexpected } from "../../system/unexpected.ts";
import type { JobError } from "../errors.ts";
import type { Ending } from "./attempt.ts";
import { type Attempt, Workers } from "./attempt.ts";
import { makeThrottle, type Throttle } from "./bandwidth.ts";
import { Meter } from "./meter.ts";
import { eventForError } from "./retry-policy.ts";
import { Streams } from "./streams.ts";
import { Tuning } from "./tuning.ts";

/** Runs one attempt at a job that the queue has started, and writes down how it ended. */
export class Runner extends Context.Service<
  Runner,
  { run(job: JobRecord, giveBackStream: () => void): Effect.Effect<void, LedgerError> }
>()("putaway/Runner") {
  static readonly layer: Layer.Layer<
    Runner,
    never,
    Jobs | JobQueries | Batches | Workers | Session | Meter | Streams | Tuning
  > = Layer.effect(Runner, Effect.suspend(makeRunner));
}

function makeRunner() {
  return Effect.gen(function* () {
    const jobs = yield* Jobs;
    const queries = yield* JobQueries;
    const batches = yield* Batches;
    const workers = yield* Workers;
    const session = yield* Session;
    const meter = yield* Meter;
    const streams = yield* Streams;
    const tuning = yield* Tuning;
    const clock = yield* Clock.Clock;

    const uploadThrottle = makeThrottle(clock, tuning.uploadLimit);
    const downloadThrottle = makeThrottle(clock, tuning.downloadLimit);
    const batchThrottles = new Map<BatchId, Throttle>();

    function throttleFor({ batchId, bytesPerSecond, task }: JobRecord): Throttle {
      const goesUp = (task.kind === "sync" ? task.action.type : task.kind) === "upload";
      if (bytesPerSecond === null) return goesUp ? uploadThrottle : downloadThrottle;
      const throttle = batchThrottles.get(batchId) ?? makeThrottle(clock, () => bytesPerSecond);
      batchThrottles.set(batchId, throttle);
      return throttle;
    }

    const attemptAt = (job: JobRecord, giveBackStream: () => void): Attempt => ({
      job,
      throttle: throttleFor(job),
      checkpoint: Effect.map(queries.get(job.id), (latest) => latest?.checkpoint ?? null),
      save: (checkpoint, options) => jobs.saveCheckpoint(job.id, checkpoint, options),
      measured: (size) => (size === job.size ? Effect.void : jobs.resize(job.id, size)),
      sendingFrom: Effect.fnUntraced(function* (offset) {
        meter.place(job.id, offset);
        yield* jobs.step(job.id, { type: "CONNECTED" });
        if (offset > 0) yield* jobs.confirm(job.id, offset);
      }),
      startOver: jobs.forgetProgress(job.id),
      confirmed: (bytes) => jobs.confirm(job.id, bytes),
      borrowStreams: (borrower) => streams.lendTo(borrower, job.concurrency),
      moved: (bytes) => meter.advance(job.id, bytes),
      leaveLine: giveBackStream,
      awaitsAnswer: () => {
        // In a narrower pool the gate has slots to spare, and would let more through than was asked for.
        if ((job.concurrency ?? streams.limit()) >= usualSlots) giveBackStream();
      },
      verifying: Effect.asVoid(jobs.step(job.id, { type: "SENT" })),
    });

    const recordEnding = Effect.fnUntraced(function* (job: JobRecord, ending: Ending) {
      if (ending.outcome === "dissolved") yield* jobs.dissolve(job.id);
      else if (ending.outcome === "fetching")
        yield* jobs.step(job.id, { type: "FETCHING", note: ending.note });
      else {
        const { outcome, note, ...delivery } = ending;
        yield* jobs.finish(job.id, { type: "FINISHED", outcome, note }, delivery);
      }
      meter.release(job.id, Math.max(job.size, meter.positionOf(job.id) ?? 0));
    });

    /** put.io asks for payment when the account is full, and when it has no plan at all. */
    const explainPayment = Effect.fnUntraced(function* (error: JobError) {
      const hasPlan = session.account()?.hasPlan && (yield* session.refresh).hasPlan;
      return yield* hasPlan ? error : new Blocked({ reason: "no-plan" });
    });
    const isAboutPayment = (error: JobError) =>
      hasStatus(402)(error) || (isBlocked(error, "no-space") && session.account()?.hasPlan === false);

    const work = (job: JobRecord, giveBackStream: () => void) =>
      session.pinned(
        Effect.fnUntraced(function* ({ userId }) {
          if (job.accountId === null) yield* batches.claim(userId);
          else if (job.accountId !== userId) return yield* new Blocked({ reason: "other-account" });
          const running = workers.run(attemptAt({ ...job, accountId: userId }, giveBackStream));
          yield* recordEnding(job, yield* Effect.catchIf(running, isAboutPayment, explainPayment));
        }),
      );

    function eventFor(job: JobRecord, cause: Cause.Cause<JobError>): Effect.Effect<TransferEvent> {
      if (Cause.hasInterruptsOnly(cause)) return Effect.succeed({ type: "INTERRUPTED" });
      const error = Cause.findErrorOption(cause);
      if (Option.isNone(error))
        return Effect.map(reportUnexpected(cause), (problem) => ({ type: "FAILED", problem }));
      const [now, signedIn] = [clock.currentTimeMillisUnsafe(), session.account() !== null];
      return Effect.succeed(
        eventForError(error.value, { job, now, signedIn, settleMillis: tuning.settleMillis() }),
      );
    }

    const recordFailure = Effect.fnUntraced(function* (job: JobRecord, cause: Cause.Cause<JobError>) {
      const event = yield* eventFor(job, cause);
      if (event.type === "DROPPED" || event.type === "FAILED") {
        yield* Effect.logWarning(`Job ${job.id} (${job.name}): ${event.problem.message}`);
      }
      const reached = meter.positionOf(job.id);
      if (event.type === "INTERRUPTED" && reached !== undefined)
        yield* Effect.ignore(jobs.noteReached(job.id, reached));
      meter.release(job.id);
      yield* jobs.step(job.id, event);
    });

    return Runner.of({
      run: (job, giveBackStream) =>
        Effect.uninterruptibleMask((restore) =>
          Effect.catchCause(restore(work(job, giveBackStream)), (cause) => recordFailure(job, cause)),
        ),
    });
  });
}
