import { Data } from "effect";
import { type Problem, problem } from "../../shared/problem.ts";
import { noPlan } from "../../shared/status.ts";
import { type LedgerError, localizeLedgerError } from "../ledger/errors.ts";
import type { PutioError } from "../putio/errors.ts";
import { localizePutioError, outOfSpace } from "../putio/localize.ts";
import type { Blocked, BlockedReason } from "../system/blocked.ts";
import { type LocalError, localizeLocalError } from "../system/local-error.ts";

/** Trying again would not help. It needs a person. */
export class PermanentError extends Data.TaggedError("PermanentError")<{ readonly problem: Problem }> {}

export const permanentError = (...why: Parameters<typeof problem>): PermanentError =>
  new PermanentError({ problem: problem(...why) });

/** What went wrong with one file of a job that downloads many. */
export class FileError extends Data.TaggedError("FileError")<{
  readonly file: string;
  readonly error: LocalError | Blocked | PermanentError;
}> {}

export type JobError = FileError | Blocked | PermanentError | PutioError | LocalError | LedgerError;

const blockedProblems: Record<BlockedReason, Problem> = {
  changing: problem(
    "changing",
    "The file is still changing.",
    "It goes once it stops, or every 10 minutes if it only grows.",
  ),
  "no-space": outOfSpace,
  "no-plan": noPlan,
  gone: problem(
    "not-found",
    "It is no longer on put.io.",
    "Restore it from put.io's trash and retry, or cancel this.",
  ),
  "name-clash": problem(
    "name-taken",
    "put.io takes this name for that of another file in the folder.",
    "Rename one of the two.",
  ),
  outdated: problem("outdated", "It changed after this step was planned.", "Putaway is looking at it again."),
  "pair-stopped": problem("pair-stopped", "Its folder is not being synced.", "Resume the folder."),
  "other-account": problem(
    "other-account",
    "It was queued for another account.",
    "Sign in to that one, or cancel it.",
  ),
  "checksum-differs": problem(
    "checksum",
    "The copy did not match the original, so it was removed.",
    "The original is safe. Retry.",
  ),
  "no-checksum": problem(
    "unverified",
    "put.io has not given a checksum to verify it by.",
    "Keep the original, and retry later.",
  ),
  "not-listed-yet": problem(
    "unverified",
    "put.io has not confirmed that it arrived.",
    "Keep the original, and retry.",
  ),
  "maybe-started": problem(
    "unverified",
    "put.io has not said whether it started the transfer.",
    "Putaway is looking for it there.",
  ),
  "files-not-listed": problem(
    "unverified",
    "put.io does not list all of its files yet.",
    "Putaway is looking again.",
  ),
  "not-kept": problem(
    "not-kept",
    "put.io took the file but did not keep it.",
    "Rename it and send it again.",
  ),
  "file-in-the-way": problem(
    "file-in-the-way",
    "A file on put.io has the name of a folder on this path.",
    "Rename that file, or choose another folder.",
  ),
  "name-encoding": problem("name-encoding", "The name is not valid UTF-8.", "Rename it and send it again."),
  "too-deep": problem("too-deep", "The folder is nested too deeply.", "Send it by itself."),
};

/** Why a job was skipped. */
export const notes = {
  alreadyAdded: problem("already-added", "put.io already has this transfer.", "Nothing to do."),
  identical: problem("identical", "Already on put.io.", "Nothing to do."),
  nameTaken: problem(
    "name-taken",
    "Another file on put.io has this name.",
    "Send it again, keeping both or replacing.",
  ),
  identicalHere: problem("identical", "Already on this computer.", "Nothing to do."),
  nameTakenHere: problem(
    "name-taken",
    "Another file here has this name.",
    "Download it again, keeping both or replacing.",
  ),
  symlink: problem(
    "symlink",
    "Symbolic links in a folder are not followed.",
    "Send what it points to by itself.",
  ),
  special: problem(
    "not-a-file",
    "This is a pipe, socket or device, not a file.",
    "Save it as a file and send that.",
  ),
} as const;

export function localizeJobError(error: JobError): Problem {
  switch (error._tag) {
    case "Blocked":
      return blockedProblems[error.reason];
    case "PermanentError":
      return error.problem;
    case "FileError": {
      const cause = localizeJobError(error.error);
      return { ...cause, message: `${error.file}: ${cause.message}` };
    }
    case "LocalError":
      return localizeLocalError(error);
    case "LedgerError":
      return localizeLedgerError(error);
    default:
      return localizePutioError(error);
  }
}
