import type { TransferEvent } from "../../../shared/transfer-machine.ts";
import type { JobRecord } from "../../ledger/job-record.ts";
import { isWorthRetrying } from "../../putio/errors.ts";
import { mayAwaitChecksum } from "../../remote/verify-upload.ts";
import { isPassing } from "../../system/local-error.ts";
import { type JobError, localizeJobError } from "../errors.ts";

const spaceRecheckMillis = 5 * 60_000;

/** What an error means for its job: wait and retry, hold, give up, or simply go again. */
export function eventForError(
  reported: JobError,
  {
    job,
    now,
    settleMillis,
    signedIn,
  }: { job?: JobRecord; now: number; settleMillis: number; signedIn: boolean },
): TransferEvent {
  const problem = localizeJobError(reported);
  const error = reported._tag === "FileError" ? reported.error : reported;
  const retry: TransferEvent = { type: "DROPPED", problem, at: now };
  const fail: TransferEvent = { type: "FAILED", problem };
  const awaitSpace = { type: "HELD", hold: "quota", problem, until: now + spaceRecheckMillis } as const;
  const awaitSignIn: TransferEvent = { type: "HELD", hold: "sign-in", problem, until: null };

  switch (error._tag) {
    case "Offline":
      return { type: "WENT_OFFLINE" };
    case "RateLimited":
    case "LedgerError":
      return { type: "INTERRUPTED" };
    case "SignInNeeded":
      return signedIn ? { type: "INTERRUPTED" } : awaitSignIn;
    case "NetworkError":
    case "BadReply":
      return retry;
    case "ForeignAddress":
    case "PermanentError":
      return fail;
    case "ApiError":
      if (error.status === 402 || error.status === 507) return awaitSpace;
      return isWorthRetrying(error) ? retry : fail;
    case "LocalError":
      if (problem.code === "disk-full") return awaitSpace;
      return isPassing(error) ? retry : fail;
    case "Blocked":
      switch (error.reason) {
        case "changing":
          return { type: "HELD", hold: "changing", problem, until: now + Math.max(500, settleMillis) };
        case "no-space":
          // The account's figures said so, and they are watched.
          return { ...awaitSpace, until: null };
        case "no-plan":
          return { ...awaitSpace, hold: "plan" };
        case "other-account":
          return awaitSignIn;
        case "pair-stopped":
          return { type: "PAUSE" };
        case "no-checksum":
          // A pair looks again at every full pass, so it need not hold up this one for what may never come.
          return job?.task.kind === "sync" && !mayAwaitChecksum(job) ? fail : retry;
        case "outdated":
        case "checksum-differs":
        case "not-listed-yet":
        case "maybe-started":
        case "files-not-listed":
          return retry;
        default:
          return fail;
      }
  }
}
