import { randomBytes } from "node:crypto";
import { Effect, type Scope } from "effect";
import { PairId } from "../../../shared/ids.ts";
import type { Pair, Preview } from "../../../shared/pair.ts";
import { PairStates } from "../../ledger/pair-states.ts";
import type { SyncJobs } from "../../ledger/sync-jobs.ts";
import type { Entries } from "../../ledger/sync-record.ts";
import type { Session } from "../../putio/session.ts";
import type { JobError } from "../../transfers/errors.ts";
import { noteWhatIsOutOfSight } from "../actions/agreements.ts";
import type { PairStopped } from "../errors.ts";
import { sameContent } from "../planner/compare.ts";
import { noGuards } from "../planner/guards.ts";
import { planAll } from "../planner/plan.ts";
import { nextStage } from "../planner/stage.ts";
import { hashAsNeeded } from "../scan/hashing.ts";
import { type ScanNeeds, scanPair } from "../scan/scan-pair.ts";
import { activate } from "./active-pair.ts";
import { carryOver, keepsTrees, type Revision } from "./carry-over.ts";
import { agreeOnMatches, isPlannedInPieces, readTiedRows, untiedIn } from "./pieces.ts";
import { guardsOf, planInputOf, planInputWith } from "./plan-input.ts";
import { foldsCase } from "./root.ts";
import { shortfallsOf } from "./shortfalls.ts";
import { makeStepTally } from "./step-tally.ts";

export const newPairId = (): PairId => PairId.make(randomBytes(6).toString("hex"));

/** What a full pass would do now, or after the `revision` that gives `pair`. It scans into a scratch copy of the trees, and changes neither folder. */
export const preview = Effect.fnUntraced(function* (
  pair: Pair,
  maxSteps: number,
  revision?: Revision,
): Effect.fn.Return<Preview, JobError | PairStopped, ScanNeeds | SyncJobs | Session | Scope.Scope> {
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

  if (yield* isPlannedInPieces(active))
    yield* agreeOnMatches(active, { untouchable: new Set(), settleMillis: 0 });
  const inPieces = yield* isPlannedInPieces(active);
  const input = inPieces ? (yield* readTiedRows(active)).input : yield* planInputOf(active);
  const { entries, skips } = input;
  const untouchable = new Set((yield* hashAsNeeded(active, entries, { settleMillis: 0 })).keys());
  const guards = yield* guardsOf(active, entries, false);
  const { operations, holding, remarks } = planAll({ ...input, untouchable }, guards);

  const tally = makeStepTally(yield* active.trees.mountPoints, maxSteps);
  tally.add(operations);
  const addPiece = (page: Entries) =>
    Effect.map(planInputWith(active, untiedIn(page, entries), []), (piece) =>
      tally.add(nextStage(piece, noGuards).operations),
    );
  if (inPieces) yield* active.trees.forEachPage("never agreed", addPiece);

  const unsettled = [...entries.values()];
  const settledFiles =
    (yield* active.trees.counts).agreedFiles -
    unsettled.filter(({ local, remote, agreed }) => agreed?.isFolder === false && (local ?? remote)).length;
  return {
    ...tally.figures,
    matching:
      settledFiles +
      unsettled.filter(
        ({ local, remote }) => local && remote && !local.isFolder && sameContent(local, remote),
      ).length,
    skipped: skips.filter(({ reason }) => reason !== "ignored").length + untouchable.size + remarks.length,
    held: holding?.summary ?? null,
    shortfalls: yield* shortfallsOf(active, tally.arriving),
  };
}, Effect.scoped);
