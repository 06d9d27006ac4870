import { basename } from "node:path";
import { Effect, type Scope } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import type { Receipts } from "../../ledger/receipts.ts";
import type { Action } from "../../ledger/sync-record.ts";
import { Files } from "../../putio/files.ts";
import type { Attempt, Finish } from "../../transfers/attempt.ts";
import { type JobError, Setback } from "../../transfers/errors.ts";
import { Listings } from "../../transfers/listings.ts";
import { isRespelling } from "../../transfers/names.ts";
import type { Placement } from "../../transfers/placement.ts";
import type { RemoteFolders } from "../../transfers/remote-folders.ts";
import type { SourceFile } from "../../transfers/source-file.ts";
import { Uploader } from "../../transfers/uploader.ts";
import type { ActivePair } from "../active-pair.ts";
import { nameOf, parentOf } from "../keys.ts";
import { localPathOf } from "../local-paths.ts";
import { isAsPlanned, localNode, remoteIdOf, remoteNode } from "../nodes.ts";
import { agreementOf } from "../planner/compare.ts";
import { patchEntry } from "../planner/outcome.ts";
import { record } from "../record.ts";
import { originalNameOf, renameDisplaced } from "./displaced.ts";
import { agreeOnEarlierVersion } from "./earlier-version.ts";
import { enterLocalFolder } from "./local-folders.ts";
import { outdated } from "./preconditions.ts";
import { ensureRemoteFolder, isInPair, knownRemoteFolder } from "./remote-folders.ts";

/** In a folder larger than one page, asking for one name is cheaper than listing. */
const listableFiles = 1000;

/**
 * Whether the folder of the file at `key` is now elsewhere in a pair that follows moves on put.io. Not if another
 * file has come to `key` there, which would then pass for an edit of ours.
 */
const hasMoved = Effect.fnUntraced(function* (active: ActivePair, folder: FileId, key: string) {
  const successor = yield* knownRemoteFolder(active, parentOf(key));
  if (!active.policy.writes.local || successor === folder || !(yield* isInPair(active, folder))) return false;
  return successor === null || (yield* (yield* Files).child(successor, nameOf(key))) === null;
});

export const upload = Effect.fnUntraced(function* (
  active: ActivePair,
  attempt: Attempt,
  action: Action & { type: "upload" },
): Effect.fn.Return<Finish, JobError, Uploader | Files | Listings | Receipts | RemoteFolders | Scope.Scope> {
  const uploader = yield* Uploader;
  const services = yield* Effect.context<Files | Listings | Receipts>();
  const files = yield* Files;
  const listings = yield* Listings;
  const { key, replaces } = action;

  yield* enterLocalFolder(active, parentOf(key), { make: false });
  const path = yield* localPathOf(active, key);
  const source = yield* uploader.open(attempt, path, { followLink: false });
  // An upload ends where it began, and the pair then follows it. To begin again here would leave a copy in both.
  const begunIn = attempt.job.checkpoint?.parentId;
  const isMoved = begunIn !== undefined && (yield* hasMoved(active, begunIn, key));
  const parentId = isMoved ? begunIn : yield* ensureRemoteFolder(active, parentOf(key));
  const name = replaces?.name ?? basename(path);

  const isNameHeld = Effect.gen(function* () {
    // A listing can lag behind an earlier upload of ours: one that was given up, or made just before a restart.
    const mayLag =
      attempt.job.checkpoint !== null ||
      active.mayLagIn.has(parentId) ||
      originalNameOf(name) !== null ||
      Boolean((yield* active.trees.get(key))?.agreed);
    const mayList =
      listings.isKnown(parentId) || (yield* active.trees.remoteChildCount(parentOf(key))) < listableFiles;
    const found = [
      ...(mayList ? yield* listings.alike(parentId, name) : []),
      !mayList || mayLag ? yield* files.child(parentId, name) : null,
    ];
    return found.some((file) => file?.name.normalize() === nameOf(key));
  });

  const place = Effect.fnUntraced(function* (
    refused: boolean,
  ): Effect.fn.Return<Placement, JobError, Files | Listings | Receipts> {
    if (isMoved) return yield* outdated();
    if (refused && !replaces) return yield* new Setback({ reason: "name-clash" });
    if (replaces) {
      if (refused) return yield* outdated();
      const old = yield* files.get(remoteIdOf(replaces));
      return old && isAsPlanned(old, parentId, replaces)
        ? { action: "send", name, replaces: [old] }
        : yield* outdated();
    }
    // Whatever holds the name, equal or not, is for the next plan to judge.
    if (yield* isNameHeld) return yield* outdated();
    const file = yield* renameDisplaced(active, { key, parentId, name }, source);
    return file ? { action: "already-there", file } : { action: "send", name, replaces: [] };
  }, Effect.provideContext(services));

  const finish = yield* uploader.send(attempt, source, {
    parentId,
    mayReplace: replaces !== null,
    insistsOnName: true,
    // In two-way sync, a file that was reported but not stored would later read as deleted on put.io.
    readsBack: active.policy.writes.local,
    place,
    superseded: (checkpoint) =>
      Effect.provideContext(agreeOnEarlierVersion(active, key, checkpoint), services),
  });
  if (finish.fileId !== null)
    yield* recordUpload(active, action, { source, parentId, name, fileId: finish.fileId, finish });
  return finish;
}, Effect.scoped);

const recordUpload = Effect.fnUntraced(function* (
  active: ActivePair,
  action: Action & { type: "upload" },
  sent: { source: SourceFile; parentId: FileId; name: string; fileId: FileId; finish: Finish },
) {
  const { source, parentId, fileId: id, finish } = sent;
  const updatedAt = Math.floor(source.modifiedAt.getTime() / 1000);
  const file = {
    id,
    parentId,
    name: finish.name,
    isFolder: false,
    isShared: false,
    size: source.size,
    crc32: finish.crc32,
    updatedAt,
  };
  active.recent.note(id, file);
  if (action.replaces) active.recent.note(remoteIdOf(action.replaces), null);

  // A respelled name stays with its key. Any other reads as a rename on put.io.
  const isRespelled = isRespelling(sent.name, finish.name);
  if (!isRespelled) active.dirt.mark("remote", parentOf(action.key));
  const remote = remoteNode(isRespelled ? file : { ...file, name: sent.name });
  const local = localNode(basename(source.path), source.stats, finish.crc32);
  const folder = parentOf(action.key);
  const isRecorded = yield* Effect.gen(function* () {
    // A scan may have seen a later version meanwhile, which this record covers up.
    if ((yield* active.trees.get(action.key))?.local?.version !== local.version)
      active.dirt.mark("local", folder);
    if ((yield* knownRemoteFolder(active, folder)) !== parentId) return false;
    return yield* Effect.as(record(active, action, { local, remote }), true);
  }).pipe(active.turn.alone);
  if (isRecorded) return;

  // The folder was moved or deleted meanwhile, so only a scan can say where the file is now.
  active.dirt.mark("remote");
  if (!(yield* hasMoved(active, parentId, action.key))) return;
  // Agreed here and found there, it reads as moved.
  const agreeHere = active.trees.edit({ at: [action.key] }, (entries) => {
    const seen = entries.get(action.key);
    const isTaken = seen?.remote && seen.remote.identity !== action.replaces?.identity;
    if (seen?.local?.version === local.version && !isTaken)
      patchEntry(entries, action.key, { local, remote: null, agreed: agreementOf(local, remote) });
  });
  yield* active.turn.alone(agreeHere);
});
