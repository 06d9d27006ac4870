import { dirname, join } from "node:path";
import { Effect } from "effect";
import { canChooseOne, type Keep } from "../../../shared/pair-conflict.ts";
import { type Refusal, refusal } from "../../../shared/problem.ts";
import { lstatOrNull } from "../../disk/calls.ts";
import { History } from "../../ledger/history.ts";
import type { Node } from "../../ledger/sync-record.ts";
import { Undos } from "../../ledger/undos.ts";
import { Session } from "../../putio/session.ts";
import { Remote } from "../../remote/remote.ts";
import type { JobError } from "../../transfers/errors.ts";
import { enterLocalFolder } from "../actions/local-folders.ts";
import { isAsScanned, outdated } from "../actions/preconditions.ts";
import { record } from "../actions/record.ts";
import { knownRemoteFolder } from "../actions/remote-folders.ts";
import { moveRemotely } from "../actions/remote-move.ts";
import { renameInto } from "../actions/rename-into.ts";
import { draft, keepLocalFile, trashRemoteFile } from "../history/keeping.ts";
import { labelledKey, nameOf, parentOf } from "../keys.ts";
import type { JobContext } from "../pairs/active-pair.ts";
import { sameContent } from "../planner/compare.ts";
import { localPathOf } from "../scan/local-paths.ts";
import { isAsPlanned, remoteIdOf } from "../scan/nodes.ts";
import type { FoundConflict, LocalItem } from "./find-conflict.ts";

// A copy that is here is dealt with as a person would, and sync follows that as far as its mode and guards allow.

export interface Resolution {
  readonly keptAs: string | null;
  readonly undoId: number | null;
}

type Needs = History | Undos | Remote | Session;

const done: Resolution = { keptAs: null, undoId: null };

const trashIsOff = refusal(
  "trash-off",
  "Your put.io trash is off, so the other version would be gone for good.",
  "Keep both, or turn the trash on in put.io's settings.",
);

const noChecksum = refusal(
  "no-checksum",
  "put.io gives no checksum for its version, so that could not be verified or had back.",
  "Keep both, or try again later.",
);

const requireAsSeen = Effect.fnUntraced(function* (active: JobContext, { key, path, node }: LocalItem) {
  yield* enterLocalFolder(active, parentOf(key), { make: false });
  if (!isAsScanned(yield* lstatOrNull(path), node)) return yield* outdated();
});

const requireAsListed = Effect.fnUntraced(function* (active: JobContext, key: string, node: Node) {
  const file = yield* (yield* Remote).get(remoteIdOf(node));
  if (!file || !isAsPlanned(file, yield* knownRemoteFolder(active, parentOf(key)), node))
    return yield* outdated();
});

const renameCopy = Effect.fnUntraced(function* (
  active: JobContext,
  copy: LocalItem,
  to: { key: string; path: string; replaces: Node | null },
) {
  yield* requireAsSeen(active, copy);
  yield* active.lock.exclusive(renameInto(active, { ...copy, crc32: copy.node.crc32 }, to));
});

/** The copy loses the word "conflict", and so is settled on every computer. */
const keepBoth = Effect.fnUntraced(function* (active: JobContext, found: FoundConflict) {
  const { shown, label, localCopy, remoteCopy } = found;
  const isTaken = Effect.fnUntraced(function* (key: string) {
    return (yield* active.trees.get(key)) || (yield* lstatOrNull(yield* localPathOf(active, key)));
  });
  let to = labelledKey(shown.path, label, 1);
  for (let number = 2; yield* isTaken(to); number++) to = labelledKey(shown.path, label, number);
  if (localCopy) {
    const path = join(dirname(localCopy.path), nameOf(to));
    yield* renameCopy(active, localCopy, { key: to, path, replaces: null });
  } else if (remoteCopy)
    yield* moveRemotely(active, { type: "move", side: "remote", key: shown.copy, to, node: remoteCopy });
  return { ...done, keptAs: to };
});

const dropCopy = Effect.fnUntraced(function* (active: JobContext, found: FoundConflict) {
  const { shown, localCopy, remoteCopy: node } = found;
  const { writes, deletes } = active.policy;
  if (node && writes.remote && !(localCopy && deletes)) {
    if (node.crc32 === null) return yield* noChecksum;
    if ((yield* (yield* Session).refresh).trashEnabled !== true) return yield* trashIsOff;
    const key = shown.copy;
    yield* requireAsListed(active, key, node);
    yield* trashRemoteFile(active, { key, node, change: "deleted" });
    yield* active.lock.exclusive(record(active, { type: "delete", side: "remote", key, node }));
  }
  if (localCopy) {
    yield* requireAsSeen(active, localCopy);
    yield* active.lock.exclusive(keepLocalFile(active, localCopy));
  }
  return done;
});

/** A copy that is only on put.io is asked for as an undo, which downloads in any mode and outlasts a kill. */
const promoteCopy = Effect.fnUntraced(function* (active: JobContext, found: FoundConflict, named: LocalItem) {
  const { shown, localCopy, remoteCopy: node } = found;
  if (localCopy)
    return yield* Effect.as(renameCopy(active, localCopy, { ...named, replaces: named.node }), done);
  if (!node?.crc32) return yield* noChecksum;
  if (sameContent(named.node, node)) return yield* dropCopy(active, found);
  if (active.pair.rootIdentity !== undefined)
    return yield* refusal(
      "usage",
      `${active.pair.local} is paired as a folder that can only be read.`,
      "Keep both or keep yours, and download theirs to another folder.",
    );
  yield* requireAsListed(active, shown.copy, node);
  const wanted = yield* draft(active, { key: named.key, node }, { side: "remote", change: "moved" });
  const version = { ...wanted, at: Number.MIN_SAFE_INTEGER, isDone: true };
  const number = yield* (yield* History).add(version);
  return { ...done, undoId: yield* (yield* Undos).add([{ ...version, number }]) };
});

/** Keeps one version under the name, and puts the other in history. Or keeps both. The pair must be stopped. */
export const resolveConflict = Effect.fnUntraced(function* (
  active: JobContext,
  found: FoundConflict,
  keep: Keep,
): Effect.fn.Return<Resolution, JobError | Refusal, Needs> {
  const { shown, named, isCopyMine } = found;
  if (shown.isSettling)
    return yield* refusal(
      "busy",
      `A version of ${shown.path} is being put in place.`,
      "Let sync finish that.",
    );
  if (keep === "both") return yield* keepBoth(active, found);
  if (!named || !canChooseOne(shown))
    return yield* refusal(
      "usage",
      named ? `One version of ${shown.path} is a folder.` : `${shown.path} is not on this computer.`,
      named ? "Keep both, then delete what you do not want." : "Keep both, or let sync fetch it first.",
    );
  yield* requireAsSeen(active, named);
  return yield* (keep === "mine") === isCopyMine
    ? promoteCopy(active, found, named)
    : dropCopy(active, found);
});
