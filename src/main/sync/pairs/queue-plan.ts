import { Clock, Effect } from "effect";
import type { JobId } from "../../../shared/ids.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { type OpenJob, SyncJobs, signatureOf } from "../../ledger/sync-jobs.ts";
import type { Action, Entries } from "../../ledger/sync-record.ts";
import type { PutioError } from "../../putio/errors.ts";
import { Session } from "../../putio/session.ts";
import { Listings } from "../../remote/listings.ts";
import { Tuning } from "../../transfers/queue/tuning.ts";
import { markAsked, recordAgreements } from "../actions/agreements.ts";
import { type FollowedJob, followJobs } from "../actions/follow-jobs.ts";
import { isRunning, PairJobs } from "../actions/pair-jobs.ts";
import { knownRemoteFolder } from "../actions/remote-folders.ts";
import { childKey, isAtOrBelow, isAtOrBelowAny, isBelowAny, nameOf, parentOf } from "../keys.ts";
import { type Guards, needsRemoteTrash } from "../planner/guards.ts";
import { isAction, isStructural, keysOf } from "../planner/operation.ts";
import type { PlanInput } from "../planner/situation.ts";
import { nextStage, type Stage } from "../planner/stage.ts";
import { hashAsNeeded, type Unhashed } from "../scan/hashing.ts";
import { keyOf } from "../watch/remote-changes.ts";
import type { ActivePair } from "./active-pair.ts";
import { conflictLabelAt, entriesToPlan, guardsOf } from "./plan-input.ts";

export type PlanNeeds = SyncJobs | PairJobs | Session | Tuning | Listings;

export interface QueuedPlan {
  readonly stage: Stage;
  readonly unhashed: Unhashed;
  /** Moves, conflict renames or deletes were queued. The next stage waits for them. */
  readonly isReshaping: boolean;
}

const isTransfer = ({ type }: OpenJob) => type !== "move" && type !== "set-aside" && type !== "delete";
/** Its own half-done work may show in the trees, so only the job itself can judge its path. */
const isInFlight = (job: OpenJob) => isRunning(job) || job.hasCheckpoint;
/** Both ends of a move, since its target alone would read as a new file. Likewise for an upload's file that moved. */
const pathsOf = ({ key, to, fileKey }: FollowedJob) => [key, to, fileKey].filter((path) => path !== null);

/** An upload whose file is gone. One that put.io may have whole by now, or is about to, is left to run to its end. */
const hasLostItsFile = (job: FollowedJob, entries: Entries) =>
  job.type === "upload" &&
  job.fileKey === null &&
  entries.get(job.key)?.local?.isFolder !== false &&
  (isRunning(job) ? job.isMidway : job.hasCheckpoint);

/**
 * Where the tree has what uploads have left on put.io and not accounted for. It may be damaged or gone, and need
 * not be at the job's own key, as it or its folder can be moved.
 */
const unprovenCopies = Effect.fnUntraced(function* (active: ActivePair, inFlight: ReadonlyArray<OpenJob>) {
  const keys = yield* Effect.forEach([...active.touchedCopies], (id) => keyOf(active, id));
  for (const { key, uploadsInto, arrivedAs } of inFlight) {
    const folder = uploadsInto === null ? undefined : yield* keyOf(active, uploadsInto);
    const copy = arrivedAs === null ? undefined : yield* keyOf(active, arrivedAs);
    keys.push(copy ?? (folder === undefined ? undefined : childKey(folder, nameOf(key))));
  }
  return keys.filter((key) => key !== undefined);
});

