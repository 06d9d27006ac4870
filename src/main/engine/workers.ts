import { Effect, Layer } from "effect";
import { Leftovers } from "../remote/abandon-upload.ts";
import { RemoteFolders } from "../remote/folders.ts";
import { SyncWorkers } from "../sync/actions/run-action.ts";
import { Workers } from "../transfers/queue/attempt.ts";
import { Quota } from "../transfers/upload/quota.ts";
import { makeSendWorker, type SendWorkerNeeds } from "../transfers/upload/send-worker.ts";

/** Hands each job to whoever does its kind. The queue sits below sync, so the two are joined here. */
export const workersLayer = (options: {
  readonly rehearsal: boolean;
}): Layer.Layer<Workers, never, SendWorkerNeeds | SyncWorkers | Leftovers | Quota> =>
  Layer.effect(
    Workers,
    Effect.gen(function* () {
      const send = yield* makeSendWorker(options);
      const sync = yield* SyncWorkers;
      const leftovers = yield* Leftovers;
      const folders = yield* RemoteFolders;
      const quota = yield* Quota;

      return Workers.of({
        run: (attempt) => {
          const { task } = attempt.job;
          return task.kind === "sync" ? sync.run(attempt, task.action) : send(attempt, task);
        },
        cleanUp: (job, save) => {
          const { checkpoint, task } = job;
          const tidy = checkpoint
            ? Effect.andThen(leftovers.removeIfDamaged(checkpoint, save), leftovers.abandon(checkpoint))
            : Effect.void;
          return task.kind === "sync" ? sync.cleanUp(job, task.action, tidy) : tidy;
        },
        forget: () => {
          folders.forget();
          quota.forget();
        },
      });
    }),
  );
