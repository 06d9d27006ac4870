import { Effect, type Scope } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import { identityOf } from "../../disk/identity.ts";
import type { SourceFile } from "../../disk/source-file.ts";
import type { UploadCheckpoint } from "../../ledger/job-record.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { isNameTaken } from "../../putio/errors.ts";
import { Tus } from "../../putio/tus.ts";
import { afresh } from "../../remote/folder-cache.ts";
import { temporaryNameFor } from "../../remote/names.ts";
import { Remote } from "../../remote/remote.ts";
import type { Verified } from "../../remote/verify-upload.ts";
import { Blocked, isBlocked } from "../../system/blocked.ts";
import { type JobError, notes } from "../errors.ts";
import type { Finish } from "../queue/attempt.ts";
import { Tuning } from "../queue/tuning.ts";
import { usefulRanges } from "../ranges.ts";
import { beginWaiting, waitOf } from "./growing-file.ts";
import { type Placement, type ReservedNames, reclaimName } from "./placement.ts";
import { Quota } from "./quota.ts";
import {
  contentOf,
  fileFor,
  type Sending,
  sendInParts,
  sendRest,
  smallFileBytes,
  type UploadNeeds,
  verify,
} from "./send-content.ts";

interface Upload extends Sending {
  readonly parentId: FileId;
  /** Whether a replacement that an earlier attempt began may go on. */
  readonly mayReplace: boolean;
  readonly insistsOnName: boolean;
  /** Asked just before sending afresh, and again with `refused` if put.io then turns the name down. */
  place(refused: boolean): Effect.Effect<Placement, JobError, UploaderNeeds | Scope.Scope>;
  /** Told of an upload of an earlier version, once that is given up and before it is forgotten. */
  superseded?(checkpoint: UploadCheckpoint): Effect.Effect<void, JobError, Remote>;
}

export type UploaderNeeds = UploadNeeds | Jobs | ReservedNames | Tuning;

/** Whether the file may be what the checkpoint was made for. What the server has of it is then still to be proven. */
const mayGoOn = Effect.fnUntraced(function* (checkpoint: UploadCheckpoint, source: SourceFile) {
  const { content, version } = checkpoint;
  if (version !== source.version && checkpoint.source?.size !== source.size) return false;
  return !content || content.crc32 === (yield* source.crc32);
});

const sent = (verified: Verified): Finish => ({ ...verified, outcome: "transferred", note: null });

export function finishWithoutSending(placement: Placement, jobName: string): Finish {
  switch (placement.action) {
    case "already-there": {
      const { id, name, crc32 } = placement.file;
      return { outcome: "skipped", note: notes.identical, fileId: id, name, crc32 };
    }
    case "leave":
      return { outcome: "skipped", note: notes.nameTaken, fileId: null, name: jobName, crc32: null };
    case "send":
      return { outcome: "transferred", note: null, fileId: null, name: placement.name, crc32: null };
  }
}

/** Null when there is nothing to go on from. */
const resume = Effect.fnUntraced(function* (upload: Upload, checkpoint: UploadCheckpoint) {
  const { attempt, source, parentId } = upload;
  const { url, name, temporaryName } = checkpoint;
  if (checkpoint.parentId !== parentId || !(yield* mayGoOn(checkpoint, source)))
    return yield* Effect.as((yield* Remote).removeIfDamaged(checkpoint, attempt.save), null);
  // Sent again with another choice, the file must not go on to replace anything.
  if (temporaryName && !upload.mayReplace) return null;
  if (checkpoint.arrived) return yield* verify(upload, checkpoint);
  const isNameFree = temporaryName ? Effect.succeed(true) : reclaimName({ parentId, name });
  if (checkpoint.parts) {
    const joined = checkpoint.isJoining ? yield* verify(upload, checkpoint) : null;
    if (joined || !(yield* isNameFree)) return joined;
    return yield* sendInParts(upload, { ...checkpoint, url: null, isJoining: false, misses: 0 });
  }
  // Only an empty file can have come into being without a URL.
  if (url === null) return source.size === 0 ? yield* verify(upload, checkpoint) : null;

  const position = yield* (yield* Tus).position(url);
  if (position && position.offset > source.size) return null;
  if (!position || position.offset === source.size) {
    // The content is stored before the last piece goes, so without it an edit since cannot be ruled out.
    if (!checkpoint.content && checkpoint.version !== source.version) return null;
    return yield* verify(upload, checkpoint, position);
  }
  if (!(yield* isNameFree)) return null;
  yield* (yield* Quota).reserve(source.size - position.offset);
  return yield* sendRest(upload, checkpoint, { url, offset: position.offset });
}, Effect.scoped);

