import { Clock, Context, Effect, Layer } from "effect";
import type { BatchId, FileId } from "../../../shared/ids.ts";
import type { Pair } from "../../../shared/pair.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { type PairState, PairStates } from "../../ledger/pair-states.ts";
import type { Side } from "../../ledger/sync-record.ts";
import type { SyncTrees } from "../../ledger/sync-trees.ts";
import { type KeyedLock, makeKeyedLock } from "../../system/keyed-lock.ts";
import { type Policy, policyOf } from "../planner/policy.ts";
import { type IgnoreRules, ignoreRulesOf } from "../scan/ignore-rules.ts";
import { makeRecentWrites, type RecentWrites } from "../scan/recent-writes.ts";
import { type ChangedFolders, makeChangedFolders } from "../watch/changed-folders.ts";
import { makeTreeLock, type TreeLock } from "./tree-lock.ts";

/** A pair while it runs: what its scans, its plans and its jobs share. */
export interface ActivePair {
  readonly pair: Pair;
  readonly policy: Policy;
  readonly batchId: BatchId;
  readonly trees: SyncTrees;
  readonly changed: ChangedFolders;
  readonly recent: RecentWrites;
  readonly lock: TreeLock;
  /** By key, so that each remote folder is made once. */
  readonly folderLock: KeyedLock<string>;
  /** Folders whose listing may lack a file of ours: an upload to it was given up, or no scan had shown the folder. */
  readonly mayLagIn: Set<FileId>;
  /** Files on put.io that uploads may have renamed or removed. The next pass asks where they are. */
  readonly touchedCopies: Set<FileId>;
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
}

export const activate = (
  pair: Pair,
  state: PairState,
  trees: SyncTrees,
  onChange: () => void,
): Effect.Effect<ActivePair> =>
  Clock.clockWith((clock) =>
    Effect.succeed({
      pair,
      policy: policyOf(pair),
      batchId: state.batchId,
      trees,
      changed: makeChangedFolders(onChange),
      recent: makeRecentWrites(clock),
      lock: makeTreeLock(),
      folderLock: makeKeyedLock<string>(),
      mayLagIn: new Set<FileId>(),
      touchedCopies: new Set<FileId>(),
      restoring: new Map<string, Side>(),
      rootIdentity: null,
      remoteRoot: state.remoteRoot,
      rules: ignoreRulesOf(""),
      foldsCase: false,
      hasNewFolders: false,
    }),
  );

/** A pair to look at, whether or not it runs. */
export const viewOf = Effect.fnUntraced(function* (
  pair: Pair,
): Effect.fn.Return<ActivePair, LedgerError, PairStates> {
  const states = yield* PairStates;
  const state = yield* states.open(pair);
  return yield* activate(pair, state, states.treesOf(state.batchId), () => {});
});

/** The pairs that are running, for their jobs to find them by. */
export class ActivePairs extends Context.Service<ActivePairs, Map<BatchId, ActivePair>>()(
  "putaway/ActivePairs",
) {
  static readonly layer: Layer.Layer<ActivePairs> = Layer.sync(ActivePairs, () => new Map());
}
