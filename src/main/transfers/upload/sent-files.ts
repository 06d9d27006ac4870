import { Effect } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import type { OnConflict } from "../../../shared/job.ts";
import { Disk } from "../../disk/disk.ts";
import { identityOf } from "../../disk/identity.ts";
import { openSource, type SourceFile } from "../../disk/source-file.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { Remote } from "../../remote/remote.ts";
import { Blocked } from "../../system/blocked.ts";
import { isPassing } from "../../system/local-error.ts";
import type { JobError } from "../errors.ts";
import type { Attempt, Finish } from "../queue/attempt.ts";
import { beginWaiting, openToSend, waitOf } from "./growing-file.ts";
import { decidePlacement, type Placement } from "./placement.ts";
import { smallFileBytes } from "./send-content.ts";
import { finishWithoutSending, type UploaderNeeds, uploadFile } from "./uploader.ts";

type SendFile = (attempt: Attempt, onConflict: OnConflict) => Effect.Effect<Finish, JobError, UploaderNeeds>;

/** The part of this file that the job sent earlier, unless someone has changed or moved it since. */
const partIn = Effect.fnUntraced(function* ({ job }: Attempt, parentId: FileId) {
  const part = waitOf(job)?.part;
  const file = part ? yield* (yield* Remote).get(part.id) : null;
  return part && file?.parentId === parentId && (file.crc32 ?? part.crc32) === part.crc32 ? file : null;
});

/** A file that is sent again from where it was moved to goes on with the upload that began at its old path. */
const withEarlierUpload = Effect.fnUntraced(function* (attempt: Attempt, source: SourceFile) {
  const { job } = attempt;
  if (job.checkpoint || source.size <= smallFileBytes) return attempt;
  const { existsSync } = yield* Disk;
  const checkpoint = yield* (yield* Jobs).inherit(
    job,
    identityOf(source.stats()),
    (path) => !existsSync(path),
  );
  return { ...attempt, job: { ...job, checkpoint } };
});

/** Uploads a file that a person sent: to a folder given by its path, under their rule for taken names. */
export const sendFile: SendFile = Effect.fnUntraced(function* (attempt, onConflict) {
  const { job, save } = attempt;
  const remote = yield* Remote;
  // The job is about to fail, and may never run again to remove its temporary file.
  const giveUp = (error: JobError) =>
    job.checkpoint && error._tag === "LocalError" && !isPassing(error)
      ? remote.abandonIfArrived(job.checkpoint, save)
      : Effect.void;
  const source = yield* Effect.tapError(
    openToSend(attempt, job.localPath, { followLink: true, mayGrow: true }),
    giveUp,
  );
  const parentId = yield* remote.ensureFolder(job.remoteFolder);
  const finish = yield* uploadFile({
    attempt: yield* withEarlierUpload(attempt, source),
    source,
    parentId,
    mayReplace: onConflict === "replace" || waitOf(job)?.part !== undefined,
    insistsOnName: false,
    readsBack: false,
    place: Effect.fnUntraced(function* (refused) {
      const part = refused ? null : yield* partIn(attempt, parentId);
      if (part) return { action: "send", name: part.name, replaces: [part] } as const;
      return yield* decidePlacement({ job, parentId, source, onConflict, refused });
    }),
  });
  const { outcome, fileId: id, crc32 } = finish;
  if (id === null || crc32 === null || !(yield* source.hasGrown)) return finish;

  // Not done until all of it is there. A copy that was there already is not ours to replace.
  yield* beginWaiting(job, outcome === "transferred" ? { id, crc32 } : undefined);
  yield* save(null);
  yield* attempt.startOver;
  return yield* new Blocked({ reason: "changing" });
}, Effect.scoped);

/** What `sendFile` would do. Changes nothing on put.io. */
export const rehearseFile: SendFile = Effect.fnUntraced(function* ({ job, measured }, onConflict) {
  const source = yield* openSource(job.localPath);
  yield* measured(source.size);
  const parentId = yield* (yield* Remote).findFolder(job.remoteFolder);
  const placement: Placement =
    parentId === null
      ? { action: "send", name: job.name, replaces: [] }
      : yield* decidePlacement({ job, parentId, source, onConflict, refused: false });
  return finishWithoutSending(placement, job.name);
}, Effect.scoped);
