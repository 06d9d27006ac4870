import { Context, type Effect, type Scope } from "effect";
import type { Problem } from "../../../shared/problem.ts";
import type { Outcome } from "../../../shared/transfer.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import type { JobRecord } from "../../ledger/job-record.ts";
import type { Delivery } from "../../ledger/jobs.ts";
import type { JobError } from "../errors.ts";
import type { Throttle } from "./bandwidth.ts";
import type { Borrower } from "./streams.ts";

/** One try at one job, and everything a worker may tell the queue about it. */
export interface Attempt {
  readonly job: JobRecord;
  readonly throttle: Throttle;
  /** As last saved. `job.checkpoint` is the one that the attempt began with. */
  readonly checkpoint: Effect.Effect<JobRecord["checkpoint"], LedgerError>;
  /** Returns once the checkpoint is committed. */
  save(checkpoint: JobRecord["checkpoint"], options?: { quietly: boolean }): Effect.Effect<void, LedgerError>;
  /** The file's size as it is now. */
  measured(size: number): Effect.Effect<void, LedgerError>;
  /** Bytes are about to flow, and this many are safely across already. */
  sendingFrom(offset: number): Effect.Effect<void, LedgerError>;
  /** The content is new, so how far the old content got is no measure of progress. */
  readonly startOver: Effect.Effect<void, LedgerError>;
  /** This many are safely across. */
  confirmed(bytes: number): Effect.Effect<void, LedgerError>;
  /** For `inStreams`. */
  borrowStreams(borrower: Borrower): Effect.Effect<() => void, never, Scope.Scope>;
  moved(bytes: number): void;
  /** The line is all but free of this job, so the next may start. */
  leaveLine(): void;
  /** Only an answer is awaited. The next job may get ready, provided that its requests must wait their turn. */
  awaitsAnswer(): void;
  readonly verifying: Effect.Effect<void, LedgerError>;
}

export interface Finish extends Delivery {
  readonly outcome: Outcome;
  readonly note: Problem | null;
}

/** How an attempt ends if nothing went wrong: the job is finished, goes on at put.io, or has nothing left to report. */
export type Ending =
  Finish | { readonly outcome: "fetching"; readonly note: Problem | null } | typeof dissolved;

export const dissolved = { outcome: "dissolved" } as const;

/** For a job that has delivered no file. */
export const finishOf = ({ job }: Attempt, outcome: Outcome, note: Problem | null = null): Finish => ({
  outcome,
  note,
  fileId: null,
  crc32: null,
  name: job.name,
});

/** Does the work of each kind of job. The queue decides when, and what a failure means. */
export class Workers extends Context.Service<
  Workers,
  {
    run(attempt: Attempt): Effect.Effect<Ending, JobError>;
    /** Removes whatever a cancelled job left behind. */
    cleanUp(job: JobRecord, save: Attempt["save"]): Effect.Effect<void, JobError>;
  }
>()("putaway/Workers") {}
