import { Effect } from "effect";
import { type FileId, rootFolderId } from "../../shared/ids.ts";
import type { LedgerError } from "../ledger/errors.ts";
import type { JobRecord, UploadCheckpoint } from "../ledger/job-record.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { Session } from "../putio/session.ts";
import type { UploadPosition } from "../putio/tus.ts";
import { Blocked, type BlockedReason } from "../system/blocked.ts";
import { type Content, findUpload, rivalOf } from "./find-upload.ts";
import type { Internals, RemoteError, SaveCheckpoint } from "./internals.ts";
import { isLitter, isRespelling, isSameName, looksRenamed } from "./names.ts";
import { markDamaged, stillInPlace, swapIn } from "./replace.ts";
import type { AroundTrash } from "./single-files.ts";
import { possibleTwinOf, removeSpare } from "./twins.ts";

/** An upload of which put.io may have every byte. */
export interface EndedUpload {
  readonly attempt: { job: JobRecord; save: SaveCheckpoint; verifying: Effect.Effect<void, LedgerError> };
  readonly checkpoint: UploadCheckpoint;
  readonly content: Content;
  /** The server's last word on it, or null if it no longer knows it. */
  readonly answer: UploadPosition | null;
  /** Asks put.io for the file by its id, however sure that answer was. */
  readonly readsBack: boolean;
  readonly aroundTrash?: AroundTrash<LedgerError> | undefined;
}

export interface Verified {
  readonly fileId: FileId;
  readonly name: string;
  readonly crc32: string;
}

/** Finds the file, compares it with what was sent and gives it its name. Null if it must be sent afresh. */
export type VerifyUpload = (upload: EndedUpload) => Effect.Effect<Verified | null, RemoteError>;

/** From this size an upload lasts long enough for its folder to be deleted meanwhile, and one request is cheap. */
const readBackBytes = 8 * 1024 * 1024;

/** put.io's checksum of a file may come late, or never. */
export const mayAwaitChecksum = (job: JobRecord): boolean => job.transfer.retry.attemptCount < 3;

/** Otherwise there was a pause, in which a person may have moved or renamed the file. */
const wasJustSent = ({ attempt, checkpoint }: EndedUpload) => attempt.job.checkpoint?.url !== checkpoint.url;

