import { Effect } from "effect";
import type { LedgerError } from "../../ledger/errors.ts";
import type { Prefix, UploadCheckpoint } from "../../ledger/job-record.ts";
import type { Jobs } from "../../ledger/jobs.ts";
import type { Attempt } from "../queue/attempt.ts";

/** An upload's checkpoint while its bytes flow. All its streams share it, so none saves a stale copy. */
export interface LiveCheckpoint {
  checkpoint(): UploadCheckpoint;
  save(change: Partial<UploadCheckpoint>): Effect.Effect<void, LedgerError>;
  /** Commits the checksum of a stream's bytes before they go, so that it covers whatever a kill leaves on put.io. */
  announce(stream: number, bytes: Prefix): Effect.Effect<void, LedgerError>;
}

export function liveCheckpointOf(
  jobs: Jobs["Service"],
  attempt: Attempt,
  begun: UploadCheckpoint,
): LiveCheckpoint {
  let checkpoint = begun;
  return {
    checkpoint: () => checkpoint,
    save: (change) =>
      Effect.suspend(() => {
        checkpoint = { ...checkpoint, ...change };
        return attempt.save(checkpoint);
      }),
    announce: (stream, bytes) =>
      Effect.suspend(() => {
        const { parts, sent } = checkpoint;
        const streams = parts ?? [null];
        checkpoint = {
          ...checkpoint,
          sent: streams.map((_, index) => (index === stream ? bytes : (sent?.[index] ?? null))),
        };
        return jobs.saveCheckpoint(attempt.job.id, checkpoint, { quietly: true });
      }),
  };
}
