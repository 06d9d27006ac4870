import { Effect } from "effect";
import { PairStates } from "../../ledger/pair-states.ts";
import type { Side } from "../../ledger/sync-record.ts";
import type { SyncTrees } from "../../ledger/sync-trees.ts";
import { Session } from "../../putio/session.ts";
import { afresh } from "../../remote/folder-cache.ts";
import { Remote } from "../../remote/remote.ts";
import { removeSpare, type Twins } from "../../remote/twins.ts";
import type { Home } from "../../system/home.ts";
import type { JobError } from "../../transfers/errors.ts";
import { guessMountPoints } from "../actions/agreements.ts";
import { type PairStopped, pairStopped } from "../errors.ts";
import type { ActivePair, PairView } from "../pairs/active-pair.ts";
import { changesRemote } from "../planner/policy.ts";
import { isEmpty, type Targets } from "../watch/changed-folders.ts";
import { adoptRules } from "./adopt-rules.ts";
import { isSameRules, readRules } from "./ignore-rules.ts";
import { type LocalFindings, scanLocal } from "./scan-local.ts";
import { type RemoteFindings, scanRemote } from "./scan-remote.ts";

export type ScanNeeds = PairStates | Remote | Home | Session;

export interface PairScan {
  readonly targets: Record<Side, Targets>;
  readonly local: LocalFindings;
  readonly remote: RemoteFindings | null;
}

const findByPath = Effect.fnUntraced(function* ({ pair, policy }: ActivePair, mayCreate: boolean) {
  const { ensureFolder, findFolder, findAll } = yield* Remote;
  const shared = changesRemote(policy)
    ? undefined
    : (yield* findAll(pair.remote)).find((file) => file.isFolder && file.isShared);
  return {
    id: shared?.id ?? (yield* (mayCreate ? ensureFolder : findFolder)(pair.remote)),
    isShared: shared !== undefined,
  };
}, afresh);

/** The first time by its path, and from then on by its id. A root that was there and is gone is never made again. */
const findRemoteRoot = Effect.fnUntraced(function* (active: ActivePair, mayCreate: boolean) {
  const known = active.remoteRoot;
  const root =
    known === null ? yield* findByPath(active, mayCreate) : yield* (yield* Remote).getOrRoot(known);
  if (!root) return yield* pairStopped("remote-missing");
  if (root.isShared && changesRemote(active.policy)) return yield* pairStopped("shared");
  if (known === null && root.id !== null) yield* (yield* PairStates).setRemoteRoot(active.batchId, root.id);
  [active.remoteRoot, active.isShared] = [root.id, root.isShared];
  return root.id;
});

/** Leaves one of each set of twins. While put.io's trash is off, a computer takes back only what it sent itself. */
const removeSpareTwins = Effect.fnUntraced(function* ({ pair }: PairView, found: ReadonlyArray<Twins>) {
  if (found.length === 0) return;
  const remote = yield* Remote;
  const mayRemoveAny = pair.acceptsNoTrash || (yield* (yield* Session).refresh).trashEnabled;
  for (const twins of found) {
    const { id, parentId, name } = twins.spare;
    if (
      mayRemoveAny ||
      (parentId !== null && (yield* remote.lastUploadTo({ parentId, name }, [twins.spare]))?.id === id)
    )
      yield* removeSpare(remote, twins);
  }
});

/** Brings the local and remote trees up to date, side by side. Without `mayCreateRoot` it changes nothing on put.io. */
export const scanPair = Effect.fnUntraced(function* (
  active: ActivePair,
  wanted: Record<Side, Targets>,
  { mayCreateRoot }: { mayCreateRoot: boolean },
): Effect.fn.Return<PairScan, JobError | PairStopped, ScanNeeds> {
  const states = yield* PairStates;
  const rules = yield* readRules(active.pair);
  // If only one side were read under new rules, a newly ignored file would look deleted there.
  const targets: PairScan["targets"] = isSameRules(rules, active.rules)
    ? wanted
    : { local: "everything", remote: "everything" };
  active.rules = rules;
  yield* adoptRules(active, rules);

  const remoteSide = Effect.fnUntraced(function* (trees: SyncTrees) {
    if (isEmpty(targets.remote)) return null;
    const root = yield* findRemoteRoot(active, mayCreateRoot);
    return root === null || active.policy.startsTransfers
      ? null
      : yield* scanRemote({ ...active, trees }, root, targets.remote);
  });
  const localSide = (trees: SyncTrees) => scanLocal({ ...active, trees }, targets.local);
  const [local, remote] = yield* Effect.all(
    [active.trees.inBulk(localSide), active.trees.inBulk(remoteSide)],
    { concurrency: 2 },
  );
  if (remote && mayCreateRoot && active.policy.writes.remote)
    yield* removeSpareTwins(active, [...remote.twins.values()]);
  if (targets.local === "everything" && !(yield* states.knowsMountPoints(active.batchId))) {
    yield* guessMountPoints(active);
    yield* states.noteMountPointsKnown(active.batchId);
  }
  return { targets, local, remote };
});
