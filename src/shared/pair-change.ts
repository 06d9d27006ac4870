import { Schema } from "effect";
import { FullPath } from "./full-path.ts";
import { PairChoice, type SyncMode } from "./pair.ts";
import { type Refusal, refusal } from "./problem.ts";

const { fields } = PairChoice;

/** What to change about a pair. Whatever is left out stays, and null clears an option. */
export const PairChange = Schema.Struct({
  /** Where the folder has moved to. */
  local: Schema.optional(fields.local),
  remote: Schema.optional(fields.remote),
  mode: Schema.optional(fields.mode),
  deleteRemote: fields.deleteRemote,
  staging: Schema.optional(Schema.NullOr(FullPath)),
  onComplete: Schema.optional(Schema.NullOr(FullPath)),
  /** The whole list. */
  exclude: fields.exclude,
});
export type PairChange = typeof PairChange.Type;

/** A pair that leaves download mode leaves that mode's options behind. */
export function withChange(pair: PairChoice, change: PairChange): PairChoice {
  const { local = pair.local, remote = pair.remote, mode = pair.mode, exclude = pair.exclude } = change;
  const kept: Partial<PairChoice> = mode === "download" ? pair : {};
  const { deleteRemote = kept.deleteRemote, staging = kept.staging, onComplete = kept.onComplete } = change;
  return {
    ...{ local, remote, mode },
    ...(deleteRemote && { deleteRemote }),
    ...(staging && { staging }),
    ...(onComplete && { onComplete }),
    ...(exclude?.length && { exclude }),
  };
}

/** Only what differs. */
export function changeBetween(before: PairChoice, after: PairChoice): PairChange {
  const [was, exclude] = [before.exclude ?? [], after.exclude ?? []];
  return {
    ...(after.local !== before.local && { local: after.local }),
    ...(after.remote !== before.remote && { remote: after.remote }),
    ...(after.mode !== before.mode && { mode: after.mode }),
    ...(!after.deleteRemote !== !before.deleteRemote && { deleteRemote: after.deleteRemote === true }),
    ...(after.staging !== before.staging && { staging: after.staging ?? null }),
    ...(after.onComplete !== before.onComplete && { onComplete: after.onComplete ?? null }),
    ...(exclude.toSorted().join("\0") !== was.toSorted().join("\0") && { exclude }),
  };
}

/** Only such a pair can bring back the copies here of a folder that is included again. */
export const fetchesFiles = (mode: SyncMode): boolean => mode === "two-way" || mode === "download";

export const cannotFetch = (mode: SyncMode): Refusal =>
  refusal(
    "usage",
    `A ${mode} pair downloads nothing, so it could not bring the copies here back.`,
    "Exclude the folder and leave them, or change the pair to two-way first.",
  );
