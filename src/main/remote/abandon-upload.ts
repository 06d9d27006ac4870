import { Effect } from "effect";
import type { UploadCheckpoint } from "../ledger/job-record.ts";
import { hasStatus, isNameTaken } from "../putio/errors.ts";
import type { Tus } from "../putio/tus.ts";
import { Blocked } from "../system/blocked.ts";
import { type Found, findUpload } from "./find-upload.ts";
import type { Internals, RemoteError, SaveCheckpoint } from "./internals.ts";
import { markDamaged, stillInPlace, swapIn } from "./replace.ts";

type CleanUp = Effect.Effect<void, RemoteError>;

/** Removes what an upload that will not be finished has left on put.io. */
export interface AbandonUpload {
  /**
   * For one that will not be verified, and may have ended with its answer lost: takes a damaged copy off the real
   * name. When in doubt it fails a few times, to be called again a retry later.
   */
  removeIfDamaged(checkpoint: UploadCheckpoint, save: SaveCheckpoint): CleanUp;
  /** Leaves no unfinished upload, temporary file or copy that is known to be bad. */
  abandonUpload(checkpoint: UploadCheckpoint): CleanUp;
  /** For a file that can no longer be read. A half-sent one is left to resume, as its drive may come back. */
  abandonIfArrived(checkpoint: UploadCheckpoint, save: SaveCheckpoint): CleanUp;
}

/** How often to ask again. A checksum may come late, or never. */
const retriesFor = { "not-listed-yet": 1, "no-checksum": 3 };
const nothing: Found = { file: null };

export function makeAbandonUpload(remote: Internals, tus: Tus["Service"]): AbandonUpload {
  const findProven = (checkpoint: UploadCheckpoint) =>
    Effect.map(findUpload(remote, checkpoint, { answer: null, content: undefined }), ({ file }) => file);

  const removeIfDamaged = Effect.fnUntraced(function* (checkpoint: UploadCheckpoint, save: SaveCheckpoint) {
    const { url, arrived, content, temporaryName, misses } = checkpoint;
    // Any unproven file with a temporary name goes when it is abandoned, and an empty file cannot be damaged.
    if (!content?.size || temporaryName) return;
    const answer = url === null || arrived ? null : yield* tus.position(url);
    if (answer && answer.offset < content.size) return;

    const askAgain = (reason: keyof typeof retriesFor) =>
      misses < retriesFor[reason]
        ? Effect.andThen(save({ ...checkpoint, misses: misses + 1 }), new Blocked({ reason }))
        : Effect.void;
    const found = yield* findUpload(remote, checkpoint, { answer, content }).pipe(
      Effect.catchTag("Blocked", () => Effect.as(askAgain("no-checksum"), nothing)),
      Effect.catchIf(hasStatus(404), () => Effect.succeed(null)),
    );
    if (found?.file?.crc32 === null) yield* askAgain("no-checksum");
    else if (found?.file && found.file.crc32 !== content.crc32) yield* remote.destroy(found.file.id);
    else if (found?.file === null && !arrived && !answer?.fileId) yield* askAgain("not-listed-yet");
    if (found?.lookalike) yield* markDamaged(remote, found.lookalike);
  });

  const abandonUpload = Effect.fnUntraced(function* (checkpoint: UploadCheckpoint) {
    const { url, arrived, content, parentId, temporaryName } = checkpoint;
    for (const begun of [arrived ? null : url, ...(checkpoint.parts ?? [])])
      if (begun) yield* tus.discard(begun);
    // Its last bytes may have gone, and have made a file that no listing shows yet.
    if (content && !arrived && !temporaryName) remote.facts.distrust(parentId);

    const file = yield* findProven(checkpoint);
    const replaced = arrived ? yield* stillInPlace(remote, checkpoint) : [];
    if (!file) return;
    const isGood = file.crc32 === arrived?.ourCrc32;
    if (file.name !== temporaryName)
      return yield* isGood || file.crc32 === null ? Effect.void : remote.destroy(file.id);
    // If the old version is in the trash already, going back would leave the name empty.
    if (!isGood || replaced.length > 0) return yield* remote.destroy(file.id);
    yield* Effect.catchIf(swapIn(remote, checkpoint, file), isNameTaken, () => remote.destroy(file.id));
  });

  const abandonIfArrived = Effect.fnUntraced(function* (checkpoint: UploadCheckpoint, save: SaveCheckpoint) {
    yield* removeIfDamaged(checkpoint, save);
    if (checkpoint.arrived || (yield* findProven(checkpoint)))
      yield* Effect.andThen(abandonUpload(checkpoint), save(null));
  });

  return { removeIfDamaged, abandonUpload, abandonIfArrived };
}
