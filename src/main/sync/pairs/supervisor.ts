import { Cause, Context, Effect, FiberHandle, FiberMap, Layer, Semaphore } from "effect";
import type { PairId } from "../../../shared/ids.ts";
import type { Pair, PairStatus } from "../../../shared/pair.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { JobQueries } from "../../ledger/job-queries.ts";
import { emptyReport, PairStates } from "../../ledger/pair-states.ts";
import { SyncJobs } from "../../ledger/sync-jobs.ts";
import { Session } from "../../putio/session.ts";
import { Changes } from "../../system/changes.ts";
import { makeKeyedLock } from "../../system/keyed-lock.ts";
import { reportUnexpected } from "../../system/unexpected.ts";
import { suspendJobs, withdrawAll } from "../actions/pair-jobs.ts";
import { policyOf } from "../planner/policy.ts";
import { followRemoteChanges } from "../watch/change-feed.ts";
import { PairList } from "./pair-list.ts";
import { type PairControl, type PairLoopNeeds, runPair } from "./pair-loop.ts";
import { pairStatusOf } from "./pair-status.ts";

/** Runs a loop for each pair in the settings, and starts and stops them as the settings change. */
export class Supervisor extends Context.Service<
  Supervisor,
  {
    /** Call before the queue runs: jobs from the last run must not start before their pair has been checked. */
    readonly clearLastRun: Effect.Effect<void, LedgerError>;
    run(options: { watches: boolean }): Effect.Effect<never>;
    /** Returns once the running loops match the settings. */
    readonly catchUp: Effect.Effect<void>;
    /** Does work on a pair while neither its loop nor its jobs run. A full pass follows. Such work takes turns. */
    whileStopped<A, E, R>(id: PairId, work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R>;
    /** For one pair, or all. */
    request(what: NonNullable<PairControl["request"]>, id?: PairId): void;
    /** Returns when the scans that are running have ended. Never, if there are none. */
    readonly scansEnd: Effect.Effect<void>;
    readonly statuses: Effect.Effect<ReadonlyArray<PairStatus>, LedgerError>;
  }
>()("putaway/Supervisor") {
  static readonly layer: Layer.Layer<Supervisor, never, PairList | PairLoopNeeds> = Layer.effect(
    Supervisor,
    Effect.suspend(makeSupervisor),
  );
}

const restartMillis = 15_000;

const aboutToScan = (): PairControl => ({ phase: "scanning", watchProblem: null, request: "full-pass" });

function makeSupervisor() {
  return Effect.gen(function* () {
    const list = yield* PairList;
    const states = yield* PairStates;
    const syncJobs = yield* SyncJobs;
    const queries = yield* JobQueries;
    const session = yield* Session;
    const changes = yield* Changes;
    const services = yield* Effect.context<PairLoopNeeds>();

    const loops = yield* FiberMap.make<PairId>();
    const feed = yield* FiberHandle.make();
    const running = new Map<PairId, { readonly settings: string; readonly control: PairControl }>();
    const lock = Semaphore.makeUnsafe(1);
    const stopped = new Set<PairId>();
    const inTurn = makeKeyedLock<PairId>();
    let options: { watches: boolean } | null = null;

    const keepRunning = (pair: Pair, control: PairControl, { watches }: { watches: boolean }) =>
      Effect.scoped(runPair(pair, control, { watches })).pipe(
        // The queue reports a ledger that cannot be written. The pair starts again from a full scan.
        Effect.catch(() => Effect.void),
        Effect.catchDefect(
          Effect.fnUntraced(function* (defect) {
            const problem = yield* reportUnexpected(Cause.die(defect));
            yield* Effect.ignore(
              Effect.flatMap(states.open(pair), ({ batchId, report }) =>
                states.setReport(batchId, { ...report, problem }),
              ),
            );
          }),
        ),
        Effect.tap(Effect.sync(() => Object.assign(control, { phase: "waiting" }))),
        Effect.andThen(Effect.sleep(restartMillis)),
        Effect.forever,
        Effect.provideContext(services),
      );

    const catchUp = Effect.gen(function* () {
      if (!options) return;
      const wanted = new Map(
        list
          .current()
          .flatMap((pair) => (pair.paused || stopped.has(pair.id) ? [] : [[pair.id, pair] as const])),
      );
      for (const [id, { settings }] of running) {
        if (settings === JSON.stringify(wanted.get(id))) continue;
        yield* FiberMap.remove(loops, id);
        running.delete(id);
      }
      for (const [id, pair] of wanted) {
        if (running.has(id)) continue;
        const control = aboutToScan();
        running.set(id, { settings: JSON.stringify(pair), control });
        yield* FiberMap.run(loops, id, keepRunning(pair, control, options));
      }
      const needsFeed =
        options.watches &&
        session.account() !== null &&
        [...wanted.values()].some((pair) => policyOf(pair).writes.local);
      if (needsFeed)
        yield* FiberHandle.run(feed, Effect.provideContext(followRemoteChanges, services), {
          onlyIfMissing: true,
        });
      else yield* FiberHandle.clear(feed);
    }).pipe(lock.withPermits(1));

    const whileStopped: Supervisor["Service"]["whileStopped"] = (id, work) => {
      const [stop, start] = [Effect.sync(() => stopped.add(id)), Effect.sync(() => stopped.delete(id))];
      return inTurn(
        id,
        Effect.acquireUseRelease(
          Effect.andThen(stop, catchUp),
          () => work,
          () => Effect.andThen(start, catchUp),
        ),
      );
    };

    const clearLastRun = Effect.gen(function* () {
      const known = yield* Effect.forEach(list.current(), states.find);
      for (const batch of yield* syncJobs.batches) {
        if (known.some((state) => state?.batchId === batch)) yield* suspendJobs(batch);
        else yield* withdrawAll(batch);
      }
      yield* states.dropDisowned;
    }).pipe(Effect.provideContext(services));

    const run = Effect.fnUntraced(function* (wanted: { watches: boolean }) {
      options = wanted;
      const nextChange = yield* changes.subscribe;
      for (let seen: unknown[] = []; ; yield* nextChange) {
        const facts = [list.current(), session.account() === null];
        if (facts.some((fact, index) => fact !== seen[index])) yield* catchUp;
        seen = facts;
      }
    }, Effect.scoped);

    const statusOf = Effect.fnUntraced(function* (pair: Pair) {
      const state = yield* states.find(pair);
      const totals = state ? yield* queries.totals(state.batchId) : null;
      const control = options && stopped.has(pair.id) ? aboutToScan() : running.get(pair.id)?.control;
      return pairStatusOf(pair, state?.report ?? emptyReport, totals, control);
    });

    return Supervisor.of({
      clearLastRun,
      run,
      catchUp,
      whileStopped,
      request: (what, id) => {
        for (const [pairId, { control }] of running)
          if ((id ?? pairId) === pairId && control.request !== "full-pass") control.request = what;
        changes.notify();
      },
      scansEnd: Effect.gen(function* () {
        const isScanning = () => [...running.values()].some(({ control }) => control.phase === "scanning");
        if (!isScanning()) return yield* Effect.never;
        const nextChange = yield* changes.subscribe;
        while (isScanning()) yield* nextChange;
      }).pipe(Effect.scoped),
      statuses: Effect.suspend(() => Effect.forEach(list.current(), statusOf)),
    });
  });
}
