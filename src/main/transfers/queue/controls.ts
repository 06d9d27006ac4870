import { Context, Effect, Layer } from "effect";
import type { EngineRequest } from "../../../shared/channels.ts";
import type { GroupId, JobId } from "../../../shared/ids.ts";
import type { TransferState } from "../../../shared/transfer.ts";
import type { Batches } from "../../ledger/batches.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { Flags } from "../../ledger/flags.ts";
import { Groups } from "../../ledger/groups.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { Gate } from "../../putio/gate.ts";
import { Changes } from "../../system/changes.ts";
import { listUnread } from "../upload/walker.ts";
import { Queue } from "./queue.ts";

type Selection = EngineRequest<"queue.pause">;
type Order = "PAUSE" | "RESUME" | "RETRY" | "CANCEL";

/** Acts on these jobs and groups, or with none given on the whole queue, and counts what changed. */
type Control = (selection: Selection) => Effect.Effect<number, LedgerError>;

/** What a person can do to the queue. Each returns once the sockets and files of stopped jobs are closed. */
export class Controls extends Context.Service<
  Controls,
  {
    readonly pause: Control;
    readonly resume: Control;
    readonly retry: Control;
    readonly cancel: Control;
    readonly retryHeld: Effect.Effect<number, LedgerError>;
    /** Has each link that put.io is fetching looked at once. */
    readonly lookAtLinks: Effect.Effect<void, LedgerError>;
    readonly wake: Effect.Effect<void, LedgerError>;
  }
>()("putaway/Controls") {
  static readonly layer: Layer.Layer<
    Controls,
    never,
    Jobs | Groups | Batches | Flags | Queue | Gate | Changes
  > = Layer.effect(Controls, Effect.suspend(makeControls));
}

const pausable: ReadonlyArray<TransferState> = [
  "queued",
  "connecting",
  "sending",
  "verifying",
  "waiting",
  "offline",
  "held",
];
const retriable: ReadonlyArray<TransferState> = ["failed", "held", "waiting"];
const statesFor: Record<Order, ReadonlyArray<TransferState>> = {
  PAUSE: pausable,
  RESUME: ["paused"],
  RETRY: retriable,
  CANCEL: [...pausable, "paused", "failed", "fetching"],
};

const isWholeQueue = ({ ids, groups }: Selection) => ids === undefined && groups === undefined;

function makeControls() {
  return Effect.gen(function* () {
    const jobs = yield* Jobs;
    const withLedger = Effect.provideContext(yield* Effect.context<Jobs | Batches>());
    const groups = yield* Groups;
    const flags = yield* Flags;
    const queue = yield* Queue;
    const gate = yield* Gate;
    const changes = yield* Changes;

    const stepEach = Effect.fnUntraced(function* (ids: ReadonlyArray<JobId>, type: Order) {
      const transfers = yield* Effect.forEach(ids, (id) => jobs.step(id, { type }));
      // The row changes first, so that the slot it frees cannot start it again.
      if (type === "PAUSE" || type === "CANCEL") yield* queue.stop(ids);
      return transfers.filter(Boolean).length;
    });

    const stepGroup = Effect.fnUntraced(function* (id: GroupId, type: Order) {
      const stepAllIn = Effect.fnUntraced(function* (states: ReadonlyArray<TransferState>) {
        for (let [changed, after] = [0, 0]; ; ) {
          const page = yield* groups.jobsIn(id, states, after);
          const last = page.at(-1);
          if (last === undefined) return changed;
          changed += yield* stepEach(page, type);
          after = last;
        }
      });
      yield* groups.setStop(id, type === "PAUSE" || type === "CANCEL" ? type : null);
      const changed = yield* stepAllIn(statesFor[type]);
      // Files that were cancelled one by one do not come back with those that failed.
      return type === "RETRY" && changed === 0 ? yield* stepAllIn(["cancelled"]) : changed;
    });

    const stepSelected = Effect.fnUntraced(function* (selection: Selection, type: Order) {
      let changed = 0;
      for (const id of selection.groups ?? []) changed += yield* stepGroup(id, type);
      return changed + (yield* stepEach(selection.ids ?? [], type));
    });

    const cancelAll = Effect.andThen(
      withLedger(listUnread),
      jobs.stepAll(["queued", "waiting", "offline", "held", "paused", "failed", "fetching"], {
        type: "CANCEL",
      }),
    ).pipe(queue.whileStopped);

    return Controls.of({
      pause: (selection) =>
        isWholeQueue(selection)
          ? Effect.tap(Effect.map(flags.set("paused", true), Number), queue.stop())
          : stepSelected(selection, "PAUSE"),

      // Lifting a pause on the whole queue leaves files that were paused one by one as they are.
      resume: Effect.fnUntraced(function* (selection) {
        if (!isWholeQueue(selection)) return yield* stepSelected(selection, "RESUME");
        return (yield* flags.set("paused", false)) ? 1 : yield* jobs.stepAll(["paused"], { type: "RESUME" });
      }),

      retry: Effect.fnUntraced(function* (selection) {
        changes.personAsked();
        yield* gate.checkNow;
        return yield* isWholeQueue(selection)
          ? jobs.stepAll(retriable, { type: "RETRY" })
          : stepSelected(selection, "RETRY");
      }),

      // Running jobs start over from their checkpoints, rather than wait for dead sockets to time out.
      wake: Effect.gen(function* () {
        changes.personAsked();
        yield* queue.whileStopped(gate.reconnect);
        yield* queue.revive;
      }),

      retryHeld: Effect.suspend(() => {
        changes.personAsked();
        return jobs.stepAll(["held"], { type: "DUE" }, ({ hold }) => hold === "quota");
      }),

      lookAtLinks: Effect.asVoid(jobs.stepAll(["fetching"], { type: "DUE" })),
      cancel: (selection) => (isWholeQueue(selection) ? cancelAll : stepSelected(selection, "CANCEL")),
    });
  });
}
