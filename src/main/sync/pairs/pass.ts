import { Effect } from "effect";
import type { JobId } from "../../../shared/ids.ts";
import { sumOf, unfinished } from "../../../shared/transfer.ts";
import type { DownloadRecords } from "../../ledger/download-records.ts";
import { JobQueries } from "../../ledger/job-queries.ts";
import { SyncJobs } from "../../ledger/sync-jobs.ts";
import { Side } from "../../ledger/sync-record.ts";
import type { News } from "../../remote/facts.ts";
import { steadyMillis } from "../../system/steady-time.ts";
import type { JobError } from "../../transfers/errors.ts";
import { Tuning } from "../../transfers/queue/tuning.ts";
import type { Turns } from "../../transfers/queue/turns.ts";
import { reviveJobs } from "../actions/pair-jobs.ts";
import { removeStaleParts } from "../actions/part-files.ts";
import { queuePrograms } from "../delivery/arrivals.ts";
import { sweepStaging } from "../delivery/assemble.ts";
import type { PairStopped } from "../errors.ts";
import { resolveInterrupted } from "../history/interrupted.ts";
import { adoptKeptFiles, trimHistory } from "../history/retention.ts";
import { carryOutUndos, prepareUndos, type UndoNeeds } from "../history/undo.ts";
import { parentOf } from "../keys.ts";
import { type PairScan, type ScanNeeds, scanPair } from "../scan/scan-pair.ts";
import type { AwaitedOnPutio } from "../watch/rechecks.ts";
import { makeSettling, type Settling } from "../watch/settling.ts";
import type { ActivePair } from "./active-pair.ts";
import { type PlanNeeds, type QueuedPlan, queuePlan } from "./queue-plan.ts";
import { foldsCase, requirePairedRoot } from "./root.ts";

export type PassNeeds = ScanNeeds | PlanNeeds | UndoNeeds | DownloadRecords | Turns;

/** What one pass hands on to the next. */
export interface PassState {
  readonly settling: Settling;
  /** What has been learnt of put.io's files, and not yet compared with the remote tree. */
  readonly news: News;
  /** The sides that were scanned whole since failed jobs last had another go. Each has its own timer. */
  readonly rescanned: Set<Side>;
  /** Jobs that a plan cancelled, as opposed to a person. */
  readonly withdrawn: Set<JobId>;
  /** Part files that scans have seen. The plan that makes one useless may come passes later. */
  readonly parts: Set<string>;
  /** Whether kept versions that the ledger does not know have been looked for. */
  hasAdopted: boolean;
  isPlanDue: boolean;
  /** What the last plan left alone because a transfer on put.io was filling it. */
  beingFilled: ReadonlyArray<string>;
}

export const firstPassState = (news: News): PassState => ({
  news,
  settling: makeSettling(),
  rescanned: new Set(),
  withdrawn: new Set(),
  parts: new Set(),
  hasAdopted: false,
  isPlanDue: false,
  beingFilled: [],
});

export interface Pass {
  readonly scanned: PairScan;
  /** Null if the scans found nothing new and nothing else called for a plan. */
  readonly plan: QueuedPlan | null;
  readonly awaits: AwaitedOnPutio;
}

const scan = Effect.fnUntraced(function* (active: ActivePair, carried: PassState) {
  const found = yield* scanPair(active, active.changed.take(), { mayCreateRoot: true });
  // Again, because a drive that went during the scan has left an empty tree.
  yield* requirePairedRoot(active);

  const settledAt = (yield* steadyMillis) + (yield* Tuning).settleMillis();
  for (const side of Side.literals) {
    if (found.targets[side] === "everything") carried.rescanned.add(side);
    for (const folder of found[side]?.vanishedFrom ?? []) carried.settling.noteLoss(side, folder, settledAt);
  }
  for (const path of found.local.parts) carried.parts.add(path);
  return found;
});

/** Scans what is marked, then plans. It returns once the jobs are queued, without waiting for them. */
export const runPass = Effect.fnUntraced(function* (
  active: ActivePair,
  carried: PassState,
  mustPlan: boolean,
): Effect.fn.Return<Pass, JobError | PairStopped, PassNeeds> {
  const { settling, withdrawn, news } = carried;
  yield* requirePairedRoot(active);
  active.foldsCase = yield* foldsCase(active.pair);
  yield* resolveInterrupted(active);
  const isUndoing = yield* prepareUndos(active, withdrawn);
  const found = yield* scan(active, carried);
  if (isUndoing) yield* carryOutUndos(active, scan(active, carried));

  const isThorough = found.targets.local === "everything";
  if (isThorough && !carried.hasAdopted) yield* adoptKeptFiles(active);
  carried.hasAdopted ||= isThorough;
  yield* trimHistory(active, { isThorough });

  const now = yield* steadyMillis;
  const isFull = carried.rescanned.size === 2;
  if (isFull) {
    carried.rescanned.clear();
    yield* reviveJobs(active.batchId, ["failed", "cancelled"]);
    yield* (yield* SyncJobs).prune;
  }
  // A download that was withdrawn may have made its part file after the last scan.
  const hasStrayParts =
    found.local.parts.length > 0 &&
    sumOf(yield* (yield* JobQueries).totals(active.batchId), unfinished) === 0;
  const hasChanges = isUndoing || carried.isPlanDue || found.local.hasChanges || found.remote?.hasChanges;
  if (!mustPlan && !isFull && !hasStrayParts && !hasChanges)
    return { scanned: found, plan: null, awaits: null };

  const plan = yield* queuePlan(active, { isVanishing: settling.isVanishing(now), withdrawn, news });
  carried.isPlanDue = plan.isProvisional;
  yield* removeStaleParts(active, carried.parts, plan);
  for (const [key, why] of plan.unhashed) if (why === "changing") settling.noteChanging(parentOf(key));
  if (found.targets.remote === "everything" && !plan.isReshaping) yield* sweepStaging(active);
  const mayBeOwed = active.pair.onComplete !== undefined && !plan.isReshaping && !plan.isProvisional;
  const { isWaiting } = mayBeOwed ? yield* queuePrograms(active, plan) : { isWaiting: false };
  const { keys = [], justEnded = [] } = plan.running ?? {};
  if (carried.beingFilled.some((key) => !keys.includes(key))) active.changed.mark("remote");
  carried.beingFilled = keys;
  const awaits = isWaiting || justEnded.length > 0 ? "listings" : keys.length > 0 ? "transfers" : null;
  return { scanned: found, plan, awaits };
});
