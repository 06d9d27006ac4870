import { Effect, Layer } from "effect";
import { tryUnlink } from "../disk/calls.ts";
import { DownloadRecords } from "../ledger/download-records.ts";
import type { JobRecord } from "../ledger/job-record.ts";
import type { Credentials } from "../putio/credentials.ts";
import { Remote } from "../remote/remote.ts";
import type { ActionNeeds } from "../sync/actions/run-action.ts";
import { lookAgain, runAction } from "../sync/actions/run-action.ts";
import { runProgram } from "../sync/delivery/run-program.ts";
import { ActivePairs } from "../sync/pairs/active-pair.ts";
import type { PairList } from "../sync/pairs/pair-list.ts";
import { runDownload } from "../transfers/download/download-worker.ts";
import type { JobError } from "../transfers/errors.ts";
import { checksumOwnerOf } from "../transfers/links/bring-home.ts";
import { cancelLink } from "../transfers/links/cancel-link.ts";
import type { LinkNeeds } from "../transfers/links/link-worker.ts";
import { runLink } from "../transfers/links/link-worker.ts";
import type { Attempt, Ending } from "../transfers/queue/attempt.ts";
import { Workers } from "../transfers/queue/attempt.ts";
import { inTurn } from "../transfers/queue/turns.ts";
import { runSend } from "../transfers/upload/send-worker.ts";
import type { UploaderNeeds } from "../transfers/upload/uploader.ts";

type Needs = UploaderNeeds | LinkNeeds | ActionNeeds | PairList | Credentials;

function run(attempt: Attempt, options: { rehearsal: boolean }): Effect.Effect<Ending, JobError, Needs> {
  const { task } = attempt.job;
  switch (task.kind) {
    case "sync":
      return runAction(attempt, task.action);
    case "link":
    case "torrent":
      return runLink(attempt, task);
    case "download":
    case "download-tree":
      return runDownload(attempt, task, options);
    case "program":
      return runProgram(attempt, task);
    default:
      return runSend(attempt, task, options);
  }
}

const cleanUp = Effect.fnUntraced(function* (job: JobRecord, save: Attempt["save"]) {
  const { id, batchId, checkpoint, link, task } = job;
  const [remote, records] = [yield* Remote, yield* DownloadRecords];
  if (checkpoint)
    yield* Effect.andThen(remote.removeIfDamaged(checkpoint, save), remote.abandonUpload(checkpoint));
  for (const part of yield* records.partsOf(id)) yield* inTurn(part, tryUnlink(part));
  if (link) yield* Effect.andThen(records.dropChecksums(checksumOwnerOf(job)), cancelLink(job, link));
  const active = (yield* ActivePairs).get(batchId);
  // Its path can now be planned again.
  if (active && task.kind === "sync") lookAgain(active, task.action);
});

/** Hands each job to whoever does its kind. The queue sits below sync, so the two are joined here. */
export const workersLayer = (options: { readonly rehearsal: boolean }): Layer.Layer<Workers, never, Needs> =>
  Layer.effect(
    Workers,
    Effect.map(Effect.context<Needs>(), (services) => ({
      run: (attempt) => Effect.provideContext(run(attempt, options), services),
      cleanUp: (job, save) => Effect.provideContext(cleanUp(job, save), services),
    })),
  );
