import { Data } from "effect";

export type BlockedReason =
  | "changing"
  | "no-space"
  | "no-plan"
  | "gone"
  | "other-account"
  | "checksum-differs"
  | "no-checksum"
  | "not-listed-yet"
  | "maybe-started"
  | "files-not-listed"
  | "not-kept"
  | "file-in-the-way"
  | "name-encoding"
  | "too-deep"
  | "name-clash"
  | "outdated"
  | "pair-stopped";

/** Something that stops a job although no request and no disk call failed. */
export class Blocked extends Data.TaggedError("Blocked")<{ readonly reason: BlockedReason }> {}

export const isBlocked = (error: unknown, reason: BlockedReason): boolean =>
  error instanceof Blocked && error.reason === reason;
