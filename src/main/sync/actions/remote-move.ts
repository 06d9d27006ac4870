import { Effect } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import { lstatOrNull } from "../../disk/calls.ts";
import type { History } from "../../ledger/history.ts";
import type { Action, Node } from "../../ledger/sync-record.ts";
import { isRespelling } from "../../remote/names.ts";
import { Remote } from "../../remote/remote.ts";
import type { JobError } from "../../transfers/errors.ts";
import { trashRemoteFile } from "../history/keeping.ts";
import { parentOf } from "../keys.ts";
import type { JobContext } from "../pairs/active-pair.ts";
import { localPathOf } from "../scan/local-paths.ts";
import { isAsPlanned, remoteIdOf, remoteNode } from "../scan/nodes.ts";
import { remoteNameOf } from "../scan/stand-ins.ts";
import { isAsScanned, outdated, withFreeName } from "./preconditions.ts";
import { record } from "./record.ts";
import { ensureRemoteFolder, knownRemoteFolder } from "./remote-folders.ts";

/** For a file that was moved onto another here. Its successor is on put.io already, under the old name. */
const trashReplaced = Effect.fnUntraced(function* (
  active: JobContext,
  key: string,
  parent: FileId,
  node: Node,
) {
  const remote = yield* Remote;
  const check = Effect.gen(function* () {
    const file = yield* remote.get(remoteIdOf(node));
    const successor = (yield* active.trees.get(key))?.local;
    const isWanted = successor && isAsScanned(yield* lstatOrNull(yield* localPathOf(active, key)), successor);
    if (!file || !isAsPlanned(file, parent, node) || !isWanted) return yield* outdated();
  });
  yield* trashRemoteFile(active, { key, node, change: "replaced" }, check);
});

export const moveRemotely = Effect.fnUntraced(function* (
  active: JobContext,
  planned: Action & { type: "move" | "set-aside" },
): Effect.fn.Return<void, JobError, Remote | History> {
  const remote = yield* Remote;
  const { node } = planned;
  const id = remoteIdOf(node);
  const from = yield* knownRemoteFolder(active, parentOf(planned.key));
  const file = yield* remote.get(id);
  if (!file || !isAsPlanned(file, from, node)) return yield* outdated();

  const parent = yield* ensureRemoteFolder(active, parentOf(planned.to));
  if (planned.type === "move" && planned.replaces)
    yield* trashReplaced(active, planned.to, parent, planned.replaces);
  const nameAt = Effect.fnUntraced(function* (key: string) {
    return yield* remoteNameOf(active, key, {
      spelled: (yield* active.trees.get(key))?.local?.name,
      from: planned,
    });
  });
  const isTaken = Effect.fnUntraced(function* (key: string) {
    const holder = yield* remote.child(parent, yield* nameAt(key));
    return holder !== null && holder.id !== id;
  });
  const action = yield* withFreeName(active, planned, isTaken);
  const name = yield* nameAt(action.to);
  const moved = yield* remote.move(file, { parentId: parent, name });
  if (moved?.parentId !== parent || !isRespelling(name, moved.name)) return yield* outdated();
  const result = { ...moved, crc32: moved.crc32 ?? node.crc32 };
  yield* active.lock.exclusive(record(active, action, { remote: remoteNode(result) }));
});
