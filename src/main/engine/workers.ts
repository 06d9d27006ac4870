import { Effect, Layer } from "effect";
import { Remote } from "../remote/remote.ts";
import { SyncWorkers } from "../sync/actions/run-action.ts";
import { Workers } from "../transfers/queue/attempt.ts";
import { makeSendWorker, type SendWorkerNeeds } from "../transfers/upload/send-worker.ts";

/** Hands each job to whoever does its kind. The queue sits below sync, so the two are joined here. */
export const workersLayer = (options: {
  readonly rehearsal: boolean;
}): Layer.Layer<Workers, never, SendWorkerNeeds | SyncWorkers> =>
  Layer.effect(
    Workers,
    Effect.gen(function* () {
      const send = yield* makeSendWorker(options);
      const sync = yield* SyncWorkers;
      const remote = yield* Remote;

      return Workers.of({
        run: (attempt) => {
          const { task } = attempt.job;
          return task.kind === "sync" ? sync.run(attempt, task.action) : send(attempt, task);
        },
        cleanUp: Effect.fnUntraced(function* ({ batchId, checkpoint, task }, save) {
          if (checkpoint)
            yield* Effect.andThen(remote.removeIfDamaged(checkpoint, save), remote.abandonUpload(checkpoint));
          if (task.kind === "sync") sync.lookAgain(batchId, task.action);
        }),
      });
    }),
  );
