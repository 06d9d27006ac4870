import { basename } from "node:path";
import { Effect } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import type { SourceFile } from "../../disk/source-file.ts";
import type { UploadCheckpoint } from "../../ledger/job-record.ts";
import type { Action, Entry } from "../../ledger/sync-record.ts";
import { isRespelling, isSameName } from "../../remote/names.ts";
import { Remote } from "../../remote/remote.ts";
import type { JobError } from "../../transfers/errors.ts";
import type { Finish } from "../../transfers/queue/attempt.ts";
import { parentOf } from "../keys.ts";
import type { PairView, PairWriter } from "../pairs/active-pair.ts";
import { agreementOf } from "../planner/compare.ts";
import { patchEntry } from "../planner/outcome.ts";
import { localNode, remoteNode } from "../scan/nodes.ts";
import { remoteNameOf } from "../scan/stand-ins.ts";
import { landingKeyOf } from "./locate-jobs.ts";
import { record } from "./record.ts";
import { isInPair, knownRemoteFolder } from "./remote-folders.ts";

/**
 * Whether the folder of the file at `key` is now elsewhere in a pair that follows moves on put.io. Not if another
 * file has come to `key` there, which would then pass for an edit of ours.
 */
export const hasMoved = Effect.fnUntraced(function* (
  active: PairView,
  folder: FileId,
  key: string,
): Effect.fn.Return<boolean, JobError, Remote> {
  const successor = yield* knownRemoteFolder(active, parentOf(key));
  if (!active.policy.writes.local || successor === folder || !(yield* isInPair(active, folder))) return false;
  return (
    successor === null || (yield* (yield* Remote).child(successor, yield* remoteNameOf(active, key))) === null
  );
});

/** Writes to the trees what an upload has put on put.io, wherever its file and its folder are by now. */
export const recordUpload = Effect.fnUntraced(function* (
  active: PairWriter,
  planned: Action & { type: "upload" },
  sent: { source: SourceFile; parentId: FileId; name: string; fileId: FileId; finish: Finish },
): Effect.fn.Return<void, JobError, Remote> {
  const { source, parentId, fileId: id, finish } = sent;
  const updatedAt = Math.floor(source.modifiedAt.getTime() / 1000);
  // A respelled name stays with its key. Any other reads as a rename on put.io.
  const name = isRespelling(sent.name, finish.name) ? finish.name : sent.name;
  const remote = remoteNode({ id, name, isFolder: false, size: source.size, crc32: finish.crc32, updatedAt });
  const fileName = basename(source.path);
  const onDisk = localNode(fileName, source.stats(), source.isPart ? null : finish.crc32);
  // The sides agree on the part that went, and the file is ahead of that.
  const local = source.isPart
    ? { ...onDisk, size: source.size, version: source.version, crc32: finish.crc32 }
    : onDisk;
  let action = planned;
  const isRecorded = yield* Effect.gen(function* () {
    action = { ...planned, key: yield* landingKeyOf(active, planned.key, parentId) };
    const { key } = action;
    const folder = parentOf(key);
    // Other keys change with it: the one that put.io chose, or the one that an earlier copy has left.
    if (name !== finish.name || finish.outcome === "skipped") active.changed.mark("remote", folder);
    const seen = (yield* active.trees.get(key))?.local;
    // A scan may have seen a later version meanwhile, which this record covers up.
    if (seen?.version !== local.version) active.changed.mark("local", folder);
    if ((yield* knownRemoteFolder(active, folder)) !== parentId) return false;
    // If the file has moved, it is agreed here and missing, so the next plan moves put.io's copy after it.
    yield* record(active, action, { local, remote });
    if (source.isPart && seen?.identity === local.identity)
      yield* active.trees.edit({ at: [key] }, (entries) => patchEntry(entries, key, { local: onDisk }));
    return true;
  }).pipe(active.lock.exclusive);
  if (isRecorded) return;

  // The folder was moved or deleted meanwhile, so only a scan can say where the file is now.
  active.changed.mark("remote");
  if (!(yield* hasMoved(active, parentId, action.key))) return;
  // Agreed here and found there, it reads as moved.
  const agreeHere = active.trees.edit({ at: [action.key] }, (entries) => {
    const seen = entries.get(action.key);
    const isSameFile = source.isPart
      ? seen?.local?.identity === local.identity
      : seen?.local?.version === local.version;
    const isTaken = seen?.remote && seen.remote.identity !== action.replaces?.identity;
    if (isSameFile && !isTaken)
      patchEntry(entries, action.key, { local: onDisk, remote: null, agreed: agreementOf(local, remote) });
  });
  yield* active.lock.exclusive(agreeHere);
});

/**
 * For an upload that is given up because its file has changed again. If it had reached its name, both sides held
 * that version. Unrecorded, it would read as someone else's edit: a conflict, or a download over an undone edit.
 */
export const agreeOnEarlierVersion = Effect.fnUntraced(function* (
  active: PairWriter,
  key: string,
  { content, arrived, parentId, name, version }: UploadCheckpoint,
): Effect.fn.Return<void, JobError, Remote> {
  const holder = content && (yield* (yield* Remote).child(parentId, name));
  if (!content || !holder || holder.isFolder || !isSameName(holder.name, name)) return;
  const crc32 = holder.crc32 ?? (holder.id === arrived?.id ? arrived.theirCrc32 : null);
  if (holder.size !== content.size || crc32 !== content.crc32) return;

  // A file that is agreed under another name has been moved here, whatever it holds.
  const isAgreedElsewhere = (at: string, { agreed }: Entry) =>
    at !== key && agreed?.remote === String(holder.id);
  const seenAt = (yield* active.trees.keyOfRemote(String(holder.id))) ?? key;
  if (seenAt !== key || (yield* active.trees.filter("unsettled and agreed", isAgreedElsewhere)).size > 0)
    return;

  const remote = remoteNode({ ...holder, crc32 });
  yield* Effect.gen(function* () {
    if ((yield* knownRemoteFolder(active, parentOf(key))) !== parentId) return;
    yield* active.trees.edit({ at: [key] }, (entries) => {
      const local = entries.get(key)?.local;
      if (local?.isFolder !== false) return;
      patchEntry(entries, key, {
        remote,
        agreed: agreementOf({ ...local, version, size: holder.size, crc32 }, remote),
      });
    });
  }).pipe(active.lock.exclusive);
});
