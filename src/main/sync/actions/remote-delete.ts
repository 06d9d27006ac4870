import { Data, Effect } from "effect";
import { lstatOrNull } from "../../disk/calls.ts";
import { lstatExactCase } from "../../disk/case-folding.ts";
import { identityOf, versionOf } from "../../disk/identity.ts";
import { isFolderLitter } from "../../disk/litter.ts";
import type { History } from "../../ledger/history.ts";
import type { Links } from "../../ledger/links.ts";
import type { Action } from "../../ledger/sync-record.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import type { RemoteTransfers } from "../../putio/transfers.ts";
import { Remote } from "../../remote/remote.ts";
import type { JobError } from "../../transfers/errors.ts";
import { runningTransfersIn } from "../delivery/running-transfers.ts";
import { trashRemoteFile } from "../history/keeping.ts";
import { ancestorsOf, parentOf } from "../keys.ts";
import type { JobContext } from "../pairs/active-pair.ts";
import { noteDeleting } from "../pairs/consent.ts";
import { localPathOf } from "../scan/local-paths.ts";
import { isAsPlanned, remoteIdOf } from "../scan/nodes.ts";
import { outdated, requireRoot } from "./preconditions.ts";
import { record } from "./record.ts";
import { knownRemoteFolder } from "./remote-folders.ts";

class AlreadyGone extends Data.TaggedError("AlreadyGone") {}

/** Whether the local side still gives the reason for the delete. */
const isStillWanted = Effect.fnUntraced(function* (
  active: JobContext,
  { key, node }: Action & { type: "delete" },
): Effect.fn.Return<boolean, JobError> {
  let stats = yield* lstatExactCase(active, yield* localPathOf(active, key));
  yield* requireRoot(active);
  for (const folder of ancestorsOf(key)) {
    const path = yield* localPathOf(active, folder);
    // What was found may lie in a folder whose name differs in case.
    if (stats && !(yield* lstatExactCase(active, path))) stats = null;
    const known = (yield* active.trees.get(folder))?.local;
    const now = known && (yield* lstatOrNull(path));
    // It went from a place that is no longer there to look at.
    if (known && (now ? identityOf(now) !== known.identity : known.isMountPoint)) return false;
  }
  if (active.policy.drainsRemote) {
    const agreed = (yield* active.trees.get(key))?.agreed;
    return (
      node.isFolder ||
      (agreed?.remote === node.identity && (stats === null || versionOf(stats) === agreed.localVersion))
    );
  }
  return stats === null || (node.isFolder ? stats.isFile() : stats.isDirectory());
});

export const deleteRemotely = Effect.fnUntraced(function* (
  active: JobContext,
  action: Action & { type: "delete" },
): Effect.fn.Return<void, JobError, Remote | History | RemoteTransfers | Links> {
  const remote = yield* Remote;
  const id = remoteIdOf(action.node);
  const parent = yield* knownRemoteFolder(active, parentOf(action.key));

  const [{ drainsRemote }, { deliveries }] = [active.policy, active.trees];
  // A transfer may have been pointed at the folder since the plan.
  if (drainsRemote && action.node.isFolder && (yield* runningTransfersIn(active)).destinations.has(id))
    return yield* outdated();
  // put.io takes deletes one at a time, so the checks run when this one's turn has come.
  const check = Effect.gen(function* () {
    const file = yield* remote.get(id);
    // Someone else did it, or an earlier try that has its history row already.
    if (!file) return yield* new AlreadyGone();
    const contents = file.isFolder ? yield* remote.list(id) : null;
    const skips = contents ? yield* active.trees.skipsIn("remote", action.key) : [];
    const isLitter = ({ id, name }: RemoteFile) =>
      isFolderLitter(name) && skips.some(({ identity }) => identity === String(id));
    // A listing that still shows what we removed lags, and may hide what someone has added since.
    const isEmpty =
      !contents || (contents.isComplete && [...contents.asListed, ...contents.files()].every(isLitter));
    if (!isEmpty || !isAsPlanned(file, parent, action.node) || !(yield* isStillWanted(active, action)))
      return yield* outdated();
    if (file.isFolder) yield* noteDeleting(active.trees, action);
    if (drainsRemote && parent !== null && parent !== active.remoteRoot)
      yield* deliveries.noteDrained(parent);
  });
  const { key, node } = action;
  const trash = node.isFolder
    ? remote.trash(id, (request) => Effect.andThen(check, request))
    : trashRemoteFile(active, { key, node, change: "deleted" }, check);
  yield* Effect.catchTag(trash, "AlreadyGone", () => Effect.void);
  if (node.isFolder && drainsRemote) yield* deliveries.forgetDrained(id);
  yield* active.lock.exclusive(record(active, action));
});
