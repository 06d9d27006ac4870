import { Context, Effect, Layer } from "effect";
import type { JobId } from "../../../shared/ids.ts";
import type { Batches } from "../../ledger/batches.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { Flags } from "../../ledger/flags.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { Gate } from "../../putio/gate.ts";
import { Changes } from "../../system/changes.ts";
import { listUnread } from "../upload/walker.ts";
import { Queue } from "./queue.ts";

/** Acts on these jobs, or with none given on the whole queue, and counts what changed. */
type Control = (ids?: ReadonlyArray<JobId>) => Effect.Effect<number, LedgerError>;

/** What a person can do to the queue. Each returns once the sockets and files of stopped jobs are closed. */
export class Controls extends Context.Service<
  Controls,
  {
    readonly pause: Control;
    readonly resume: Control;
    readonly retry: Control;
    readonly cancel: Control;
    /** Has each link that put.io is fetching looked at once. */
    readonly lookAtLinks: Effect.Effect<void, LedgerError>;
    readonly wake: Effect.Effect<void, LedgerError>;
  }
>()("putaway/Controls") {
  static readonly layer: Layer.Layer<Controls, never, Jobs | Batches | Flags | Queue | Gate | Changes> =
    Layer.effect(Controls, Effect.suspend(makeControls));
}

function makeControls() {
  return Effect.gen(function* () {
    const jobs = yield* Jobs;
    const withLedger = Effect.provideContext(yield* Effect.context<Jobs | Batches>());
    const flags = yield* Flags;
    const queue = yield* Queue;
    const gate = yield* Gate;
    const changes = yield* Changes;

    const stepEach = (ids: ReadonlyArray<JobId>, type: "PAUSE" | "RESUME" | "RETRY" | "CANCEL") =>
      Effect.map(
        Effect.forEach(ids, (id) => jobs.step(id, { type })),
        (transfers) => transfers.filter(Boolean).length,
      );

    const cancelAll = Effect.andThen(
      withLedger(listUnread),
      jobs.stepAll(["queued", "waiting", "offline", "held", "paused", "failed", "fetching"], {
        type: "CANCEL",
      }),
    ).pipe(queue.whileStopped);

    return Controls.of({
      // The row changes first, so that the slot it frees cannot start it again.
      pause: (ids) =>
        Effect.tap(
          ids ? stepEach(ids, "PAUSE") : Effect.map(flags.set("paused", true), Number),
          queue.stop(ids),
        ),

      // Lifting a pause on the whole queue leaves files that were paused one by one as they are.
      resume: Effect.fnUntraced(function* (ids) {
        if (ids) return yield* stepEach(ids, "RESUME");
        return (yield* flags.set("paused", false)) ? 1 : yield* jobs.stepAll(["paused"], { type: "RESUME" });
      }),

      retry: Effect.fnUntraced(function* (ids) {
        changes.personAsked();
        yield* gate.checkNow;
        return yield* ids
          ? stepEach(ids, "RETRY")
          : jobs.stepAll(["failed", "held", "waiting"], { type: "RETRY" });
      }),

      // Running jobs start over from their checkpoints, rather than wait for dead sockets to time out.
      wake: Effect.gen(function* () {
        changes.personAsked();
        yield* queue.whileStopped(gate.reconnect);
        yield* queue.revive;
      }),

      lookAtLinks: Effect.asVoid(jobs.stepAll(["fetching"], { type: "DUE" })),
      cancel: (ids) => (ids ? Effect.tap(stepEach(ids, "CANCEL"), queue.stop(ids)) : cancelAll),
    });
  });
}
