import { Effect } from "effect";
import { joinRemote } from "../../../shared/remote-path.ts";
import type { Task } from "../../ledger/job-record.ts";
import { Links } from "../../putio/links.ts";
import { Remote } from "../../remote/remote.ts";
import { Blocked } from "../../system/blocked.ts";
import type { JobError } from "../errors.ts";
import { Torrents } from "../links/torrents.ts";
import { notes } from "../localize.ts";
import type { Attempt, Finish } from "../queue/attempt.ts";
import { SentFiles } from "./sent-files.ts";
import { Walker } from "./walker.ts";

export type SendWorkerNeeds = SentFiles | Remote | Walker | Links | Torrents;

type SendWorker = (
  attempt: Attempt,
  task: Exclude<Task, { kind: "sync" }>,
) => Effect.Effect<Finish, JobError>;

/** Runs the jobs for what people send. A rehearsal reports the same results and changes nothing on put.io. */
export const makeSendWorker = Effect.fnUntraced(function* (options: {
  readonly rehearsal: boolean;
}): Effect.fn.Return<SendWorker, never, SendWorkerNeeds> {
  const sentFiles = yield* SentFiles;
  const remote = yield* Remote;
  const walker = yield* Walker;
  const links = yield* Links;
  const torrents = yield* Torrents;

  const addLink = Effect.fnUntraced(function* ({ job }: Attempt): Effect.fn.Return<Finish, JobError> {
    const isNew = (yield* links.add(job.localPath, yield* remote.ensureFolder(job.remoteFolder))) === "added";
    const delivery = { fileId: null, crc32: null, name: job.name };
    return {
      ...delivery,
      outcome: isNew ? "transferred" : "skipped",
      note: isNew ? null : notes.alreadyAdded,
    };
  });

  return (attempt, task) => {
    const { job } = attempt;
    const { name } = job;
    const folderDone: Finish = { outcome: "folder", note: null, fileId: null, crc32: null, name };
    const makeFolder = options.rehearsal
      ? Effect.succeed(folderDone)
      : Effect.suspend(() =>
          Effect.map(remote.ensureFolder(joinRemote(job.remoteFolder, name)), (fileId) => ({
            ...folderDone,
            fileId,
          })),
        );
    switch (task.kind) {
      case "upload":
        return (options.rehearsal ? sentFiles.rehearse : sentFiles.upload)(attempt, task.onConflict);
      case "link":
        return addLink(attempt);
      case "torrent":
        return Effect.flatMap(remote.ensureFolder(job.remoteFolder), (folder) =>
          torrents.start(attempt, job.localPath, folder),
        );
      case "make-folder":
        return makeFolder;
      case "read-folder":
        // If it turns out to be empty, no other job would make it.
        return Effect.andThen(
          walker.readTree({ batchId: job.batchId, onConflict: task.onConflict, again: true }, job),
          makeFolder,
        );
      case "unsendable":
        return task.reason === "symlink" || task.reason === "special"
          ? Effect.succeed({ ...folderDone, outcome: "skipped", note: notes[task.reason] })
          : Effect.fail(new Blocked({ reason: task.reason }));
    }
  };
});
