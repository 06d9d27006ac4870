import { Effect, Struct } from "effect";
import type { Pair } from "../../shared/pair.ts";
import { type PairChange, withChange } from "../../shared/pair-change.ts";
import { newlyExcluded } from "../../shared/pair-subfolders.ts";
import { type Refusal, refusal } from "../../shared/problem.ts";
import type { DownloadRecords } from "../ledger/download-records.ts";
import { Jobs } from "../ledger/jobs.ts";
import { PairStates } from "../ledger/pair-states.ts";
import { SyncJobs } from "../ledger/sync-jobs.ts";
import { interactively } from "../putio/client.ts";
import type { Session } from "../putio/session.ts";
import type { Remote } from "../remote/remote.ts";
import type { SettingsStore } from "../settings/settings-store.ts";
import { type JobsNeeds, placeOf, suspendJobs, withdraw } from "../sync/actions/pair-jobs.ts";
import { removeParts } from "../sync/actions/part-files.ts";
import { sweepStaging } from "../sync/delivery/assemble.ts";
import type { PairStopped } from "../sync/errors.ts";
import { type PairView, viewOf } from "../sync/pairs/active-pair.ts";
import { carryOver, keepsTrees, type Revision } from "../sync/pairs/carry-over.ts";
import {
  hasMarker,
  identifyRoot,
  isMovedRoot,
  markRoot,
  removeMarker,
  removeOldMarker,
} from "../sync/pairs/root.ts";
import type { Supervisor } from "../sync/pairs/supervisor.ts";
import { policyOf } from "../sync/planner/policy.ts";
import { adoptCurrentRules } from "../sync/scan/adopt-rules.ts";
import { exclusionTest } from "../sync/scan/exclusions.ts";
import type { JobError } from "../transfers/errors.ts";
import type { Turns } from "../transfers/queue/turns.ts";
import { checkChoice, findRemoteFolder, prepareStaging, requireSubfolders } from "./pair-checks.ts";
import {
  changePairs,
  findPair,
  inAccountOf,
  requireNoOverlap,
  requireValidSettings,
} from "./pair-settings.ts";

const anotherFolder = (before: Pair, path: string) =>
  refusal(
    "usage",
    `${path} is not the folder that was paired as ${before.local}: it lacks the marker file and most of the files.`,
    "Choose the folder that it was moved to, with its drive connected. To sync another, remove the pair and add that.",
  );

/** Works out what a change would make of a pair, or refuses it. Changes nothing. */
export const checkChange = Effect.fnUntraced(function* (
  before: Pair,
  change: PairChange,
): Effect.fn.Return<
  Revision,
  JobError | Refusal | PairStopped,
  SettingsStore | PairStates | Remote | Session
> {
  const { trees, remoteRoot } = yield* viewOf(before);
  const proof = identifyRoot(before, trees);
  // An empty mount point in the root's place must not get a marker.
  if (change.local === undefined) yield* proof;
  const choice = yield* checkChoice(withChange(before, change));
  const hasMoved = choice.local !== before.local || !(yield* Effect.isSuccess(proof));
  const after = { ...Struct.omit(before, ["deleteRemote", "staging", "onComplete", "exclude"]), ...choice };
  yield* requireNoOverlap(after);
  if (hasMoved && !(yield* isMovedRoot(after, trees))) return yield* anotherFolder(before, after.local);

  const atPath = inAccountOf(before, interactively(findRemoteFolder(after.remote)));
  const hasNewRemote =
    after.remote !== before.remote && (remoteRoot === null || (yield* atPath) !== remoteRoot);
  const added = newlyExcluded(before.exclude, after.exclude);
  const knownRoot =
    hasNewRemote || remoteRoot === null ? atPath : inAccountOf(before, Effect.succeed(remoteRoot));
  yield* requireSubfolders(after.local, knownRoot, added);
  return { before, after, hasMoved, hasNewRemote };
});

/** An upload that has begun goes on if it is still wanted. All other jobs are planned again. */
const carryJobsOver = Effect.fnUntraced(function* (view: PairView, revision: Revision) {
  const { before, after } = revision;
  const [isExcluded, isKept] = [exclusionTest(after.exclude ?? []), keepsTrees(revision)];
  const isWanted = (key: string) => isKept && !isExcluded(key);
  yield* suspendJobs(view.batchId);
  for (const job of yield* (yield* SyncJobs).open(view.batchId)) {
    if (!isWanted(job.key) || (before.mode !== after.mode && !policyOf(after).writes.remote))
      yield* withdraw([job]);
    else yield* (yield* Jobs).relabel(job.id, placeOf(after, job.key));
  }
  yield* removeParts({ ...view, pair: after }, (key) => !isWanted(key));
  if (before.staging !== after.staging) yield* sweepStaging(view, { isRemoved: true });
});

/** Makes a change that has been checked. The pair must be stopped. */
export const applyChange = Effect.fnUntraced(function* (
  revision: Revision,
): Effect.fn.Return<
  Pair,
  JobError | Refusal,
  SettingsStore | Supervisor | PairStates | JobsNeeds | DownloadRecords | Turns
> {
  const { before, hasMoved } = revision;
  const states = yield* PairStates;
  yield* requireValidSettings;
  if (hasMoved || before.staging !== revision.after.staging) yield* prepareStaging(revision.after);
  // A folder that could only be read may not do for the new mode.
  const needsMarking = hasMoved || (before.rootIdentity !== undefined && before.mode !== revision.after.mode);
  const hadMarker = yield* hasMarker(revision.after);
  const after: Pair = needsMarking
    ? yield* markRoot(Struct.omit(revision.after, ["rootIdentity"]))
    : revision.after;

  const view = yield* viewOf(before);
  const store = Effect.gen(function* () {
    yield* carryJobsOver(view, revision);
    if (keepsTrees(revision)) {
      yield* carryOver(view, revision);
      yield* states.assign(view.batchId, [before, after]);
    }
    // It may have been paused or resumed meanwhile.
    yield* changePairs((pairs) =>
      pairs.map((pair) => (pair.id === after.id ? { ...after, paused: pair.paused } : pair)),
    );
  });
  yield* Effect.tapError(store, () =>
    Effect.andThen(hadMarker ? Effect.void : removeMarker(after), states.assign(view.batchId, [before])),
  );
  if (keepsTrees(revision)) yield* states.assign(view.batchId, [after]);
  if (hasMoved) yield* removeOldMarker(before, after);

  yield* adoptCurrentRules(yield* viewOf(after));
  const { batchId, report } = yield* states.open(after);
  yield* states.setReport(batchId, { ...report, problem: null, held: null });
  return yield* findPair(after.id);
}, Effect.uninterruptible);
