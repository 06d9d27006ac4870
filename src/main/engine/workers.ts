import { Effect, Layer } from "effect";
import { Remote } from "../remote/remote.ts";
import { type ActionNeeds, lookAgain, runAction } from "../sync/actions/run-action.ts";
import { ActivePairs } from "../sync/pairs/active-pair.ts";
import { Workers } from "../transfers/queue/attempt.ts";
import { runSend, type SendNeeds } from "../transfers/upload/send-worker.ts";

/** Hands each job to whoever does its kind. The queue sits below sync, so the two are joined here. */
export const workersLayer = (options: {
  readonly rehearsal: boolean;
}): Layer.Layer<Workers, never, SendNeeds | ActionNeeds> =>
  Layer.effect(
    Workers,
    Effect.gen(function* () {
      const withServices = Effect.provideContext(yield* Effect.context<SendNeeds | ActionNeeds>());
      const remote = yield* Remote;
      const pairs = yield* ActivePairs;

      return Workers.of({
        run: (attempt) => {
          const { task } = attempt.job;
          return task.kind === "sync"
            ? withServices(runAction(attempt, task.action))
            : withServices(runSend(attempt, task, options));
        },
        cleanUp: Effect.fnUntraced(function* ({ batchId, checkpoint, task }, save) {
          if (checkpoint)
            yield* Effect.andThen(remote.removeIfDamaged(checkpoint, save), remote.abandonUpload(checkpoint));
          const active = pairs.get(batchId);
          // Its path can now be planned again.
          if (active && task.kind === "sync") lookAgain(active, task.action);
        }),
      });
    }),
  );
