import { Context, Effect, Layer } from "effect";
import { type FileId, rootFolderId } from "../../shared/ids.ts";
import type { SourceFile } from "../disk/source-file.ts";
import type { UploadCheckpoint } from "../ledger/job-record.ts";
import { Receipts } from "../ledger/receipts.ts";
import { Files } from "../putio/files.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { Session } from "../putio/session.ts";
import type { UploadPosition } from "../putio/tus.ts";
import { Blocked } from "../system/blocked.ts";
import type { JobError } from "../transfers/errors.ts";
import type { Attempt } from "../transfers/queue/attempt.ts";
import { Listings } from "./listings.ts";
import { isLitter, isRespelling } from "./names.ts";
import { type Content, remoteCopies, witness } from "./remote-copies.ts";
import { looksRenamed, rivalOf } from "./renamed-uploads.ts";
import { makeSharedLook } from "./shared-look.ts";
import { removeSpare, type Twins, twinsAmong } from "./twins.ts";

export interface Arrival {
  readonly fileId: FileId;
  readonly name: string;
  readonly crc32: string;
}

/** What happens once put.io may have all of a file: finding it, verifying it and giving it its name. */
export class Arrivals extends Context.Service<
  Arrivals,
  {
    /**
     * `answer` is the server's last word on the upload, or null if it no longer knows it.
     * Gives null when the file is not there and must be sent afresh.
     */
    settle(
      attempt: Attempt,
      source: SourceFile,
      checkpoint: UploadCheckpoint,
      answer: UploadPosition | null,
      options?: { readsBack: boolean },
    ): Effect.Effect<Arrival | null, JobError>;
  }
>()("putaway/Arrivals") {
  static readonly layer: Layer.Layer<Arrivals, never, Files | Listings | Receipts | Session> = Layer.effect(
    Arrivals,
    Effect.suspend(makeArrivals),
  );
}

/** From this size an upload lasts long enough for its folder to be deleted meanwhile, and one request is cheap. */
const readBackBytes = 8 * 1024 * 1024;

/** How often to wait for the checksum of a file that may be an upload's twin. */
const twinRetries = 3;

/** What put.io will say of a whole copy of this file. */
export const contentOf = ({ size, crc32, modifiedAt }: SourceFile): Effect.Effect<Content, JobError> =>
  Effect.map(crc32, (crc32) => ({ size, crc32, updatedAt: Math.floor(modifiedAt.getTime() / 1000) }));

/** The older, equal file of the same name, where put.io keeps both. */
const twinOf = (upload: RemoteFile, namesakes: ReadonlyArray<RemoteFile>): RemoteFile | null =>
  twinsAmong([upload, ...namesakes.filter(({ id }) => id !== upload.id)]).find(
    ({ spare }) => spare === upload,
  )?.survivor ?? null;