export const makeVerifyUpload = Effect.fnUntraced(function* (
  remote: Internals,
): Effect.fn.Return<VerifyUpload, never, Session> {
  const session = yield* Session;

  const keepReceipt = Effect.fnUntraced(function* ({ checkpoint, content }: EndedUpload, file: RemoteFile) {
    const place = {
      accountId: yield* remote.accountId,
      parentId: checkpoint.parentId,
      name: checkpoint.name,
    };
    yield* remote.receipts.keep(place, { fileId: file.id, storedName: file.name, crc32: content.crc32 });
    return file;
  });

  /** Takes an upload back if the older file that has its name is equal. An id that was guessed needs the trash. */
  const givesWay = Effect.fnUntraced(function* (
    upload: EndedUpload,
    spare: RemoteFile,
    survivor: RemoteFile,
  ) {
    if (
      survivor.isFolder ||
      survivor.size !== spare.size ||
      !isSameName(survivor.name, upload.checkpoint.name)
    )
      return false;
    if (survivor.crc32 === null && mayAwaitChecksum(upload.attempt.job))
      return yield* new Blocked({ reason: "no-checksum" });
    const isIdSure = spare.id === (upload.checkpoint.arrived?.id ?? upload.answer?.fileId);
    if (survivor.crc32 !== spare.crc32 || !(isIdSure || (yield* session.refresh).trashEnabled)) return false;
    return yield* removeSpare(remote, { survivor, spare });
  });

  /** For a good copy in its folder, whose name another file may have had first. Gives the file that stays. */
  const resolveName = Effect.fnUntraced(function* (
    upload: EndedUpload,
    file: RemoteFile,
    namesakes: RemoteFile[],
  ) {
    const { checkpoint } = upload;
    const isRenamed = !isRespelling(checkpoint.name, file.name);
    const rival = isRenamed ? yield* rivalOf(remote, file, checkpoint) : possibleTwinOf(file, namesakes);
    const isPutiosName =
      !isRenamed ||
      wasJustSent(upload) ||
      file.name === checkpoint.arrived?.renamedTo ||
      looksRenamed(checkpoint.name, file.name);
    // A file that a person has renamed no longer holds our name, and is never removed.
    if (!isPutiosName && !rival) return file;
    const stays = rival && isPutiosName && (yield* givesWay(upload, file, rival)) ? rival : file;
    return yield* keepReceipt(upload, stays);
  });

  /** An upload that was resumed is not read back, and has left the most time for another file to take its name. */
  const namesakesAfterPause = (parentId: FileId, { name }: RemoteFile) =>
    Effect.map(remote.listAfresh(parentId), ({ files }) => files().filter((other) => other.name === name));

  const verifyFound = Effect.fnUntraced(function* (upload: EndedUpload, namesakes: RemoteFile[]) {
    const { attempt, answer, content } = upload;
    const { parentId, name, temporaryName, misses } = upload.checkpoint;
    const justSent = wasJustSent(upload);
    let { checkpoint } = upload;
    const saveArrival = (id: FileId, theirCrc32: string | null, more?: { renamedTo: string }) => {
      checkpoint = {
        ...checkpoint,
        arrived: { ...checkpoint.arrived, id, ourCrc32: content.crc32, theirCrc32, ...more },
      };
      return attempt.save(checkpoint);
    };
    const startOver = (reason: BlockedReason) => Effect.andThen(attempt.save(null), new Blocked({ reason }));

    // The server may tell the id only once.
    if (answer?.fileId) yield* saveArrival(answer.fileId, answer.crc32);
    const { file, lookalike } = yield* findUpload(remote, checkpoint, upload);
    if (!file) {
      if (checkpoint.arrived && isLitter(name)) return yield* startOver("not-kept");
      // A miss is believed only the second time, a retry later.
      if (misses === 0)
        return yield* Effect.andThen(
          attempt.save({ ...checkpoint, misses: 1 }),
          new Blocked({ reason: "not-listed-yet" }),
        );
    }
    if (lookalike) yield* markDamaged(remote, lookalike);
    if (!file) return null;
    if (!checkpoint.arrived) yield* Effect.andThen(attempt.verifying, saveArrival(file.id, file.crc32));

    // A person would not keep our temporary name.
    const isUntouched = justSent || file.name === temporaryName;
    const isInRoot = file.parentId === rootFolderId && parentId !== rootFolderId;
    // Its folder was deleted under it, and may be back. In two-way sync it must not pass for moved out of the pair.
    if (isInRoot && (isUntouched || upload.readsBack || !(yield* remote.get(parentId)))) {
      if (isUntouched) yield* remote.destroy(file.id);
      return yield* startOver("not-listed-yet");
    }
    if (file.crc32 === null) return yield* new Blocked({ reason: "no-checksum" });
    if (file.crc32 !== content.crc32 || file.size !== content.size)
      return yield* Effect.andThen(remote.destroy(file.id), startOver("checksum-differs"));

    if (file.name === temporaryName) {
      yield* saveArrival(file.id, file.crc32);
      return yield* keepReceipt(upload, {
        ...file,
        name: yield* swapIn(remote, checkpoint, file, upload.aroundTrash),
      });
    }
    // An earlier attempt made the swap, and listings may still show what it replaced.
    if (temporaryName) yield* stillInPlace(remote, checkpoint);
    if (file.parentId !== parentId) return yield* keepReceipt(upload, file);
    if (justSent && !isRespelling(name, file.name))
      yield* saveArrival(file.id, file.crc32, { renamedTo: file.name });
    return yield* resolveName(
      upload,
      file,
      justSent ? namesakes : yield* namesakesAfterPause(parentId, file),
    );
  });

  return Effect.fnUntraced(function* (upload) {
    const { checkpoint, content, answer } = upload;
    const { crc32 } = content;
    if (checkpoint.arrived || answer?.fileId) yield* upload.attempt.verifying;
    // The answer to a last chunk that we just sent gives size and CRC32, and a listing the name.
    const isPlain = wasJustSent(upload) && !upload.readsBack && !checkpoint.temporaryName;
    const listed =
      isPlain && answer?.fileId ? yield* remote.readBack(checkpoint.parentId, answer.fileId) : [];
    const namesakes = listed.filter(({ name }) => name === checkpoint.name);
    const [only] = namesakes.length === 1 && content.size < readBackBytes ? namesakes : [];
    const file = yield* only && only.id === answer?.fileId && answer.crc32 === crc32
      ? keepReceipt(upload, only)
      : verifyFound(upload, namesakes);
    if (!file) return null;
    // Its checksum is proven now, whether or not put.io shows one.
    const latest = remote.facts.of(file.id);
    if (latest !== null) remote.facts.learn(file.id, { ...(latest ?? file), crc32 });
    return { fileId: file.id, name: file.name, crc32 };
  });
});
