import { Effect } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import { lookAt } from "../../disk/look.ts";
import type { History } from "../../ledger/history.ts";
import type { Action, Node } from "../../ledger/sync-record.ts";
import { isNameTaken } from "../../putio/errors.ts";
import { Files } from "../../putio/files.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import type { RemoteFolders } from "../../remote/folders.ts";
import { Listings } from "../../remote/listings.ts";
import { isRespelling, labelledName, looseName } from "../../remote/names.ts";
import type { JobError } from "../../transfers/errors.ts";
import { trashRemoteFile } from "../history/keeping.ts";
import { nameOf, parentOf } from "../keys.ts";
import type { ActivePair } from "../pairs/active-pair.ts";
import { noteDeleting } from "../pairs/consent.ts";
import { localPathOf } from "../scan/local-paths.ts";
import { isAsPlanned, remoteIdOf, remoteNode, remoteTimeOf } from "../scan/nodes.ts";
import { withFreeConflictName } from "./conflict-name.ts";
import { isStill } from "./local-files.ts";
import { outdated } from "./preconditions.ts";
import { record } from "./record.ts";
import { ensureRemoteFolder, knownRemoteFolder } from "./remote-folders.ts";

const relocate = Effect.fnUntraced(function* (file: RemoteFile, parent: FileId, name: string) {
  const files = yield* Files;
  if (file.parentId !== parent) return yield* files.move(file.id, parent, name);
  // put.io may take a change of case alone for a clash with the file itself. The name in between is an
  // ordinary one, so that a crash there leaves a file that syncs.
  yield* Effect.catchIf(
    files.rename(file.id, name),
    (error) => isNameTaken(error) && looseName(name) === looseName(file.name),
    () => Effect.andThen(files.rename(file.id, labelledName(name, "renaming")), files.rename(file.id, name)),
  );
});

/** For a file that was moved onto another here. Its successor is on put.io already, under the old name. */
const trashReplaced = Effect.fnUntraced(function* (
  active: ActivePair,
  key: string,
  parent: FileId,
  node: Node,
) {
  const files = yield* Files;
  const listings = yield* Listings;
  const check = Effect.gen(function* () {
    const file = yield* files.get(remoteIdOf(node));
    active.recent.note(remoteIdOf(node), file);
    const successor = (yield* active.trees.get(key))?.local;
    const isWanted = successor && isStill(yield* lookAt(yield* localPathOf(active, key)), successor);
    if (!file || !isAsPlanned(file, parent, node) || !isWanted) return yield* outdated();
    yield* noteDeleting(active.trees, { key, side: "remote" });
    listings.remove(file);
  });
  yield* trashRemoteFile(active, { key, node, change: "replaced" }, check);
});

export const moveRemotely = Effect.fnUntraced(function* (
  active: ActivePair,
  planned: Action & { type: "move" | "set-aside" },
): Effect.fn.Return<void, JobError, Files | RemoteFolders | Listings | History> {
  const files = yield* Files;
  const listings = yield* Listings;
  const { node } = planned;
  const id = remoteIdOf(node);
  const from = yield* knownRemoteFolder(active, parentOf(planned.key));
  const file = yield* files.get(id);
  // So also after a lost answer: the next scan then finds the move already made.
  active.recent.note(id, file);
  if (!file || !isAsPlanned(file, from, node)) return yield* outdated();

  const parent = yield* ensureRemoteFolder(active, parentOf(planned.to));
  if (planned.type === "move" && planned.replaces)
    yield* trashReplaced(active, planned.to, parent, planned.replaces);
  const isTaken = (key: string) =>
    Effect.map(files.child(parent, nameOf(key)), (holder) => holder !== null && holder.id !== id);
  const action = yield* withFreeConflictName(active, planned, isTaken);
  const name = (yield* active.trees.get(action.to))?.local?.name ?? nameOf(action.to);
  for (const folder of [file.parentId, parent]) if (folder !== null) listings.forget(folder);
  yield* relocate(file, parent, name);

  const moved = yield* files.get(id);
  active.recent.note(id, moved);
  if (moved?.parentId !== parent || !isRespelling(name, moved.name)) return yield* outdated();
  const time = remoteTimeOf(node);
  if (time && moved.updatedAt !== file.updatedAt) yield* Effect.ignore(files.touch(id, time));
  const result = { ...moved, updatedAt: file.updatedAt, crc32: moved.crc32 ?? node.crc32 };
  active.recent.note(id, result);
  yield* active.lock.exclusive(record(active, action, { remote: remoteNode(result) }));
});
