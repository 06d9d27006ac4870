import { Data, Effect } from "effect";
import { type Problem, problem } from "../../shared/problem.ts";
import { diskPlatform } from "../disk/calls.ts";
import type { SkipReason } from "../ledger/sync-record.ts";
import { type LocalError, localizeLocalError } from "../system/local-error.ts";

/** The pair cannot go on until something outside Putaway changes. Nothing is deleted or made meanwhile. */
export class PairStopped extends Data.TaggedError("PairStopped")<{ readonly problem: Problem }> {}

const pairAgain = "remove the pair and add it again. Nothing was deleted.";
const chooseAgain = 'choose it again with Edit, or with "putaway folder set --path". Nothing was deleted.';
const connectDrive = `Connect its drive. If it is the right folder, ${chooseAgain}`;

const stops = {
  "root-missing": [
    "The folder is missing or cannot be read.",
    `Connect its drive, and sync goes on by itself. If it has moved, ${chooseAgain}`,
  ],
  "marker-missing": ["This is no longer the folder that was paired: its marker file is gone.", connectDrive],
  "root-changed": ["This is no longer the folder that was paired.", connectDrive],
  "remote-missing": ["The folder is gone from put.io.", `Restore it from put.io's trash, or ${pairAgain}`],
  shared: [
    "A friend shares that folder on put.io, so it can only be read.",
    "Pair it in download mode, and without deleting after download.",
  ],
  "other-account": [
    "This folder was paired with another account.",
    "Sign in to that one, or remove the pair.",
  ],
} as const;

export const pairStopped = (code: keyof typeof stops): PairStopped =>
  new PairStopped({ problem: problem(code, stops[code][0], stops[code][1]) });

/** A folder that is there and refused, as after a "Don't Allow" on macOS, is not helped by connecting a drive. */
export const unreadableRoot = (error: LocalError): Effect.Effect<never, PairStopped> =>
  Effect.flatMap(diskPlatform, (platform) => {
    const { code, message, recoverySuggestion } = localizeLocalError(error, platform);
    if (code !== "permission") return pairStopped("root-missing");
    const next = `${recoverySuggestion} Nothing was deleted.`;
    return new PairStopped({
      problem: problem("root-missing", `The folder cannot be read. ${message}`, next),
    });
  });

export const unreadableRules = (reason: string): PairStopped =>
  new PairStopped({ problem: problem("ignore-rules", "The .putawayignore file cannot be read.", reason) });

const skips: Record<SkipReason, [message: string, next: string]> = {
  ignored: ["It matches an ignore rule.", "Change the rules to sync it."],
  unreadable: ["It cannot be read.", "Give your user access to it. Its copy on the other side is kept."],
  symlink: ["Symbolic links are not followed.", "Pair the folder that it points to."],
  special: ["This is a pipe, socket or device, not a file.", "Ignore it to stop this notice."],
  "name-encoding": ["The name is not valid UTF-8.", "Rename it."],
  "too-deep": ["The folder is nested too deeply.", "Pair it by itself."],
  "forbidden-name": ["No disk allows that name.", "Rename it on put.io."],
  duplicate: [
    "Something else in the folder has the same name, and that one is synced.",
    "Rename one of them.",
  ],
  "case-clash": [
    "Its name differs from another only in case, which this disk cannot tell apart.",
    "Rename one of them on put.io.",
  ],
  "no-checksum": [
    "put.io gives no checksum to compare it by.",
    "Both copies are kept. It is checked again later.",
  ],
  "not-on-this-computer": [
    "It is not on this computer: another sync program keeps it in the cloud, and has left a placeholder.",
    "Download it in that program to sync it. Any copy on put.io is kept.",
  ],
  "drive-missing": [
    "The drive that was mounted here is missing, or holds none of its files.",
    "Connect it, and sync goes on by itself. Nothing was deleted.",
  ],
  "transfer-failed": [
    "The transfer that was fetching it on put.io failed, so it may not be whole.",
    "Retry that transfer, or cancel it to download what there is.",
  ],
  "changed-remotely": [
    "Another computer has put its own version under this name.",
    "Use two-way sync, or a folder for each computer.",
  ],
};

export const localizeSkip = (reason: SkipReason): Problem => problem(reason, ...skips[reason]);

/** Skips that leave a file of the user's out of sync, so the pair is not up to date. */
export const isTrouble = (reason: SkipReason): boolean => !["ignored", "symlink", "special"].includes(reason);
