import { Effect } from "effect";
import type { JobId } from "../../../shared/ids.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { Jobs } from "../../ledger/jobs.ts";
import type { Links } from "../../ledger/links.ts";
import { PairStates } from "../../ledger/pair-states.ts";
import { SyncJobs } from "../../ledger/sync-jobs.ts";
import type { Action } from "../../ledger/sync-record.ts";
import type { PutioError } from "../../putio/errors.ts";
import { Session } from "../../putio/session.ts";
import type { RemoteTransfers } from "../../putio/transfers.ts";
import type { News } from "../../remote/facts.ts";
import { Remote } from "../../remote/remote.ts";
import { thisMoment } from "../../system/steady-time.ts";
import { Tuning } from "../../transfers/queue/tuning.ts";
import { markAsked, recordAgreements } from "../actions/agreements.ts";
import { locateJobs } from "../actions/locate-jobs.ts";
import { enqueue, type JobsNeeds, withdraw } from "../actions/pair-jobs.ts";
import type { RunningTransfers } from "../delivery/running-transfers.ts";
import { needsWholeItems, runningTransfersIn } from "../delivery/running-transfers.ts";
import { needsRemoteTrash } from "../planner/guards.ts";
import {
  isInFlight,
  isRunning,
  type JobPlan,
  type LocatedJob,
  pathsOf,
  planJobs,
  spentJobs,
} from "../planner/jobs.ts";
import { isAction } from "../planner/operation.ts";
import { hashAsNeeded, type Unhashed } from "../scan/hashing.ts";
import { followNews } from "../watch/remote-changes.ts";
import type { ActivePair } from "./active-pair.ts";
import { agreeOnMatches, isPlannedInPieces, planPieces, readTiedRows } from "./pieces.ts";
import { guardsOf, planInputOf } from "./plan-input.ts";

export type PlanNeeds = JobsNeeds | Session | Tuning | Remote | RemoteTransfers | Links | PairStates;

export interface QueuedPlan extends JobPlan {
  readonly unhashed: Unhashed;
  /** It kept away from paths that the next pass is to scan, so that pass must plan too. */
  readonly isProvisional: boolean;
  /** What it left alone for put.io's transfers. Null if it had no need to ask. */
  readonly running: RunningTransfers | null;
  /** The jobs that were open as it was made, and that it keeps. */
  readonly kept: ReadonlyArray<LocatedJob>;
}

/** A pair follows its folder by id, so one that another pair saves transfers into must stay, however empty. */
const foldersToRemove = Effect.fnUntraced(function* (
  { policy, trees }: ActivePair,
  running: RunningTransfers | null,
) {
  if (!policy.drainsRemote) return new Set<string>();
  const roots = new Set((yield* (yield* PairStates).all).map(({ remoteRoot }) => remoteRoot));
  const drained = yield* trees.deliveries.drained;
  return new Set(drained.filter((id) => !roots.has(id) && !running?.destinations.has(id)).map(String));
});

/** Gathers what the planner needs, and carries out what it decides. */
export const queuePlan = Effect.fnUntraced(function* (
  active: ActivePair,
  { isVanishing, withdrawn, news }: { isVanishing: boolean; withdrawn: Set<JobId>; news: News },
): Effect.fn.Return<QueuedPlan, LedgerError | PutioError, PlanNeeds> {
  const { pair, batchId } = active;
  const syncJobs = yield* SyncJobs;
  const session = yield* Session;
  const stale = new Set<string>();
  let [isProvisional, hasAskedAboutTrash] = [false, false];

  let running: RunningTransfers | null = null;
  const settleMillis = (yield* Tuning).settleMillis();
  const readState = Effect.gen(function* () {
    const inPieces = yield* isPlannedInPieces(active);
    const { open, input } = inPieces
      ? yield* readTiedRows(active)
      : { open: yield* syncJobs.open(batchId), input: yield* planInputOf(active) };
    return { ...input, inPieces, jobs: yield* locateJobs(active, open, input.entries) };
  });

  const catchUpWithNews = Effect.fnUntraced(function* (busy: ReadonlySet<string>) {
    yield* (yield* Remote).askAboutUnanswered;
    const behind = yield* followNews(active, news, busy);
    for (const key of behind.stale) stale.add(key);
    isProvisional ||= behind.isScanDue;
  });

  const takeBack = (jobs: ReadonlyArray<LocatedJob>) => {
    for (const { id, state, hasCheckpoint } of jobs)
      if (hasCheckpoint || state !== "queued") withdrawn.add(id);
    return withdraw(jobs);
  };

  if ((yield* isPlannedInPieces(active)) && !(yield* syncJobs.hasBegun(batchId))) {
    yield* catchUpWithNews(new Set());
    yield* agreeOnMatches(active, { untouchable: stale, settleMillis });
  }

  for (;;) {
    const input = yield* active.lock.exclusive(readState);
    const { jobs, entries } = input;
    const spent = spentJobs(jobs, entries, withdrawn);
    if (spent.length > 0) {
      yield* takeBack(spent);
      for (const { id, hasCheckpoint } of spent) if (!hasCheckpoint) withdrawn.delete(id);
      continue;
    }

    // At once, while the jobs that can have made news are still those that were just read.
    yield* catchUpWithNews(new Set(jobs.filter(isRunning).flatMap(pathsOf)));
    const unhashed = yield* hashAsNeeded(active, entries, { settleMillis });
    const guards = yield* guardsOf(active, entries, isVanishing);
    const partial: ReadonlyArray<string> = running ? [...running.keys, ...running.failedKeys] : [];
    const plan: JobPlan = planJobs(
      {
        ...input,
        untouchable: new Set([...stale, ...partial]),
        unhashed: new Set(unhashed.keys()),
        drained: yield* foldersToRemove(active, running),
        isStaged: pair.staging !== undefined,
      },
      guards,
    );
    const { operations, holding } = plan.stage;

    if (!running && needsWholeItems(pair) && (holding || operations.some(isAction))) {
      running = yield* runningTransfersIn(active);
      if (running.destinations.size + running.keys.length + running.failedKeys.length > 0) continue;
    }
    // The trash can be switched on or off at any time, so it is asked about just before it matters.
    if (!hasAskedAboutTrash && [...operations, ...(holding?.actions ?? [])].some(needsRemoteTrash)) {
      const before = session.account()?.trashEnabled;
      hasAskedAboutTrash = true;
      if ((yield* session.refresh).trashEnabled !== before) continue;
    }
    if (!operations.every(isAction)) {
      yield* recordAgreements(active, operations);
      continue;
    }

    if (holding && !isVanishing) yield* markAsked(active, holding, entries);
    yield* takeBack(plan.withdraw);
    const lane = (yield* Jobs).revision();
    const queue = (actions: ReadonlyArray<Action>) =>
      Effect.suspend(() => {
        if (actions.length > 0) active.plannedAt = thisMoment();
        return enqueue(active, lane, actions);
      });
    yield* queue(plan.queue);
    if (input.inPieces && !plan.isReshaping) {
      const untouchable = new Set([...stale, ...jobs.filter(isInFlight).flatMap(pathsOf)]);
      yield* planPieces(active, { tied: entries, untouchable }, (piece) =>
        Effect.andThen(takeBack(piece.withdraw), queue(piece.queue)),
      );
    }
    const gone = new Set(plan.withdraw);
    return { ...plan, unhashed, isProvisional, running, kept: jobs.filter((job) => !gone.has(job)) };
  }
});
