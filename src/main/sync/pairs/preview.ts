import { randomBytes } from "node:crypto";
import { Effect, type Scope } from "effect";
import { PairId } from "../../../shared/ids.ts";
import type { Pair, PlannedStep, Preview } from "../../../shared/pair.ts";
import { PairStates } from "../../ledger/pair-states.ts";
import type { Action } from "../../ledger/sync-record.ts";
import type { Session } from "../../putio/session.ts";
import type { JobError } from "../../transfers/errors.ts";
import { noteWhatIsOutOfSight } from "../actions/agreements.ts";
import type { PairStopped } from "../errors.ts";
import { sameContent } from "../planner/compare.ts";
import { isAction, sideOf } from "../planner/operation.ts";
import { planAll } from "../planner/plan.ts";
import { hashAsNeeded } from "../scan/hashing.ts";
import { type ScanNeeds, scanPair } from "../scan/scan-pair.ts";
import { activate } from "./active-pair.ts";
import { carryOver, keepsTrees, type Revision } from "./carry-over.ts";
import { guardsOf, planInputOf } from "./plan-input.ts";
import { foldsCase } from "./root.ts";
import { shortfallsOf } from "./shortfalls.ts";

export const newPairId = (): PairId => PairId.make(randomBytes(6).toString("hex"));

const stepOf = (action: Action): PlannedStep => ({
  action: action.type === "set-aside" ? "conflict" : action.type === "assemble" ? "download" : action.type,
  side: sideOf(action),
  path: action.key,
  to: "to" in action ? action.to : null,
  size: action.type === "upload" ? action.size : "node" in action ? action.node.size : 0,
});

/** What a full pass would do now, or after the `revision` that gives `pair`. It scans into a scratch copy of the trees, and changes neither folder. */
export const preview = Effect.fnUntraced(function* (
  pair: Pair,
  maxSteps: number,
  revision?: Revision,
): Effect.fn.Return<Preview, JobError | PairStopped, ScanNeeds | Session | Scope.Scope> {
  const states = yield* PairStates;
  const original =
    revision && !keepsTrees(revision) ? undefined : yield* states.find(revision?.before ?? pair);
  const scratch = yield* Effect.acquireRelease(
    states.openScratch({ ...pair, id: newPairId() }, original),
    ({ batchId }) => Effect.ignore(states.drop(batchId)),
  );
  const active = activate(pair, scratch, states.treesOf(scratch.batchId));
  if (revision) yield* carryOver(active, revision);
  active.foldsCase = yield* foldsCase(pair);
  yield* noteWhatIsOutOfSight(active);
  yield* scanPair(active, { local: "everything", remote: "everything" }, { mayCreateRoot: false });

  const input = yield* planInputOf(active);
  const { entries, skips } = input;
  const untouchable = new Set((yield* hashAsNeeded(active, entries, 0)).keys());
  const guards = yield* guardsOf(active, entries, false);
  const { operations, holding, remarks } = planAll({ ...input, untouchable }, guards);

  const steps = operations.filter(isAction).map(stepOf);
  const named = (action: PlannedStep["action"]) => steps.filter((step) => step.action === action);
  const amountOf = (some: PlannedStep[]) => ({
    files: some.length,
    bytes: some.reduce((sum, { size }) => sum + size, 0),
  });
  const unsettled = [...entries.values()];
  const settledFiles =
    (yield* active.trees.counts).agreedFiles -
    unsettled.filter(({ local, remote, agreed }) => agreed?.isFolder === false && (local ?? remote)).length;
  return {
    up: amountOf([...named("upload"), ...named("start-transfer")]),
    down: amountOf(named("download")),
    moves: named("move").length,
    deletes: named("delete").length,
    conflicts: named("conflict").length,
    matching:
      settledFiles +
      unsettled.filter(
        ({ local, remote }) => local && remote && !local.isFolder && sameContent(local, remote),
      ).length,
    skipped: skips.filter(({ reason }) => reason !== "ignored").length + untouchable.size + remarks.length,
    held: holding?.summary ?? null,
    steps: steps.slice(0, maxSteps),
    stepCount: steps.length,
    shortfalls: yield* shortfallsOf(active, steps),
  };
}, Effect.scoped);
