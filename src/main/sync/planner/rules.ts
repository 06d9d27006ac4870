import { type Entry, isSettled, type Node, type Side } from "../../ledger/sync-record.ts";
import { labelledKey } from "../keys.ts";
import { isUnchanged, sameContent } from "./compare.ts";
import { type Operation, opposite } from "./operation.ts";
import type { Policy } from "./policy.ts";
import { mayBeAnotherFile, wasSeenToGo } from "./sight.ts";
import type { Situation } from "./situation.ts";

/** Why a difference is left standing. */
export interface Remark {
  readonly type: "remark";
  readonly key: string;
  readonly reason: "no-checksum" | "changed-remotely" | "drive-missing" | "case-clash";
}

type Ruling = Operation | Remark | null;

/** A download could not be verified, so nothing here is replaced by such a file or makes way for it. */
const lacksChecksum = (remote: Node | null | undefined): boolean =>
  remote?.isFolder === false && remote.crc32 === null;

/** Makes side `to` hold what the other side has. */
function copy(to: Side, key: string, node: Node, replaces: Node | null): Ruling {
  if (node.isFolder) return { type: "make-folder", side: to, key };
  if (to === "remote") return { type: "upload", key, size: node.size, replaces };
  return lacksChecksum(node)
    ? { type: "remark", key, reason: "no-checksum" }
    : { type: "download", key, node, replaces };
}

function setAside(side: Side, key: string, node: Node, { entries, conflictLabel }: Situation): Ruling {
  if (side === "local" && lacksChecksum(entries.get(key)?.remote))
    return { type: "remark", key, reason: "no-checksum" };
  for (let copyNumber = 1; ; copyNumber++) {
    const to = labelledKey(key, `conflict ${conflictLabel}`, copyNumber);
    if (!entries.has(to)) return { type: "set-aside", side, key, to, node };
  }
}

/** Only what was agreed and has not changed since is ever deleted. So an edit beats a delete. */
function isDeletable(entry: Entry, side: Side, { policy }: Situation): boolean {
  if (entry.agreed?.consent === "restore" || !wasSeenToGo(entry) || entry[side]?.isMountPoint) return false;
  return policy.deletes && policy.writes[side] && isUnchanged(entry, side);
}

/** For a pair that only downloads: this came down once, and has been moved or deleted here since. */
export function wasMovedAway(entry: Entry, { writes, drainsRemote }: Policy): boolean {
  const { local, remote, agreed } = entry;
  // The first would have been trashed, so the same content under another id has been put there again.
  const isAnother = drainsRemote && remote?.isFolder === false && remote.identity !== agreed?.remote;
  return !local && !writes.remote && isUnchanged(entry, "remote") && !isAnother;
}

/** It was verified here, and what became of it afterwards is not put.io's concern. */
const drainMovedAway = (key: string, entry: Entry, node: Node, { policy }: Situation): Ruling =>
  policy.drainsRemote && !node.isFolder && wasSeenToGo(entry) && entry.agreed?.consent !== "restore"
    ? { type: "delete", side: "remote", key, node }
    : null;

function onOneSide(key: string, entry: Entry, side: Side, node: Node, situation: Situation): Ruling {
  const { policy } = situation;
  const other = opposite(side);
  if (isDeletable(entry, side, situation)) {
    // A folder waits for what is in it: to be deleted, or to be copied back and so make the folder again.
    return !node.isFolder || situation.isEmpty(side, key) ? { type: "delete", side, key, node } : null;
  }
  if (entry.agreed?.consent === "restore" && policy.deletes) return copy(other, key, node, null);
  // Remembered although put.io lacks it, or a download could fill the mount point while the drive is away.
  if (!policy.writes[other] && node.isMountPoint)
    return entry.agreed?.remote === "" ? null : { type: "agree", key };
  if (!policy.writes[other]) return entry.agreed ? { type: "forget", key } : null;
  return wasMovedAway(entry, policy)
    ? drainMovedAway(key, entry, node, situation)
    : copy(other, key, node, null);
}