const sendAfresh = Effect.fnUntraced(function* (upload: Upload, refused: boolean) {
  const { attempt, source, parentId } = upload;
  const [remote, quota] = [yield* Remote, yield* Quota];
  const placement = yield* upload.place(refused);
  if (placement.action !== "send") return finishWithoutSending(placement, attempt.job.name);
  yield* quota.reserve(source.size);

  const { name, replaces } = placement;
  const { version, size, modifiedAt } = source;
  const planned: UploadCheckpoint = {
    kind: "upload",
    version,
    parentId,
    name,
    temporaryName: replaces.length > 0 ? temporaryNameFor(name) : null,
    replaces: replaces.map(({ id, crc32 }) => ({ id, crc32 })),
    insistsOnName: upload.insistsOnName,
    newerThan: remote.newestIn(parentId),
    url: null,
    source: { identity: identityOf(source.stats()), size, modifiedAt: modifiedAt.getTime() },
    arrived: null,
    misses: 0,
  };
  const sendWhole = Effect.gen(function* () {
    const begun = size <= smallFileBytes ? { ...planned, content: yield* contentOf(source) } : planned;
    if (size === 0) yield* attempt.save(begun);
    const url = yield* remote
      .beginUpload(fileFor(planned, source))
      .pipe(Effect.catch((error) => quota.explain(error, size)));
    yield* attempt.save({ ...begun, url });
    return yield* sendRest(upload, { ...begun, url }, { url, offset: 0 });
  });
  // Even if no stream is idle now, since one may be later.
  const parts = (attempt.job.concurrency ?? (yield* Tuning).concurrency()) > 1 ? usefulRanges(size) : 1;
  const verified = yield* parts > 1 && (yield* (yield* Tus).joinsParts)
    ? sendInParts(upload, { ...planned, parts: Array(parts).fill(null) })
    : sendWhole;
  return verified ? sent(verified) : yield* new Blocked({ reason: "not-listed-yet" });
}, Effect.scoped);

const resumeOrSend = Effect.fnUntraced(function* (upload: Upload) {
  const { checkpoint } = upload.attempt.job;
  if (checkpoint) {
    // The upload carries the time that the file had when it began, and is found again by that.
    const { source } = upload;
    const remote = yield* Remote;
    const modifiedAt = new Date(checkpoint.source?.modifiedAt ?? source.modifiedAt);
    const verified = yield* resume({ ...upload, source: { ...source, modifiedAt } }, checkpoint);
    if (verified && !source.isPart && modifiedAt.getTime() !== source.modifiedAt.getTime())
      yield* Effect.ignore(remote.touch(verified.fileId, source.modifiedAt));
    if (verified) return sent(verified);
    yield* remote.abandonUpload(checkpoint);
    const hasChanged = checkpoint.version !== upload.source.version;
    if (hasChanged && upload.superseded) yield* upload.superseded(checkpoint);
    yield* upload.attempt.save(null);
    if (hasChanged) yield* upload.attempt.startOver;
  }
  return yield* sendAfresh(upload, false);
});

/** Takes one file to put.io: resumes what an earlier attempt began, or places and sends it afresh. */
export const uploadFile = Effect.fnUntraced(function* (
  upload: Upload,
): Effect.fn.Return<Finish, JobError, UploaderNeeds> {
  const { attempt, source } = upload;
  const startAgain = Effect.fnUntraced(function* (isNameRefused: boolean) {
    // The refusal may have come at the last step of a replacement, with our temporary file still there.
    const checkpoint = yield* attempt.checkpoint;
    if (checkpoint) yield* (yield* Remote).abandonUpload(checkpoint);
    yield* attempt.save(null);
    return yield* afresh(sendAfresh(upload, isNameRefused));
  });
  const wholeIfNeedBe = (sending: ReturnType<typeof resumeOrSend>, isNameRefused: boolean) =>
    Effect.catchTag(
      sending,
      "PartsRefused",
      Effect.fnUntraced(function* () {
        (yield* Tus).giveUpParts();
        yield* attempt.startOver;
        return yield* Effect.catchTag(startAgain(isNameRefused), "PartsRefused", Effect.die);
      }),
    );
  if (source.isPart) yield* (yield* Jobs).resize(attempt.job.id, source.size);
  return yield* wholeIfNeedBe(resumeOrSend(upload), false).pipe(
    Effect.catchIf(isNameTaken, () => wholeIfNeedBe(startAgain(true), true)),
    // A file that rests between its changes, but never for as long as its upload takes.
    Effect.tapError((error) =>
      isBlocked(error, "changing") && !waitOf(attempt.job) ? beginWaiting(attempt.job) : Effect.void,
    ),
  );
});
