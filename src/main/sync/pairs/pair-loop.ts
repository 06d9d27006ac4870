import { Clock, Effect, Result, type Scope } from "effect";
import type { Pair, PairStatus } from "../../../shared/pair.ts";
import type { Problem } from "../../../shared/problem.ts";
import { backoffMillis, isoTime, maxAttempts } from "../../../shared/retry.ts";
import { finished, needingAttention, sumOf, unfinished } from "../../../shared/transfer.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { Flags } from "../../ledger/flags.ts";
import { JobQueries } from "../../ledger/job-queries.ts";
import { PairStates, type StoredReport } from "../../ledger/pair-states.ts";
import { SyncJobs } from "../../ledger/sync-jobs.ts";
import { Side } from "../../ledger/sync-record.ts";
import { ChangeSocket } from "../../putio/change-socket.ts";
import { Gate } from "../../putio/gate.ts";
import { Session } from "../../putio/session.ts";
import { Remote } from "../../remote/remote.ts";
import { Changes } from "../../system/changes.ts";
import { steadyMillis } from "../../system/steady-time.ts";
import { type JobError, localizeJobError } from "../../transfers/errors.ts";
import { eventForError } from "../../transfers/queue/retry-policy.ts";
import { Tuning } from "../../transfers/queue/tuning.ts";
import { noteWhatIsOutOfSight, recordAgreements } from "../actions/agreements.ts";
import { reviveJobs, suspendJobs } from "../actions/pair-jobs.ts";
import { needsWholeItems } from "../delivery/running-transfers.ts";
import { type PairStopped, pairStopped } from "../errors.ts";
import { loseSightOf } from "../planner/operation.ts";
import { makeRechecks } from "../watch/rechecks.ts";
import { followNews } from "../watch/remote-changes.ts";
import { makePairWatch } from "../watch/watcher.ts";
import { ActivePairs, activate } from "./active-pair.ts";
import { firstPassState, type PassNeeds, runPass } from "./pass.ts";
import { remarksOn, reportOn, withJobsLeft } from "./report.ts";
import { hideMarker } from "./root.ts";
import { makeSchedule } from "./schedule.ts";

export type PairLoopNeeds = PassNeeds | ActivePairs | Flags | Gate | ChangeSocket | Changes;

/** How a pair's loop and the rest of the engine reach each other. */
export interface PairControl {
  /** What the loop itself is doing. Its jobs have their own states. */
  phase: Extract<PairStatus["state"], "waiting" | "scanning" | "syncing" | "settling" | "up-to-date">;
  watchProblem: Problem | null;
  /** Set from outside: a full pass now, or a new plan from the trees as they are. */
  request: "full-pass" | "plan" | null;
}

const stoppedRecheckMillis = 30_000;
const arrivalsMillis = 1000;
/** News waits for the next plan, unless there is this much of it. */
const maxNews = 1000;

