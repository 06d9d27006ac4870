import { Effect } from "effect";
import type { LedgerError } from "../../ledger/errors.ts";
import type { Prefix, UploadCheckpoint } from "../../ledger/job-record.ts";
import type { Attempt } from "../queue/attempt.ts";

/** An upload's checkpoint while its bytes flow. All its streams share it, so none saves a stale copy. */
export interface LiveCheckpoint {
  checkpoint(): UploadCheckpoint;
  save(change: Partial<UploadCheckpoint>): Effect.Effect<void, LedgerError>;
  /** Commits the checksum of a stream's bytes before they go, so that it covers whatever a kill leaves on put.io. */
  announce(stream: number, bytes: Prefix): Effect.Effect<void, LedgerError>;
}

export function liveCheckpointOf(attempt: Attempt, begun: UploadCheckpoint): LiveCheckpoint {
  let checkpoint = begun;
  const save = (change: Partial<UploadCheckpoint>, options?: { quietly: boolean }) =>
    Effect.suspend(() => {
      checkpoint = { ...checkpoint, ...change };
      return attempt.save(checkpoint, options);
    });
  const sentWith = (stream: number, bytes: Prefix) =>
    (checkpoint.parts ?? [null]).map((_, index) =>
      index === stream ? bytes : (checkpoint.sent?.[index] ?? null),
    );
  return {
    checkpoint: () => checkpoint,
    save,
    announce: (stream, bytes) =>
      Effect.suspend(() => save({ sent: sentWith(stream, bytes) }, { quietly: true })),
  };
}
