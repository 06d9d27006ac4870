import { hash } from "node:crypto";
import { basename } from "node:path";
import { Effect } from "effect";
import type { Conflict, ConflictVersion } from "../../../shared/pair-conflict.ts";
import { tryLstat } from "../../disk/calls.ts";
import type { Stats } from "../../disk/disk.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import type { History } from "../../ledger/history.ts";
import type { Node } from "../../ledger/sync-record.ts";
import { Undos } from "../../ledger/undos.ts";
import { wasSetAsideRemotely } from "../history/moves.ts";
import { childKey, nameOf, parentOf } from "../keys.ts";
import type { PairView } from "../pairs/active-pair.ts";
import { computerName } from "../pairs/plan-input.ts";
import { localPathOf } from "../scan/local-paths.ts";
import { localNode, remoteTimeOf } from "../scan/nodes.ts";

/** The last label, since a conflict copy can meet a conflict too. */
const labelled = /^(.*) \(conflict (([^)]*?) \d{4}-\d\d-\d\d[^)]*)\)(?: \(\d+\))?(.*)$/s;

/** What a conflict copy's key says. Null for any other. */
export function readConflictKey(copy: string): { original: string; label: string; computer: string } | null {
  const [, stem, label = "", computer = "", ending = ""] = labelled.exec(nameOf(copy)) ?? [];
  return stem === undefined ? null : { original: childKey(parentOf(copy), stem + ending), label, computer };
}

export interface LocalItem {
  readonly key: string;
  readonly path: string;
  readonly stats: Stats;
  readonly node: Node;
}

export interface FoundConflict {
  readonly shown: Conflict;
  /** The computer and the date in the copy's name. */
  readonly label: string;
  readonly isCopyMine: boolean;
  /** What has the name here. */
  readonly named: LocalItem | null;
  readonly localCopy: LocalItem | null;
  readonly remoteCopy: Node | null;
}

/** As it is now, since a person may have edited it a moment ago. */
const lookAt = Effect.fnUntraced(function* (view: PairView, key: string) {
  const path = yield* localPathOf(view, key);
  const stats = yield* tryLstat(path);
  if (!stats?.isFile() && !stats?.isDirectory()) return null;
  const [node, seen] = [localNode(basename(path), stats), (yield* view.trees.get(key))?.local];
  return { key, path, stats, node: seen?.version === node.version ? { ...node, crc32: seen.crc32 } : node };
});

const versionAt = (
  path: string,
  { isFolder, size }: Node,
  time: Date | null,
): Omit<ConflictVersion, "computer" | "isHere"> => ({
  ...{ path, isFolder, size },
  modifiedAt: time && !Number.isNaN(time.getTime()) ? time.toISOString() : null,
});

const shownHere = ({ key, node, stats }: LocalItem) => ({
  ...versionAt(key, node, new Date(Number(stats.mtimeNs / 1_000_000n))),
  isHere: true,
});

/** Both versions of the conflict that has this copy. Null if there is none now. */
export const findConflict = Effect.fnUntraced(function* (
  view: PairView,
  copy: string,
): Effect.fn.Return<FoundConflict | null, LedgerError, History | Undos> {
  const [name, entry] = [readConflictKey(copy), yield* view.trees.get(copy)];
  if (!name || !entry) return null;
  const { original, label, computer } = name;
  const [named, localCopy, remoteCopy] = [
    yield* lookAt(view, original),
    yield* lookAt(view, copy),
    entry.remote,
  ];
  // A pair that downloads has yet to fetch such a copy, and one that was agreed has just been removed here.
  const onlyThere = view.policy.writes.local || entry.agreed ? null : remoteCopy;
  const shownCopy = localCopy
    ? shownHere(localCopy)
    : onlyThere && { ...versionAt(copy, onlyThere, remoteTimeOf(onlyThere)), isHere: false };
  if (!shownCopy) return null;

  // A pair that writes here sets its own version aside. One that only sends sets put.io's aside.
  const wasPutios =
    !localCopy ||
    (remoteCopy !== null &&
      (yield* wasSetAsideRemotely(view, { key: original, identity: remoteCopy.identity })));
  const us = computerName();
  const isCopyMine = !wasPutios && computer === us;
  const copyVersion = { ...shownCopy, computer: wasPutios ? null : computer };
  const namedVersion = named && { ...shownHere(named), computer: isCopyMine ? null : us };
  const contents = [named?.node.version, localCopy?.node.version ?? remoteCopy?.identity, isCopyMine];
  const shown = {
    path: original,
    copy,
    mine: isCopyMine ? copyVersion : namedVersion,
    theirs: isCopyMine ? namedVersion : copyVersion,
    isSettling: (yield* (yield* Undos).pending(view.pair.id)).some(
      ({ key }) => key === original || key === copy,
    ),
    stamp: hash("sha256", JSON.stringify(contents)).slice(0, 16),
  };
  return { shown, label, isCopyMine, named, localCopy, remoteCopy };
});
