import { join } from "node:path";
import { Effect } from "effect";
import { lstatOrNull, readdir, rmdir } from "../../disk/calls.ts";
import { isFolderLitter } from "../../disk/litter.ts";
import type { History } from "../../ledger/history.ts";
import type { Action } from "../../ledger/sync-record.ts";
import { isSameName } from "../../remote/names.ts";
import { Remote } from "../../remote/remote.ts";
import type { JobError } from "../../transfers/errors.ts";
import { deleteLocalFile, discardLitter } from "../history/keeping.ts";
import { childKey, parentOf } from "../keys.ts";
import type { JobContext, PairView } from "../pairs/active-pair.ts";
import { noteDeleting } from "../pairs/consent.ts";
import { remoteIdOf } from "../scan/nodes.ts";
import { remoteNameOf } from "../scan/stand-ins.ts";
import { enterLocalFolder } from "./local-folders.ts";
import { isAsScanned, outdated } from "./preconditions.ts";
import { record } from "./record.ts";
import { isInPair, knownRemoteFolder } from "./remote-folders.ts";

/** A listing can leave a file out, so put.io is asked about this very one, and about its name. */
const requireGoneRemotely = Effect.fnUntraced(function* (
  active: PairView,
  { key, node }: Action & { type: "delete" },
): Effect.fn.Return<void, JobError, Remote> {
  const agreed = (yield* active.trees.get(key))?.agreed;
  if (!agreed) return yield* outdated();
  // A move that the planner saw and could not follow, as onto a name that is taken here, is no surprise.
  const isSeenElsewhere = ((yield* active.trees.keyOfRemote(agreed.remote)) ?? key) !== key;
  const file = isSeenElsewhere ? null : yield* (yield* Remote).get(remoteIdOf({ identity: agreed.remote }));
  if (file && (yield* isInPair(active, file.parentId))) return yield* outdated();
  const parent = yield* knownRemoteFolder(active, parentOf(key));
  const name = yield* remoteNameOf(active, key, { spelled: node.name });
  const successor = parent === null ? null : yield* (yield* Remote).child(parent, name);
  if (successor?.isFolder === node.isFolder && isSameName(successor.name, name)) return yield* outdated();
});

/** rmdir refuses a folder that holds anything, whatever the tree believes. */
const removeFolder = Effect.fnUntraced(function* (active: JobContext, key: string, path: string) {
  const names = yield* readdir(path);
  for (const name of names)
    if (!isFolderLitter(name) || (yield* active.trees.get(childKey(key, name)))?.local)
      return yield* outdated();
  for (const name of names) yield* discardLitter(active, join(path, name));
  yield* Effect.catchIf(rmdir(path), ({ code }) => code === "ENOTEMPTY", outdated);
});

export const deleteLocally = Effect.fnUntraced(function* (
  active: JobContext,
  action: Action & { type: "delete" },
): Effect.fn.Return<void, JobError, Remote | History> {
  const { key, node } = action;
  yield* requireGoneRemotely(active, action);
  yield* Effect.gen(function* () {
    const path = join(yield* enterLocalFolder(active, parentOf(key), { make: false }), node.name);
    if (!isAsScanned(yield* lstatOrNull(path), node)) return yield* outdated();
    yield* noteDeleting(active.trees, action);
    if (!node.isFolder) yield* deleteLocalFile(active, { key, node, path });
    else yield* removeFolder(active, key, path);
    yield* record(active, action);
  }).pipe(Effect.uninterruptible, active.lock.exclusive);
});
