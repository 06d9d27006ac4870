// put.io may give another name to an upload whose name is taken, and nothing says which. So an upload is known by
// its id, or else by its folder, size, checksum and time, and by being newer than the file that took the name.
import { Effect } from "effect";
import { type FileId, rootFolderId } from "../../shared/ids.ts";
import type { UploadCheckpoint } from "../ledger/job-record.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import type { UploadPosition } from "../putio/tus.ts";
import { Blocked } from "../system/blocked.ts";
import type { Internals, RemoteError } from "./internals.ts";
import { hasRandomEnding, isSameName, looksRenamed, looseName, mayBeAltered } from "./names.ts";

export type Content = NonNullable<UploadCheckpoint["content"]>;

export interface Found {
  /** Its `crc32` is put.io's, from the file or from an answer to the upload. */
  readonly file: RemoteFile | null;
  /** Has the upload's place, size and time with other content. That is no proof that it is ours. */
  readonly lookalike?: RemoteFile | undefined;
}

/** Whether `rival` can have taken a name before `upload` came for it. Ids only grow. */
const cameFirst = (rival: RemoteFile, upload: RemoteFile): boolean => rival.id < upload.id;

/** The file that has the name that `upload` was sent under, if it can have made put.io rename the upload. */
export const rivalOf = (
  { child }: Internals,
  upload: RemoteFile,
  sentAs: { parentId: FileId; name: string },
): Effect.Effect<RemoteFile | null, RemoteError> =>
  Effect.map(child(sentAs.parentId, sentAs.name), (rival) =>
    rival && cameFirst(rival, upload) ? rival : null,
  );

/** The files that may be the upload under another name. The likeliest is first. */
function renamedAmong(files: RemoteFile[], rivals: RemoteFile[], upload: UploadCheckpoint, sent: Content) {
  const { name, newerThan = Number.POSITIVE_INFINITY } = upload;
  const isLikely = (file: RemoteFile) => looksRenamed(name, file.name);
  // The upload may then have its name after all, and an equal file beside it be a person's copy.
  const mayHaveName = rivals.some(({ size, crc32 }) => size === sent.size && crc32 === sent.crc32);
  // Empty files are too much alike to be known by their content.
  const isLateCopy = ({ id, crc32, size }: RemoteFile) =>
    id > newerThan && size > 0 && (crc32 ?? sent.crc32) === sent.crc32;
  // The rival may be gone by now. A random ending then shows that there was one, as does a copy that came meanwhile.
  const showsRival = (file: RemoteFile) =>
    hasRandomEnding(name, file.name) || isLateCopy(file) || (isLikely(file) && file.id > newerThan);
  const hadRival = (file: RemoteFile) =>
    rivals.some((rival) => cameFirst(rival, file)) || (!mayHaveName && showsRival(file));
  return files
    .filter(
      (file) =>
        file.updatedAt === sent.updatedAt &&
        looseName(file.name) !== looseName(name) &&
        hadRival(file) &&
        (isLikely(file) || !mayHaveName),
    )
    .sort((a, b) => Number(isLikely(b)) - Number(isLikely(a)));
}

const findByContent = Effect.fnUntraced(function* (
  { child, get, listAfresh, receipts }: Internals,
  checkpoint: UploadCheckpoint,
  content: Content,
): Effect.fn.Return<Found, RemoteError> {
  const { parentId, name, misses } = checkpoint;
  const holder = yield* child(parentId, name);
  const listing = yield* listAfresh(parentId);
  const isRival = holder && !(holder.size === content.size && holder.crc32 === content.crc32);
  // A listing that lacks the holder of the name is behind, and would lack a renamed upload too.
  if (isRival && misses === 0 && !listing.asListed.some(({ id }) => id === holder.id)) return { file: null };

  const files = listing.files().toSorted((a, b) => b.id - a.id);
  const rivals = files.filter((file) => file.id === holder?.id || looseName(file.name) === looseName(name));
  const fits = (file: RemoteFile) => !file.isFolder && file.size === content.size;
  const renamed = yield* Effect.filter(
    renamedAmong(files.filter(fits), rivals, checkpoint, content),
    (file) => Effect.map(receipts.isOtherUpload(file, name), (isOther) => !isOther),
  );
  const named = rivals.filter((file) => fits(file) && (file.name === name || mayBeAltered(name)));
  const suspects = [
    ...renamed.filter((file) => renamed.length === 1 || looksRenamed(name, file.name)),
    ...named.filter((file) => file.updatedAt === content.updatedAt && isSameName(file.name, name)),
  ].filter(({ crc32 }) => crc32 !== content.crc32);

  // The renamed come first, as an equal file under the name itself may be another computer's.
  for (const candidates of [renamed, named]) {
    for (const file of candidates.filter(({ crc32 }) => crc32 === content.crc32)) {
      // A listing can go on showing an earlier copy that is gone.
      const now = file.id === holder?.id ? file : yield* get(file.id);
      if (!now || (now.crc32 ?? file.crc32) !== file.crc32) continue;
      // An equal file may have been there first, with a damaged upload beside it.
      const lookalike = suspects.find((other) => cameFirst(file, other));
      if (lookalike?.crc32 !== null) return { file: { ...now, crc32: file.crc32 }, lookalike };
    }
    // It may well be ours, and sending again would then make a duplicate.
    if (candidates.some(({ crc32 }) => crc32 === null)) return yield* new Blocked({ reason: "no-checksum" });
  }
  return { file: null, lookalike: suspects[0] };
});

/**
 * Which file is the upload that this checkpoint began? By its id if any answer gave that, then by its temporary
 * name, then by its content. `answer` is the server's last word on the upload.
 */
export const findUpload = Effect.fnUntraced(function* (
  remote: Internals,
  checkpoint: UploadCheckpoint,
  { answer, content }: { answer: UploadPosition | null; content: Content | undefined },
): Effect.fn.Return<Found, RemoteError> {
  const { arrived, parentId, temporaryName } = checkpoint;
  const id = arrived?.id ?? answer?.fileId ?? null;
  if (id === null && temporaryName === null)
    return content ? yield* findByContent(remote, checkpoint, content) : { file: null };

  let file = id === null ? null : yield* remote.get(id);
  // put.io may store it in the root if its folder was deleted under it.
  for (const folder of new Set([parentId, rootFolderId]))
    if (id === null && temporaryName !== null) file ??= yield* remote.child(folder, temporaryName);
  return file
    ? { file: { ...file, crc32: file.crc32 ?? arrived?.theirCrc32 ?? answer?.crc32 ?? null } }
    : { file };
});

/** Our last verified upload to a name, unless a person has moved or renamed it since. No listing need show it yet. */
export const lastUploadTo = Effect.fnUntraced(function* (
  remote: Internals,
  place: { parentId: FileId; name: string },
  seen: ReadonlyArray<RemoteFile> = [],
): Effect.fn.Return<RemoteFile | null, RemoteError> {
  const key = { ...place, accountId: yield* remote.accountId };
  const receipt = yield* remote.receipts.find(key);
  const file =
    receipt && (seen.find(({ id }) => id === receipt.fileId) ?? (yield* remote.get(receipt.fileId)));
  if (!receipt || file?.parentId !== place.parentId) return null;
  if (file.name !== receipt.storedName) {
    // An old receipt may have the name that was sent, as small uploads were once not read back.
    if (!looksRenamed(place.name, file.name) || !(yield* rivalOf(remote, file, place))) return null;
    yield* remote.receipts.keep(key, { ...receipt, storedName: file.name });
  }
  return { ...file, crc32: file.crc32 ?? receipt.crc32 };
});
