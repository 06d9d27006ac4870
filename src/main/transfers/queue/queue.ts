import { Context, Effect, Fiber, FiberHandle, FiberMap, Latch, Layer, Option, Semaphore } from "effect";
import type { JobId } from "../../../shared/ids.ts";
import type { Account } from "../../../shared/status.ts";
import { Batches } from "../../ledger/batches.ts";
import { Database } from "../../ledger/database.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { Flags } from "../../ledger/flags.ts";
import { JobQueries } from "../../ledger/job-queries.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { Gate } from "../../putio/gate.ts";
import { Session } from "../../putio/session.ts";
import { Changes } from "../../system/changes.ts";
import { steadyMillis } from "../../system/steady-time.ts";
import { type AwaitSpaceNeeds, awaitSpace } from "../upload/await-space.ts";
import { readSent } from "../upload/walker.ts";
import { makeDueJobs } from "./due-jobs.ts";
import { makePicker } from "./picker.ts";
import { Runner } from "./runner.ts";
import { Streams } from "./streams.ts";

/** The bounded pool. It holds no list of its own: each free slot asks the ledger for the next job. */
export class Queue extends Context.Service<
  Queue,
  {
    /** Works through the jobs of this batch and later ones, until interrupted. */
    run(oldestBatch: number): Effect.Effect<never>;
    /** Stops these jobs, or all. Returns once their sockets and files are closed. */
    stop(ids?: ReadonlyArray<JobId>): Effect.Effect<void>;
    /** Stops every job and the walk, and starts none until `work` is done. */
    whileStopped<A, E>(work: Effect.Effect<A, E>): Effect.Effect<A, E>;
    /** Queues again what was waiting for the network, or ran out of attempts. */
    readonly revive: Effect.Effect<void, LedgerError>;
    /** Returns the next time the last running job ends. */
    readonly nextIdle: Effect.Effect<void>;
    /** Keeps a job from starting while something else works on what it left behind. */
    withhold<A, E>(id: JobId, work: Effect.Effect<A, E>): Effect.Effect<A, E>;
  }
>()("putaway/Queue") {
  static readonly layer: Layer.Layer<
    Queue,
    LedgerError,
    | Database
    | Jobs
    | JobQueries
    | Batches
    | Flags
    | Gate
    | Session
    | Changes
    | Runner
    | Streams
    | AwaitSpaceNeeds
  > = Layer.effect(Queue, Effect.suspend(makeQueue));
}

const ledgerRetryMillis = 15_000;

