import { Context, Effect, Layer } from "effect";
import type { BatchId, FileId } from "../../../shared/ids.ts";
import type { Pair } from "../../../shared/pair.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { type PairState, PairStates } from "../../ledger/pair-states.ts";
import type { Side } from "../../ledger/sync-record.ts";
import type { SyncTrees } from "../../ledger/sync-trees.ts";
import { type KeyedLock, makeKeyedLock } from "../../system/keyed-lock.ts";
import { type Moment, thisMoment } from "../../system/steady-time.ts";
import { type Policy, policyOf } from "../planner/policy.ts";
import { type IgnoreRules, ignoreRulesOf } from "../scan/ignore-rules.ts";
import { type ChangedFolders, makeChangedFolders } from "../watch/changed-folders.ts";
import { makeTreeLock, type TreeLock } from "./tree-lock.ts";

/** A pair while it runs: what its scans, its plans and its jobs share. */
export interface ActivePair {
  readonly pair: Pair;
  readonly policy: Policy;
  readonly batchId: BatchId;
  readonly trees: SyncTrees;
  readonly changed: ChangedFolders;
  readonly lock: TreeLock;
  /** By key, so that each remote folder is made once. */
  readonly folderLock: KeyedLock<string>;
  /** Files that an undo has put back on one side, by key. Plans copy them to the other, whatever the mode. */
  readonly restoring: Map<string, Side>;

  // Each pass sets these before it scans.
  /** Of a local root that has no marker. */
  rootIdentity: string | null;
  remoteRoot: FileId | null;
  rules: IgnoreRules;
  foldsCase: boolean;

  /** Local folders appeared, which the watcher may not cover. */
  hasNewFolders: boolean;
  /** When jobs were last queued. They rely on no listing from before. */
  plannedAt: Moment;
}

export const activate = (
  pair: Pair,
  state: PairState,
  trees: SyncTrees,
  onChange: () => void,
): ActivePair => ({
  pair,
  policy: policyOf(pair),
  batchId: state.batchId,
  trees,
  changed: makeChangedFolders(onChange),
  lock: makeTreeLock(),
  folderLock: makeKeyedLock<string>(),
  restoring: new Map<string, Side>(),
  rootIdentity: null,
  remoteRoot: state.remoteRoot,
  rules: ignoreRulesOf(""),
  foldsCase: false,
  hasNewFolders: false,
  plannedAt: thisMoment(),
});

/** A pair to look at, whether or not it runs. */
export const viewOf = Effect.fnUntraced(function* (
  pair: Pair,
): Effect.fn.Return<ActivePair, LedgerError, PairStates> {
  const states = yield* PairStates;
  const state = yield* states.open(pair);
  return activate(pair, state, states.treesOf(state.batchId), () => {});
});

/** The pairs that are running, for their jobs to find them by. */
export class ActivePairs extends Context.Service<ActivePairs, Map<BatchId, ActivePair>>()(
  "putaway/ActivePairs",
) {
  static readonly layer: Layer.Layer<ActivePairs> = Layer.sync(ActivePairs, () => new Map());
}
