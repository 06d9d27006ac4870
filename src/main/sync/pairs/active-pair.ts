import { Context, Effect, Layer } from "effect";
import type { BatchId, FileId } from "../../../shared/ids.ts";
import type { Pair } from "../../../shared/pair.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { type PairState, PairStates } from "../../ledger/pair-states.ts";
import type { Side } from "../../ledger/sync-record.ts";
import type { SyncTrees } from "../../ledger/sync-trees.ts";
import { type KeyedLock, makeKeyedLock } from "../../system/keyed-lock.ts";
import { type Moment, thisMoment } from "../../system/steady-time.ts";
import type { TransferList } from "../delivery/transfer-list.ts";
import { makeTransferList } from "../delivery/transfer-list.ts";
import { type Policy, policyOf } from "../planner/policy.ts";
import { type IgnoreRules, ignoreRulesOf } from "../scan/ignore-rules.ts";
import { type ChangedFolders, makeChangedFolders } from "../watch/changed-folders.ts";
import { makeTreeLock, type TreeLock } from "./tree-lock.ts";

// Each part of a pair takes the narrowest of these that will do.

/** To read a pair's trees and find its files. It need not run. */
export interface PairView {
  readonly pair: Pair;
  readonly policy: Policy;
  readonly batchId: BatchId;
  readonly trees: SyncTrees;
  readonly remoteRoot: FileId | null;
}

/** To change the trees, and say where they may be wrong. */
export interface PairWriter extends PairView {
  readonly lock: TreeLock;
  readonly changed: ChangedFolders;
  readonly transferList: TransferList;
}

export interface ScanContext extends PairWriter {
  /** The folder on put.io is a friend's. Any other pair leaves friends' files out. */
  readonly isShared: boolean;
  readonly rules: IgnoreRules;
  readonly foldsCase: boolean;
}

/** To change files. */
export interface JobContext extends PairWriter {
  /** Of a local root that has no marker. */
  readonly rootIdentity: string | null;
  readonly foldsCase: boolean;
  /** By key, so that each remote folder is made once. */
  readonly folderLock: KeyedLock<string>;
  /** Files that an undo has put back on one side, by key. Plans copy them to the other, whatever the mode. */
  readonly restoring: ReadonlyMap<string, Side>;
}

export interface UndoContext extends JobContext, ScanContext {
  readonly restoring: Map<string, Side>;
}

/** All of a running pair. Only its pass, or work that has stopped it, sets these fields. */
export interface ActivePair extends UndoContext {
  rootIdentity: string | null;
  remoteRoot: FileId | null;
  isShared: boolean;
  rules: IgnoreRules;
  foldsCase: boolean;
  /** When jobs were last queued. They rely on no listing from before. */
  plannedAt: Moment;
}

export const activate = (
  pair: Pair,
  state: PairState,
  trees: SyncTrees,
  onChange?: () => void,
): ActivePair => ({
  pair,
  policy: policyOf(pair),
  batchId: state.batchId,
  trees,
  changed: makeChangedFolders(onChange),
  transferList: makeTransferList(),
  lock: makeTreeLock(),
  folderLock: makeKeyedLock<string>(),
  restoring: new Map<string, Side>(),
  rootIdentity: null,
  remoteRoot: state.remoteRoot,
  rules: ignoreRulesOf(""),
  isShared: false,
  foldsCase: false,
  plannedAt: thisMoment(),
});

/** For a caller outside the pair's loop, whether or not that runs. */
export const viewOf = (pair: Pair): Effect.Effect<ActivePair, LedgerError, PairStates> =>
  PairStates.use(({ open, treesOf }) =>
    Effect.map(open(pair), (state) => activate(pair, state, treesOf(state.batchId))),
  );

/** The pairs that are running, for their jobs to find them by. */
export class ActivePairs extends Context.Service<
  ActivePairs,
  Map<BatchId, JobContext & { readonly plannedAt: Moment }>
>()("putaway/ActivePairs") {
  static readonly layer: Layer.Layer<ActivePairs> = Layer.sync(ActivePairs, () => new Map());
}