function makeQueue() {
  return Effect.gen(function* () {
    const database = yield* Database;
    const jobs = yield* Jobs;
    const batches = yield* Batches;
    const flags = yield* Flags;
    const gate = yield* Gate;
    const session = yield* Session;
    const changes = yield* Changes;
    const runner = yield* Runner;
    const withLedger = Effect.provideContext(yield* Effect.context<Jobs | Batches>());
    const streams = yield* Streams;
    const watchSpace = Effect.provideContext(awaitSpace, yield* Effect.context<AwaitSpaceNeeds>());

    const running = yield* FiberMap.make<JobId>();
    const walking = yield* FiberHandle.make();
    const picker = makePicker(yield* JobQueries, streams);
    const releaseDueJobs = makeDueJobs(jobs);
    const withheld = new Set<JobId>();
    const lock = Semaphore.makeUnsafe(1);
    const idle = Latch.makeUnsafe();

    const stop = (ids?: ReadonlyArray<JobId>) =>
      Effect.suspend(() => {
        const chosen = ids && new Set(ids);
        return Fiber.interruptAll(
          [...running].filter(([id]) => chosen?.has(id) ?? true).map(([, fiber]) => fiber),
        );
      });

    /** During a round a job can be marked as started and have no fiber yet, where `stop` would miss it. */
    const stopBetweenRounds = (ids?: ReadonlyArray<JobId>) => lock.withPermit(stop(ids));

    const stopEverything = Effect.andThen(FiberHandle.clear(walking), stop());

    /** Rows that say "running" with nothing behind them: the last owner died, or a commit failed. */
    const requeueOrphans = jobs.stepAll(["connecting", "sending", "verifying"], { type: "INTERRUPTED" });
    yield* requeueOrphans;

    const revive = Effect.gen(function* () {
      yield* jobs.stepAll(["failed"], { type: "RETRY" }, ({ retry }) => retry.reconnectPhase === "exhausted");
      yield* jobs.stepAll(["offline"], { type: "DUE" });
    });

    let wasOffline = false;
    /** A job can write "offline" just after the network came back, but only as it ends. */
    let mayHaveOfflineJobs = true;
    let admitted: Account["userId"] | null = null;

    /** Acts on the network or an account having come back, and says whether jobs may start. */
    const mayStart = Effect.gen(function* () {
      const account = session.account();
      const isPaused = yield* flags.has("paused");
      if (isPaused || session.state().state === "signed-out") yield* stop();
      const { state } = gate.state();
      if (wasOffline && state !== "offline") yield* revive;
      else if (state !== "offline" && mayHaveOfflineJobs) {
        mayHaveOfflineJobs = false;
        yield* jobs.stepAll(["offline"], { type: "DUE" });
      }
      wasOffline = state === "offline";

      if (account && account.userId !== admitted) {
        yield* stop();
        changes.personAsked();
        yield* batches.claim(account.userId);
        // These wait for a sign-in or for space, and no timer would end that.
        yield* jobs.stepAll(["held"], { type: "DUE" }, ({ retry }) => retry.nextRetryAt === null);
      }
      admitted = account?.userId ?? null;
      return account !== null && state === "open" && !isPaused;
    });

    const fill = Effect.fnUntraced(function* (oldestBatch: number) {
      const nextJob = yield* picker.forRound(oldestBatch, yield* FiberMap.size(running));
      for (let next = yield* nextJob; next; next = yield* nextJob) {
        const { job } = next;
        if (withheld.has(job.id) || FiberMap.hasUnsafe(running, job.id)) return;
        const most = job.concurrency ?? streams.limit();
        // Jobs give their stream back before they end. A slow disk or server must not let those pile up.
        if ((yield* FiberMap.size(running)) >= Math.max(streams.busy(), most) + most) return;
        yield* gate.allow(most);
        const transfer = yield* jobs.step(job.id, { type: "START" });
        if (!transfer) continue;
        const giveBack = streams.take();
        const leaveLane = next.start();
        // A ledger failure is on record as `trouble`, which the next round acts on.
        const fiber = yield* FiberMap.run(
          running,
          job.id,
          Effect.ignore(runner.run({ ...job, transfer }, giveBack)),
        );
        for (const observer of [giveBack, leaveLane, afterJob]) fiber.addObserver(observer);
      }
    });

    function afterJob(): void {
      mayHaveOfflineJobs = true;
      changes.notify();
      const [another] = running;
      if (!another && idle.openUnsafe()) idle.closeUnsafe();
    }

    const startWalking = Effect.fnUntraced(function* (oldestBatch: number) {
      if (Option.isSome(FiberHandle.getUnsafe(walking))) return;
      const fiber = yield* FiberHandle.run(walking, Effect.ignore(withLedger(readSent(oldestBatch))));
      fiber.addObserver(changes.notify);
    });

    /** One look at everything. Gives the time of the next look, if only a timer can prompt it. */
    const round = Effect.fnUntraced(function* (oldestBatch: number) {
      const trouble = database.trouble();
      if (trouble) return yield* trouble;
      if (yield* batches.hasUnread(oldestBatch)) yield* startWalking(oldestBatch);
      if (!(yield* mayStart)) return null;
      const began = yield* steadyMillis;
      const wait = yield* releaseDueJobs;
      yield* fill(oldestBatch);
      streams.balance();
      return wait === null ? null : began + wait;
    });

    const recover = Effect.gen(function* () {
      yield* stopEverything;
      yield* Effect.logError(`The ledger failed (${database.trouble()?.code})`);
      yield* Effect.sleep(ledgerRetryMillis);
      database.clearTrouble();
      admitted = null;
      mayHaveOfflineJobs = true;
      yield* Effect.ignore(requeueOrphans);
      return null;
    });

    const run = Effect.fnUntraced(
      function* (oldestBatch: number) {
        const nextChange = yield* changes.subscribe;
        yield* Effect.forkScoped(watchSpace);
        for (;;) {
          const nextDue = yield* Effect.catch(lock.withPermit(round(oldestBatch)), () => recover);
          if (nextDue === null) yield* nextChange;
          else yield* Effect.timeoutOption(nextChange, Math.max(0, nextDue - (yield* steadyMillis)));
        }
      },
      Effect.scoped,
      Effect.ensuring(stopEverything),
    );

    return Queue.of({
      run,
      stop: stopBetweenRounds,
      whileStopped: (work) => lock.withPermit(Effect.andThen(stopEverything, work)),
      revive,
      nextIdle: idle.await,
      withhold: (id, work) =>
        Effect.acquireUseRelease(
          Effect.sync(() => withheld.add(id)),
          () => Effect.andThen(stopBetweenRounds([id]), work),
          () => Effect.sync(() => withheld.delete(id) && changes.notify()),
        ),
    });
  });
}
