import { Effect } from "effect";
import { joinRemote } from "../../../shared/remote-path.ts";
import type { Task } from "../../ledger/job-record.ts";
import { Remote } from "../../remote/remote.ts";
import { Blocked } from "../../system/blocked.ts";
import { type JobError, notes } from "../errors.ts";
import { type Attempt, type Finish, finishOf } from "../queue/attempt.ts";
import { rehearseFile, sendFile } from "./sent-files.ts";
import type { UploaderNeeds } from "./uploader.ts";
import { readTree } from "./walker.ts";

/** Runs a job for a file or folder that a person sent. A rehearsal reports the same results and changes nothing on put.io. */
export const runSend = Effect.fnUntraced(function* (
  attempt: Attempt,
  task: Task & { kind: "upload" | "make-folder" | "read-folder" | "unsendable" },
  { rehearsal }: { rehearsal: boolean },
): Effect.fn.Return<Finish, JobError, UploaderNeeds> {
  const { job } = attempt;
  const { ensureFolder } = yield* Remote;
  switch (task.kind) {
    case "upload":
      return yield* (rehearsal ? rehearseFile : sendFile)(attempt, task.onConflict);
    case "make-folder":
    case "read-folder": {
      if (task.kind === "read-folder")
        yield* readTree(
          { batchId: job.batchId, onConflict: task.onConflict, folder: job, again: true },
          job,
          0,
        );
      // If it has turned out to be empty, no other job would make it.
      const fileId = rehearsal ? null : yield* ensureFolder(joinRemote(job.remoteFolder, job.name));
      return { ...finishOf(attempt, "folder"), fileId };
    }
    case "unsendable":
      return task.reason === "symlink" || task.reason === "special"
        ? finishOf(attempt, "skipped", notes[task.reason])
        : yield* new Blocked({ reason: task.reason });
  }
});