function fileAgainstFolder(
  key: string,
  entry: Entry,
  nodes: Record<Side, Node>,
  situation: Situation,
): Ruling {
  const { writes } = situation.policy;
  if (!writes.remote && !nodes.remote.isFolder && isUnchanged(entry, "remote")) return null;
  const side = !writes.local || (writes.remote && isUnchanged(entry, "remote")) ? "remote" : "local";
  const node = nodes[side];
  return isDeletable(entry, side, situation) && (!node.isFolder || situation.isEmpty(side, key))
    ? { type: "delete", side, key, node }
    : setAside(side, key, node, situation);
}

function differingFiles(
  key: string,
  entry: Entry,
  { local, remote }: Record<Side, Node>,
  situation: Situation,
): Ruling {
  const { writes } = situation.policy;
  if (isUnchanged(entry, "remote")) {
    if (!writes.remote) return null;
    if (!mayBeAnotherFile(entry)) return copy("remote", key, local, remote);
  }
  if (isUnchanged(entry, "local")) {
    if (writes.local) return copy("local", key, remote, local);
    // Another computer set ours aside. Doing the same to theirs would go back and forth for ever.
    if (
      entry.agreed &&
      entry.agreed.remote !== remote.identity &&
      situation.wasSetAside(entry.agreed.remote)
    ) {
      return { type: "remark", key, reason: "changed-remotely" };
    }
  }
  return writes.local ? setAside("local", key, local, situation) : setAside("remote", key, remote, situation);
}

/** Records that the sides agree. Only once that is recorded may a draining pair delete put.io's copy. */
function equalSides(key: string, entry: Entry, remote: Node, { policy }: Situation): Ruling {
  const { agreed } = entry;
  if (!policy.drainsRemote || remote.isFolder) return isSettled(entry) ? null : { type: "agree", key };
  // Agreeing anew would wipe a person's answer about this very delete.
  if (!isSettled({ ...entry, agreed: agreed && { ...agreed, consent: null } }))
    return { type: "agree", key, ...(agreed?.consent === "asked-mass-delete" && { isStillAsked: true }) };
  return agreed?.consent === "restore" ? null : { type: "delete", side: "remote", key, node: remote };
}

/** Makes the other side hold the file that an undo has put back. Null once it does. */
function restored(key: string, entry: Entry, side: Side, node: Node, situation: Situation): Ruling {
  const other = opposite(side);
  const rival = entry[other];
  if (rival?.isFolder) return setAside(other, key, rival, situation);
  // A history row with no checksum could never be undone.
  if (other === "remote" && lacksChecksum(rival)) return { type: "remark", key, reason: "no-checksum" };
  if (!rival || sameContent(node, rival) !== true) return copy(other, key, node, rival);
  return isSettled({ ...entry, agreed: entry.agreed && { ...entry.agreed, consent: null } })
    ? null
    : { type: "agree", key };
}

/** What one path needs, once moves have been matched. */
export function ruleOn(key: string, entry: Entry, situation: Situation): Ruling {
  const { local, remote, agreed } = entry;
  const restoredOn = situation.restoring.get(key);
  const restoredFile = restoredOn && entry[restoredOn];
  if (restoredFile?.isFolder === false && restoredOn)
    return restored(key, entry, restoredOn, restoredFile, situation);
  if (
    remote?.isFolder &&
    situation.drained?.has(remote.identity) &&
    situation.isEmpty("remote", key) &&
    agreed?.consent !== "restore"
  )
    return { type: "delete", side: "remote", key, node: remote };
  if (!local || !remote) {
    if (local) return onOneSide(key, entry, "local", local, situation);
    if (remote) return onOneSide(key, entry, "remote", remote, situation);
    return agreed && { type: "forget", key };
  }
  if (local.isFolder !== remote.isFolder) return fileAgainstFolder(key, entry, { local, remote }, situation);

  const same = sameContent(local, remote);
  if (same === null) return { type: "remark", key, reason: "no-checksum" };
  return same
    ? equalSides(key, entry, remote, situation)
    : differingFiles(key, entry, { local, remote }, situation);
}