/** Keeps one pair in sync until interrupted. Without `watches` it relies on scans alone. */
export const runPair = Effect.fnUntraced(function* (
  pair: Pair,
  control: PairControl,
  { watches }: { watches: boolean },
): Effect.fn.Return<never, LedgerError, PairLoopNeeds | Scope.Scope> {
  const states = yield* PairStates;
  const pairs = yield* ActivePairs;
  const syncJobs = yield* SyncJobs;
  const queries = yield* JobQueries;
  const flags = yield* Flags;
  const gate = yield* Gate;
  const session = yield* Session;
  const socket = yield* ChangeSocket;
  const tuning = yield* Tuning;
  const changes = yield* Changes;
  const nextChange = yield* changes.subscribe;

  const state = yield* states.open(pair);
  const { batchId } = state;
  const active = activate(pair, state, states.treesOf(batchId), changes.notify);
  // An earlier release left it showing.
  yield* hideMarker(pair);
  const watch = yield* makePairWatch(active, control, watches);
  const carried = firstPassState(yield* (yield* Remote).subscribe);
  const { settling } = carried;
  const schedule = makeSchedule();
  const rechecks = makeRechecks(active.changed);

  let hasSuspendedJobs = true;
  let isStopped = false;
  /** Only the timer has asked for the next local scan, so a watch that works has left nothing for it to find. */
  let isRescanTimed = false;
  let hasUnplannedScan = true;
  let failures = 0;
  let retryAt = 0;
  let isReshaping = false;
  let endedAtLastPlan = "";
  let [plannedAt, deliveredAtLastPlan] = [0, 0];

  function setPhase(phase: PairControl["phase"]): void {
    if (control.phase === phase) return;
    control.phase = phase;
    changes.notify();
  }

  // Never kept here, because a person's answer to held deletes changes it too.
  const lastReport = Effect.map(states.open(pair), ({ report }) => report);

  const publish = Effect.fnUntraced(function* (next: StoredReport) {
    if (JSON.stringify(next) !== JSON.stringify(yield* lastReport)) yield* states.setReport(batchId, next);
  });

  const suspend = Effect.gen(function* () {
    if (!pairs.has(batchId)) return;
    const report = yield* Effect.ensuring(
      withJobsLeft(batchId, yield* lastReport),
      Effect.sync(() => pairs.delete(batchId)),
    );
    yield* suspendJobs(batchId);
    yield* publish(report);
  });
  yield* Effect.addFinalizer(() => Effect.ignore(suspend));

  /** Half-read trees prove nothing, so the next pass reads both sides whole. */
  const recover = Effect.fnUntraced(function* (error: JobError | PairStopped, now: number) {
    for (const side of Side.literals) active.changed.mark(side);
    if (error._tag !== "PairStopped") {
      const { type } = eventForError(error, { now, settleMillis: 0, signedIn: true });
      if (error._tag === "LedgerError") return yield* error;
      if (type === "WENT_OFFLINE" || type === "INTERRUPTED") return;
      retryAt = now + backoffMillis(failures);
      if (type === "DROPPED" && failures++ < maxAttempts) return;
    }
    retryAt = now + stoppedRecheckMillis;
    yield* watch.stop;
    yield* suspend;
    [hasSuspendedJobs, isStopped] = [true, true];
    yield* publish({
      ...(yield* lastReport),
      problem: error._tag === "PairStopped" ? error.problem : localizeJobError(error),
    });
  });

  const pass = Effect.fnUntraced(function* (mustPlan: boolean, ended: string) {
    const began = yield* steadyMillis;
    if (session.account()?.userId !== pair.accountId) return yield* pairStopped("other-account");
    // A stopped pair would begin and end a watch at each look, and an end can cost the other pairs a scan.
    if (!isStopped) yield* watch.ensureStarted;

    // Jobs that are queued by this pass look the pair up at once.
    pairs.set(batchId, active);
    if (hasUnplannedScan) yield* noteWhatIsOutOfSight(active);
    hasUnplannedScan = true;
    const { scanned, plan, awaits } = yield* runPass(active, carried, mustPlan);
    hasUnplannedScan = false;
    if (hasSuspendedJobs) yield* reviveJobs(batchId, ["paused"]);
    [hasSuspendedJobs, isStopped] = [false, false];
    if (isRescanTimed && scanned.local.hasChanges) watch.noteMiss();
    isRescanTimed = false;

    const now = yield* steadyMillis;
    if (scanned.targets.local === "everything") schedule.scanned("local", now);
    if (scanned.targets.remote === "everything") schedule.scanned("remote", now, scanned.remote?.requests);
    schedule.passed(began, now);
    failures = 0;
    settling.passed(now, tuning.settleMillis());
    if (!plan) return;
    // A job that hands a torrent over leaves nothing to count.
    [isReshaping, endedAtLastPlan] = [
      plan.isReshaping,
      active.policy.startsTransfers && plan.queue.length > 0 ? "" : ended,
    ];
    rechecks.awaitTransfers(awaits, now);
    rechecks.planned(plan.stage.remarks, now);
    const skipped = remarksOn(plan).map(({ key }) => key);
    yield* recordAgreements(active, loseSightOf(skipped, "file"));
    const next = yield* reportOn(active, plan, yield* lastReport);
    schedule.holds(next.files);
    const jobsLeft = sumOf(yield* queries.totals(batchId), [...unfinished, ...needingAttention]);
    const isInSync =
      jobsLeft === 0 && !plan.isProvisional && next.held === null && settling.lookAgainAt() === null;
    yield* publish(isInSync ? { ...next, lastSyncAt: isoTime(yield* Clock.currentTimeMillis) } : next);
  });

  const mayRun = Effect.map(
    flags.has("paused"),
    (paused) => !paused && session.account() !== null && gate.state().state !== "offline",
  );

  const untilPaused = Effect.gen(function* () {
    const change = yield* changes.subscribe;
    while (!(yield* flags.has("paused"))) yield* change;
    for (const side of Side.literals) active.changed.mark(side);
  }).pipe(Effect.scoped);

  /** Marks what timers say is due. Gives the time of the next such mark, and whether one calls for a plan. */
  function markDue(now: number): { wakeAt: number; mustPlan: boolean } {
    const hasEvents = {
      local: watch.isReporting(),
      remote: !active.policy.writes.local || socket.retry().phase === "connected",
    };
    const isWatched = hasEvents.local && !watch.needsRestart();
    isRescanTimed ||= isWatched && schedule.rescanAt("local", true) <= now && !active.changed.any("local");
    const rescans = Side.literals.map((side) => {
      const at = schedule.rescanAt(side, hasEvents[side]);
      if (at <= now || control.request === "full-pass") active.changed.mark(side);
      return at;
    });
    if (watch.needsRestart()) active.changed.mark("local", "");

    const settled = settling.takeDue(now);
    // Without events, the other half of a move could be anywhere.
    for (const { side, folder } of settled)
      active.changed.mark(side, side === "local" && !hasEvents.local ? undefined : folder);
    const mayHaveEnded = rechecks.markDue(now);
    const wakeAt = Math.min(...rescans, rechecks.nextAt(), settling.lookAgainAt() ?? Infinity);
    return { wakeAt, mustPlan: settled.length > 0 || mayHaveEnded };
  }

  function phaseAtRest(now: number): PairControl["phase"] {
    if (rechecks.awaitsChecksums()) return "syncing";
    if (settling.lookAgainAt() === null) return "up-to-date";
    return settling.isVanishing(now) ? "syncing" : "settling";
  }

  const idle = (phase: PairControl["phase"], until: number | null) =>
    Effect.sync(() => {
      setPhase(phase);
      return until;
    });

  /** Runs a pass if one is due. Gives the time at which to look again, or null to wait for a change. */
  const step = Effect.gen(function* () {
    if (carried.news.size > maxNews) yield* followNews(active, carried.news);
    const now = yield* steadyMillis;
    if (!(yield* mayRun)) return yield* idle("waiting", null);
    if (now < retryAt && control.request === null) return yield* idle("syncing", retryAt);
    if (isReshaping && (yield* syncJobs.isReshaping(batchId))) return yield* idle("syncing", null);

    const totals = yield* queries.totals(batchId);
    // A cancelled upload holds its paths until what it left is cleaned up.
    const awaitingCleanUp = totals.cancelled.files > 0 ? yield* queries.abandoned(pair.accountId) : [];
    // Not their sum, which stays the same when a failed job is retried and succeeds.
    const ended = [
      ...[...finished, "failed" as const].map((tally) => totals[tally].files),
      ...awaitingCleanUp,
    ].join();
    const due = markDue(now);
    // Their end may call for more, so the pair is not up to date until it has planned again.
    const hasJobs = sumOf(totals, ["queued", "active"]) > 0;
    const jobsHaveEnded = !hasJobs && ended !== endedAtLastPlan;
    // What has come down is dealt with while the rest is still on its way.
    const delivered = sumOf(totals, pair.onComplete ? ["downloaded", "changed"] : ["downloaded"]);
    const hasArrivals = needsWholeItems(pair) && delivered !== deliveredAtLastPlan;
    const arrivalsDueAt = hasArrivals
      ? Math.max(schedule.changesDueAt(now), plannedAt + arrivalsMillis)
      : Infinity;
    const mustPlan =
      isReshaping ||
      jobsHaveEnded ||
      now >= arrivalsDueAt ||
      due.mustPlan ||
      control.request !== null ||
      failures > 0;
    if (!mustPlan) {
      if (!active.changed.any())
        return yield* idle(hasJobs ? "syncing" : phaseAtRest(now), Math.min(due.wakeAt, arrivalsDueAt));
      if (now < schedule.changesDueAt(now)) return yield* idle("syncing", schedule.changesDueAt(now));
    }

    setPhase("scanning");
    [control.request, retryAt, isReshaping] = [null, 0, false];
    if (mustPlan) [plannedAt, deliveredAtLastPlan] = [now, delivered];
    const outcome = yield* Effect.result(
      Effect.raceFirst(
        session.pinned(() => pass(mustPlan, ended)),
        untilPaused,
      ),
    );
    if (Result.isFailure(outcome)) yield* recover(outcome.failure, yield* steadyMillis);
    return now;
  });

  for (;;) {
    const wakeAt = yield* step;
    const wait = wakeAt === null ? null : wakeAt - (yield* steadyMillis);
    yield* wait === null ? nextChange : wait > 0 ? Effect.timeoutOption(nextChange, wait) : Effect.yieldNow;
  }
});