/** Plans from the trees, and makes the pair's jobs match the plan. */
export const queuePlan = Effect.fnUntraced(function* (
  active: ActivePair,
  { isVanishing, withdrawn }: { isVanishing: boolean; withdrawn: Set<JobId> },
): Effect.fn.Return<QueuedPlan, LedgerError | PutioError, PlanNeeds> {
  const { pair, batchId, trees, policy } = active;
  const syncJobs = yield* SyncJobs;
  const pairJobs = yield* PairJobs;
  const session = yield* Session;
  const listings = yield* Listings;
  const settleMillis = (yield* Tuning).settleMillis();
  const conflictLabel = conflictLabelAt(yield* Clock.currentTimeMillis);
  let hasAskedAboutTrash = false;

  const withdraw = (jobs: ReadonlyArray<OpenJob>) => {
    for (const { id, state, hasCheckpoint } of jobs)
      if (hasCheckpoint || state !== "queued") withdrawn.add(id);
    return pairJobs.withdraw(jobs);
  };

  /** The first stage that can make progress. A move or delete that keeps failing holds up only its own paths. */
  function firstLiveStage(
    input: PlanInput,
    guards: Guards,
    bySignature: ReadonlyMap<string, OpenJob>,
    wanted: Set<string>,
    landings: ReadonlyArray<string>,
  ): Stage {
    const without = (held: ReadonlyArray<Action>) =>
      firstLiveStage(
        { ...input, untouchable: new Set([...input.untouchable, ...held.flatMap(keysOf)]) },
        guards,
        bySignature,
        wanted,
        landings,
      );
    const stage = nextStage(input, guards);
    const actions = stage.operations.filter(isAction);
    // An upload ends in the folder where it began, so that stays until the file has been moved out of it.
    const early = actions.filter(
      ({ type, key }) => type === "delete" && landings.some((landing) => isAtOrBelow(landing, key)),
    );
    if (early.length > 0) return without(early);
    const signatures = actions.map(signatureOf);
    for (const signature of signatures) wanted.add(signature);
    const isStuck =
      actions.length === stage.operations.length &&
      actions.some(isStructural) &&
      signatures.every((signature) => (bySignature.get(signature)?.state ?? "queued") !== "queued");
    return isStuck ? without(actions) : stage;
  }

  const enqueue = Effect.fnUntraced(function* (actions: ReadonlyArray<Action>) {
    for (const folder of new Set(
      actions.flatMap(({ type, key }) => (type === "upload" ? [parentOf(key)] : [])),
    )) {
      const id = yield* knownRemoteFolder(active, folder);
      if (id !== null) listings.forget(id);
    }
    yield* pairJobs.enqueue(pair, batchId, actions);
  });

  for (;;) {
    const [open, entries, skips] = yield* Effect.gen(function* () {
      const [jobs, entries] = [yield* syncJobs.open(batchId), yield* entriesToPlan(active)];
      return [yield* followJobs(active, jobs, entries), entries, yield* trees.skips] as const;
    }).pipe(active.lock.exclusive);

    // Noted before its folder can be moved, after which its file could be planned again under another key.
    for (const job of open)
      if (job.uploadsInto !== null && (!isRunning(job) || !entries.get(job.key)?.local))
        active.mayLagIn.add(job.uploadsInto);

    const spent = open.filter((job) =>
      job.state === "cancelled" ? withdrawn.has(job.id) && !job.hasCheckpoint : hasLostItsFile(job, entries),
    );
    if (spent.length > 0) {
      yield* withdraw(spent);
      for (const { id, hasCheckpoint } of spent) if (!hasCheckpoint) withdrawn.delete(id);
      continue;
    }

    const unhashed = yield* hashAsNeeded(active, entries, settleMillis);
    const inFlight = open.filter(isInFlight);
    const copies = yield* unprovenCopies(active, inFlight);
    const untouchable = new Set([...unhashed.keys(), ...inFlight.flatMap(pathsOf), ...copies]);
    const bySignature = new Map(open.map((job) => [job.signature, job]));
    const wanted = new Set<string>();
    const guards = yield* guardsOf(active, entries, isVanishing);
    const stage = firstLiveStage(
      { entries, skips, untouchable, restoring: active.restoring, policy, conflictLabel },
      guards,
      bySignature,
      wanted,
      inFlight.flatMap(({ key, fileKey }) => (fileKey === null || fileKey === key ? [] : [key])),
    );

    // The trash can be switched on or off at any time, so it is asked about just before it matters.
    if (
      !hasAskedAboutTrash &&
      [...stage.operations, ...(stage.holding?.actions ?? [])].some(needsRemoteTrash)
    ) {
      const before = session.account()?.trashEnabled;
      hasAskedAboutTrash = true;
      if ((yield* session.refresh).trashEnabled !== before) continue;
    }

    if (!stage.operations.every(isAction)) {
      yield* recordAgreements(active, stage.operations);
      continue;
    }
    if (stage.holding && !isVanishing) yield* markAsked(active, stage.holding, entries);

    const actions = stage.operations;
    const isReshaping = actions.some(isStructural);
    const reshaped = new Set(isReshaping ? actions.flatMap(keysOf) : []);
    // An interrupted upload outlasts a move here, which may yet fail. It can then still account for its copy.
    const movedHere = new Set(
      actions.flatMap((action) => (action.type === "move" && action.side === "local" ? [action.key] : [])),
    );
    const unmoved = new Set(
      actions.flatMap((action) =>
        action.type === "move" && action.node.isFolder ? [action.to] : keysOf(action),
      ),
    );
    // put.io knows an upload's folder by its id, so one whose file is at hand goes along with a move of that folder.
    const goesAlong = ({ key, fileKey }: FollowedJob) =>
      fileKey !== null && isBelowAny(key, reshaped) && !isAtOrBelowAny(key, unmoved);
    const isInTheWay = (job: FollowedJob) =>
      isAtOrBelowAny(job.key, reshaped) &&
      !goesAlong(job) &&
      (isRunning(job) || !job.hasCheckpoint || !isAtOrBelowAny(job.key, movedHere));
    // Transfers are not planned while the trees change shape, so then only those in the way are withdrawn.
    const isUnwanted = (job: FollowedJob) =>
      isReshaping && isTransfer(job)
        ? isInTheWay(job)
        : !isInFlight(job) && !wanted.has(job.signature) && !(unhashed.has(job.key) && isTransfer(job));
    yield* withdraw(open.filter(isUnwanted));
    yield* enqueue(actions.filter((action) => !bySignature.has(signatureOf(action))));
    return { stage, unhashed, isReshaping };
  }
});
