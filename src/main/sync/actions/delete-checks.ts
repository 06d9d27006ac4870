import { Effect } from "effect";
import { lstatOrNull } from "../../disk/calls.ts";
import { lstatExactCase } from "../../disk/case-folding.ts";
import { identityOf, versionOf } from "../../disk/identity.ts";
import type { Action } from "../../ledger/sync-record.ts";
import { Remote } from "../../remote/remote.ts";
import type { JobError } from "../../transfers/errors.ts";
import { ancestorsOf, nameOf, parentOf } from "../keys.ts";
import type { JobContext, PairView } from "../pairs/active-pair.ts";
import { localPathOf } from "../scan/local-paths.ts";
import { remoteIdOf } from "../scan/nodes.ts";
import { outdated, requireRoot } from "./preconditions.ts";
import { isInPair, knownRemoteFolder } from "./remote-folders.ts";

/** A listing can leave a file out, so put.io is asked about this very one, and about its name. */
export const requireGoneRemotely = Effect.fnUntraced(function* (
  active: PairView,
  { key, node }: Action & { type: "delete" },
): Effect.fn.Return<void, JobError, Remote> {
  const agreed = (yield* active.trees.get(key))?.agreed;
  if (!agreed) return yield* outdated();
  // A move that the planner saw and could not follow, as onto a name that is taken here, is no surprise.
  const isSeenElsewhere = ((yield* active.trees.keyOfRemote(agreed.remote)) ?? key) !== key;
  const file = isSeenElsewhere
    ? null
    : yield* (yield* Remote).get(remoteIdOf({ ...node, identity: agreed.remote }));
  if (file && (yield* isInPair(active, file.parentId))) return yield* outdated();
  const parent = yield* knownRemoteFolder(active, parentOf(key));
  const successor = parent === null ? null : yield* (yield* Remote).child(parent, node.name);
  if (successor?.isFolder === node.isFolder && successor.name.normalize() === nameOf(key))
    return yield* outdated();
});

/** Whether the local side still gives the reason for the delete. */
export const isStillWanted = Effect.fnUntraced(function* (
  active: JobContext,
  { key, node }: Action & { type: "delete" },
): Effect.fn.Return<boolean, JobError> {
  let stats = yield* lstatExactCase(active, yield* localPathOf(active, key));
  yield* requireRoot(active);
  for (const folder of ancestorsOf(key)) {
    // What was found may lie in a folder whose name differs in case.
    if (stats && !(yield* lstatExactCase(active, yield* localPathOf(active, folder)))) stats = null;
    const known = (yield* active.trees.get(folder))?.local;
    const now = known && (yield* lstatOrNull(yield* localPathOf(active, folder)));
    // It went from a place that is no longer there to look at.
    if (known && (now ? identityOf(now) !== known.identity : known.isMountPoint)) return false;
  }
  if (active.policy.drainsRemote)
    return stats !== null && versionOf(stats) === (yield* active.trees.get(key))?.agreed?.localVersion;
  return stats === null || (node.isFolder ? stats.isFile() : stats.isDirectory());
});