function makeArrivals() {
  return Effect.gen(function* () {
    const files = yield* Files;
    const listings = yield* Listings;
    const receipts = yield* Receipts;
    const { destroy, lookFor, swapIn } = remoteCopies(files, listings, receipts);
    const session = yield* Session;
    const sharedLook = makeSharedLook(files, listings);

    /** Believes a miss only the second time, a retry later. */
    const missed = Effect.fnUntraced(function* (attempt: Attempt, checkpoint: UploadCheckpoint) {
      if (checkpoint.misses > 0) return null;
      yield* attempt.save({ ...checkpoint, misses: 1 });
      return yield* new Blocked({ reason: "not-listed-yet" });
    });

    /** Takes an upload back if the older file that has its name is equal. An id that was guessed needs the trash. */
    const giveWay = Effect.fnUntraced(function* (attempt: Attempt, twins: Twins, isIdSure: boolean) {
      const { survivor, spare } = twins;
      if (survivor.isFolder || survivor.size !== spare.size) return false;
      if (survivor.crc32 === null && attempt.job.transfer.retry.attemptCount < twinRetries)
        return yield* new Blocked({ reason: "no-checksum" });
      if (survivor.crc32 !== spare.crc32 || !(isIdSure || (yield* session.refresh).trashEnabled))
        return false;
      yield* witness(spare.id);
      return yield* removeSpare(files, listings, twins);
    });

    const settle: Arrivals["Service"]["settle"] = Effect.fnUntraced(
      function* (attempt, source, checkpoint, answer, options) {
        const { parentId, temporaryName } = checkpoint;
        const toldId = checkpoint.arrived?.id ?? answer?.fileId;
        const id = toldId ?? (yield* lookFor(checkpoint, yield* contentOf(source)))?.id;
        if (id === undefined) return yield* missed(attempt, checkpoint);

        yield* attempt.verifying;
        const content = yield* contentOf(source);
        const ourCrc32 = content.crc32;
        let theirCrc32 = checkpoint.arrived?.theirCrc32 ?? answer?.crc32 ?? null;
        let stored = { id, name: checkpoint.name };
        let holdsName = true;

        // The answer to a last chunk that we just sent gives size and CRC32, and a listing the name.
        const justSent = attempt.job.checkpoint?.url !== checkpoint.url;
        if (!justSent) yield* witness(id);
        const isPlain = justSent && !options?.readsBack && theirCrc32 === ourCrc32 && !temporaryName;
        const listed = isPlain ? yield* sharedLook(parentId, id) : null;
        const namesakes = (listed ?? []).filter(({ name }) => name === checkpoint.name);
        // Anything less certain is read back by its id.
        if (source.size >= readBackBytes || namesakes.length !== 1 || namesakes[0]?.id !== id) {
          const arrived = { ...checkpoint, arrived: { ...checkpoint.arrived, id, ourCrc32, theirCrc32 } };
          yield* attempt.save(arrived);
          const file = yield* files.get(id);
          if (!file && isLitter(checkpoint.name))
            return yield* Effect.andThen(attempt.save(null), new Blocked({ reason: "not-kept" }));
          if (!file) return yield* missed(attempt, arrived);
          // Only after a pause could a person have moved it, and they would not keep our temporary name.
          const isUntouched = justSent || file.name === temporaryName;
          const isInRoot = file.parentId === rootFolderId && parentId !== rootFolderId;
          // Its folder was deleted under it. One inside a deleted folder may still answer for a while.
          if (isInRoot && (isUntouched || !(yield* files.get(parentId)))) {
            if (isUntouched) yield* destroy(file);
            return yield* Effect.andThen(attempt.save(null), new Blocked({ reason: "not-listed-yet" }));
          }
          theirCrc32 = file.crc32 ?? theirCrc32;
          if (theirCrc32 === null) return yield* new Blocked({ reason: "no-checksum" });
          if (theirCrc32 !== ourCrc32 || file.size !== source.size) {
            yield* destroy(file);
            return yield* Effect.andThen(attempt.save(null), new Blocked({ reason: "checksum-differs" }));
          }
          stored = file;
          if (file.name === temporaryName) {
            yield* attempt.save({ ...checkpoint, arrived: { id, ourCrc32, theirCrc32 } });
            stored = { id, name: yield* swapIn(checkpoint, id) };
          } else if (file.parentId === parentId) {
            const ours = { ...file, crc32: ourCrc32 };
            const isRenamed = !isRespelling(checkpoint.name, file.name);
            if (isRenamed && justSent)
              yield* attempt.save({ ...arrived, arrived: { ...arrived.arrived, renamedTo: file.name } });
            const rival = isRenamed ? yield* rivalOf(files, file, checkpoint.name) : twinOf(ours, namesakes);
            // After a pause, a new name may be a person's. That file no longer holds our name, and is never removed.
            const isPutiosName =
              !isRenamed ||
              justSent ||
              file.name === checkpoint.arrived?.renamedTo ||
              looksRenamed(checkpoint.name, file.name);
            holdsName = isPutiosName || rival !== null;
            const twins = isPutiosName &&
              rival?.name.normalize() === checkpoint.name.normalize() && { survivor: rival, spare: ours };
            if (twins && (yield* giveWay(attempt, twins, id === toldId))) stored = twins.survivor;
          }
        }

        const place = { accountId: attempt.accountId, parentId, name: checkpoint.name };
        const { id: fileId, name } = stored;
        if (holdsName) yield* receipts.keep(place, { fileId, storedName: name, crc32: ourCrc32 });
        listings.add({ id: fileId, parentId, name, isFolder: false, isShared: false, ...content });
        return { fileId, name, crc32: ourCrc32 };
      },
    );

    return Arrivals.of({ settle });
  });
}
