import { Context, Effect, Layer } from "effect";
import type { UploadCheckpoint } from "../ledger/job-record.ts";
import { Receipts } from "../ledger/receipts.ts";
import { hasStatus, isNameTaken } from "../putio/errors.ts";
import { Files } from "../putio/files.ts";
import { Tus } from "../putio/tus.ts";
import { Blocked } from "../system/blocked.ts";
import type { JobError } from "../transfers/errors.ts";
import type { Attempt } from "../transfers/queue/attempt.ts";
import { Listings } from "./listings.ts";
import { type Content, remoteCopies, witness } from "./remote-copies.ts";

/** Removes what an upload that will not be finished has left on put.io. */
export class Leftovers extends Context.Service<
  Leftovers,
  {
    /**
     * For an upload that will not be settled, and may have ended with its answer lost: takes a damaged copy
     * off the real name. When in doubt it fails a few times, to be called again a retry later.
     */
    removeIfDamaged(checkpoint: UploadCheckpoint, save: Attempt["save"]): Effect.Effect<void, JobError>;
    /** Gives an upload up, leaving no unfinished upload, temporary file or known-bad copy. */
    abandon(checkpoint: UploadCheckpoint): Effect.Effect<void, JobError>;
    /** For a file that can no longer be read. A half-sent one is left to resume, as its drive may come back. */
    abandonIfArrived(attempt: Attempt): Effect.Effect<void, JobError>;
  }
>()("putaway/Leftovers") {
  static readonly layer: Layer.Layer<Leftovers, never, Files | Tus | Listings | Receipts> = Layer.effect(
    Leftovers,
    Effect.suspend(makeLeftovers),
  );
}

/** How often to ask again about an upload that is being given up. A checksum may come late, or never. */
const retriesFor = { "not-listed-yet": 1, "no-checksum": 3 };
type Doubt = keyof typeof retriesFor;

function makeLeftovers() {
  return Effect.gen(function* () {
    const files = yield* Files;
    const tus = yield* Tus;
    const listings = yield* Listings;
    const { destroy, findTemporary, lookFor, stillInPlace, swapIn } = remoteCopies(
      files,
      listings,
      yield* Receipts,
    );

    /** Gives what put.io may yet show of the copy, or null if there is nothing more to learn. */
    const checkLostCopy = Effect.fnUntraced(function* (
      checkpoint: UploadCheckpoint,
      content: Content,
    ): Effect.fn.Return<Doubt | null, JobError> {
      const { url, arrived } = checkpoint;
      // `abandon` judges a copy whose id is known, but only by its checksum.
      if (arrived)
        return arrived.theirCrc32 === null && (yield* files.get(arrived.id))?.crc32 === null
          ? "no-checksum"
          : null;
      const position = url === null ? null : yield* tus.position(url);
      if (position && position.offset < content.size) return null;
      if (!position?.fileId) {
        return yield* lookFor(checkpoint, content).pipe(
          Effect.flatMap((file) =>
            file ? Effect.as(witness(file.id), null) : Effect.succeed<Doubt>("not-listed-yet"),
          ),
          Effect.catchTag("Blocked", () => Effect.succeed<Doubt>("no-checksum")),
          Effect.catchIf(hasStatus(404), () => Effect.succeed(null)),
        );
      }
      yield* witness(position.fileId);
      const file = yield* files.get(position.fileId);
      if (!file) return null;
      const theirCrc32 = position.crc32 ?? file.crc32;
      if (theirCrc32 === null) return "no-checksum";
      if (theirCrc32 !== content.crc32) yield* destroy(file);
      return null;
    });

    const removeIfDamaged: Leftovers["Service"]["removeIfDamaged"] = Effect.fnUntraced(
      function* (checkpoint, save) {
        const { content, temporaryName, misses } = checkpoint;
        // `abandon` removes any unproven file with a temporary name, and an empty file cannot be damaged.
        if (!content?.size || temporaryName) return;
        const reason = yield* checkLostCopy(checkpoint, content);
        if (reason === null || misses >= retriesFor[reason]) return;
        yield* save({ ...checkpoint, misses: misses + 1 });
        return yield* new Blocked({ reason });
      },
    );

    const abandon = Effect.fnUntraced(function* (checkpoint: UploadCheckpoint) {
      const { url, arrived, parentId, temporaryName } = checkpoint;
      if (url && !arrived) yield* tus.discard(url);
      for (const part of checkpoint.parts ?? []) if (part) yield* tus.discard(part);
      listings.forget(parentId);
      if (arrived) yield* witness(arrived.id, ...checkpoint.replaces.map(({ id }) => id));
      const file = yield* arrived ? files.get(arrived.id) : findTemporary(checkpoint);
      if (!file) return;
      const theirCrc32 = file.crc32 ?? arrived?.theirCrc32 ?? null;
      const isGood = theirCrc32 === arrived?.ourCrc32;
      if (file.name !== temporaryName)
        return yield* isGood || theirCrc32 === null ? Effect.void : destroy(file);
      // If the old version is in the trash already, going back would leave the name empty.
      if (!isGood || (yield* stillInPlace(checkpoint)).length > 0) return yield* destroy(file);
      yield* Effect.catchIf(swapIn(checkpoint, file.id), isNameTaken, () => destroy(file));
    });

    const abandonIfArrived = Effect.fnUntraced(function* ({ job: { checkpoint }, save }: Attempt) {
      if (!checkpoint) return;
      yield* removeIfDamaged(checkpoint, save);
      if (!checkpoint.arrived && !(yield* findTemporary(checkpoint))) return;
      yield* abandon(checkpoint);
      yield* save(null);
    });

    return Leftovers.of({ removeIfDamaged, abandon, abandonIfArrived });
  });
}
