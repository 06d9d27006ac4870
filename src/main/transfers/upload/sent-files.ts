import { Context, Effect, Layer, type Scope } from "effect";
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
import { beginWaiting, unrestOf } from "./growing-file.ts";
import { type Placement, Placements } from "./placement.ts";
import { smallFileBytes } from "./send-content.ts";
import { finishWithoutSending, Uploader } from "./uploader.ts";

/** Uploads a file that a person sent: to a folder given by its path, under their rule for taken names. */
export class SentFiles extends Context.Service<
  SentFiles,
  {
    upload(attempt: Attempt, onConflict: OnConflict): Effect.Effect<Finish, JobError>;
    /** What `upload` would do. Changes nothing on put.io. */
    rehearse(attempt: Attempt, onConflict: OnConflict): Effect.Effect<Finish, JobError>;
  }
>()("putaway/SentFiles") {
  static readonly layer: Layer.Layer<SentFiles, never, Uploader | Remote | Jobs | Placements> = Layer.effect(
    SentFiles,
    Effect.suspend(makeSentFiles),
  );
}

function makeSentFiles() {
  return Effect.gen(function* () {
    const uploader = yield* Uploader;
    const remote = yield* Remote;
    const jobs = yield* Jobs;
    const placements = yield* Placements;

    const placer =
      ({ job }: Attempt, source: SourceFile, parentId: FileId, onConflict: OnConflict) =>
      (refused: boolean) =>
        placements.decide({
          place: { parentId, name: job.name },
          source,
          onConflict,
          impatient: job.transfer.retry.attemptCount >= 3,
          refused,
        });

    /** The part of this file that the job sent earlier, unless someone has changed or moved it since. */
    const partIn = Effect.fnUntraced(function* ({ job }: Attempt, parentId: FileId) {
      const part = unrestOf(job)?.part;
      const file = part ? yield* remote.get(part.id) : null;
      return part && file?.parentId === parentId && (file.crc32 ?? part.crc32) === part.crc32 ? file : null;
    });

    /** A file that is sent again from where it was moved to goes on with the upload that began at its old path. */
    const withEarlierUpload = Effect.fnUntraced(function* (attempt: Attempt, source: SourceFile) {
      const { job } = attempt;
      if (job.checkpoint || source.size <= smallFileBytes) return attempt;
      const { existsSync } = yield* Disk;
      const checkpoint = yield* jobs.inherit(job, identityOf(source.stats()), (path) => !existsSync(path));
      return { ...attempt, job: { ...job, checkpoint } };
    });

    const upload = Effect.fnUntraced(function* (attempt: Attempt, onConflict: OnConflict) {
      const { checkpoint } = attempt.job;
      const source = yield* uploader
        .open(attempt, attempt.job.localPath, { followLink: true, mayGrow: true })
        .pipe(
          // The job is about to fail, and may never run again to remove its temporary file.
          Effect.tapError((error) =>
            checkpoint && error._tag === "LocalError" && !isPassing(error)
              ? remote.abandonIfArrived(checkpoint, attempt.save)
              : Effect.void,
          ),
        );
      const parentId = yield* remote.ensureFolder(attempt.job.remoteFolder);
      const decide = placer(attempt, source, parentId, onConflict);
      const place = Effect.fnUntraced(function* (
        refused: boolean,
      ): Effect.fn.Return<Placement, JobError, Scope.Scope> {
        const part = refused ? null : yield* partIn(attempt, parentId);
        return part ? { action: "send", name: part.name, replaces: [part] } : yield* decide(refused);
      });
      const finish = yield* uploader.send(yield* withEarlierUpload(attempt, source), source, {
        parentId,
        mayReplace: onConflict === "replace" || unrestOf(attempt.job)?.part !== undefined,
        insistsOnName: false,
        readsBack: false,
        place,
      });
      const { outcome, fileId: id, crc32 } = finish;
      if (id === null || crc32 === null || !(yield* source.hasGrown)) return finish;

      // Not done until all of it is there. A copy that was there already is not ours to replace.
      yield* beginWaiting(jobs, attempt.job, outcome === "transferred" ? { id, crc32 } : undefined);
      yield* attempt.save(null);
      yield* attempt.startOver;
      return yield* new Blocked({ reason: "changing" });
    }, Effect.scoped);

    const rehearse = Effect.fnUntraced(function* (attempt: Attempt, onConflict: OnConflict) {
      const { name, localPath, remoteFolder } = attempt.job;
      const source = yield* openSource(localPath);
      yield* attempt.measured(source.size);
      const parentId = yield* remote.findFolder(remoteFolder);
      const placement: Placement =
        parentId === null
          ? { action: "send", name, replaces: [] }
          : yield* placer(attempt, source, parentId, onConflict)(false);
      return finishWithoutSending(placement, name);
    }, Effect.scoped);

    return SentFiles.of({ upload, rehearse });
  });
}
