import { Context, Effect } from "effect";
import { type FileId, rootFolderId } from "../../shared/ids.ts";
import type { LedgerError } from "../ledger/errors.ts";
import type { UploadCheckpoint } from "../ledger/job-record.ts";
import type { Receipts } from "../ledger/receipts.ts";
import { isNameTaken, type PutioError } from "../putio/errors.ts";
import type { Files } from "../putio/files.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { Blocked } from "../system/blocked.ts";
import type { Listings } from "./listings.ts";
import { labelledName, looseName, mayBeAltered } from "./names.ts";
import { renamedAmong, type Sent } from "./renamed-uploads.ts";

export type Content = NonNullable<UploadCheckpoint["content"]>;

/**
 * Hears of each file on put.io that an upload may have left otherwise than a listing shows or its result says.
 * It is told before a change is asked for, since the answer may be lost.
 */
export const CopyWitness: Context.Reference<(id: FileId) => void> = Context.Reference("putaway/CopyWitness", {
  defaultValue: () => (_: FileId) => {},
});

export const witness = (...ids: FileId[]): Effect.Effect<void> =>
  CopyWitness.useSync((tell) => {
    for (const id of ids) tell(id);
  });

type TellGuess = ((id: FileId, sent: Sent) => void) | null;

/** Hears of a file that is taken for an upload because it has its name and content. It may be another computer's. */
export const GuessWitness: Context.Reference<TellGuess> = Context.Reference("putaway/GuessWitness", {
  defaultValue: (): TellGuess => null,
});

/** What is done to an upload's copy on put.io, whether the upload is being finished or given up. */
interface RemoteCopies {
  destroy(file: RemoteFile): Effect.Effect<void, PutioError>;
  /** The copy under its temporary name. put.io may store it in the root if its folder was deleted under it. */
  findTemporary(checkpoint: UploadCheckpoint): Effect.Effect<RemoteFile | null, PutioError>;
  /** After a lost answer. Under whatever name, a file counts as ours only if its content proves it. */
  lookFor(
    checkpoint: UploadCheckpoint,
    content: Content,
  ): Effect.Effect<RemoteFile | null, PutioError | LedgerError | Blocked>;
  /** Those of the files to replace that are still where and as they were. Any other is left alone. */
  stillInPlace(checkpoint: UploadCheckpoint): Effect.Effect<RemoteFile[], PutioError>;
  /** Trashes the files that it replaces, and gives the name that it then gets. */
  swapIn(checkpoint: UploadCheckpoint, id: FileId): Effect.Effect<string, PutioError>;
}

const maxNameClashes = 100;

export function remoteCopies(
  files: Files["Service"],
  listings: Listings["Service"],
  receipts: Receipts["Service"],
): RemoteCopies {
  const destroy = Effect.fnUntraced(function* (file: RemoteFile) {
    yield* witness(file.id);
    yield* files.destroy(file.id);
    listings.remove(file);
  });

  const findTemporary = Effect.fnUntraced(function* ({ parentId, temporaryName }: UploadCheckpoint) {
    if (temporaryName === null) return null;
    const child = yield* files.child(parentId, temporaryName);
    return child ?? (parentId === rootFolderId ? null : yield* files.child(rootFolderId, temporaryName));
  });

  const lookFor = Effect.fnUntraced(function* (checkpoint: UploadCheckpoint, content: Content) {
    const { size, crc32, updatedAt } = content;
    const { parentId, name, temporaryName, misses } = checkpoint;
    if (temporaryName) return yield* findTemporary(checkpoint);
    const child = yield* files.child(parentId, name);
    const isEqual = child?.name === name && child.size === size && child.crc32 === crc32;
    // A pair's next pass looks for a renamed twin, so its upload need not wait for a listing.
    const tellGuess = isEqual && (yield* GuessWitness);
    if (tellGuess) {
      tellGuess(child.id, { name, ...content });
      return child;
    }
    listings.forget(parentId);
    const alike = yield* listings.alike(parentId, name);
    // A listing that lacks the holder of the name is behind, and would lack a renamed upload too.
    if (child && !isEqual && misses === 0 && !alike.some(({ id }) => id === child.id)) return null;
    const holders = [...(child ? [child] : []), ...alike];
    const folder = { files: yield* listings.all(parentId), rivals: holders };
    // These come first, as an equal file under the name itself may be another computer's.
    const renamed = yield* renamedAmong(receipts, folder, { name, ...content });
    const named = holders.filter(
      (file) => (file.name === name || mayBeAltered(name)) && !file.isFolder && file.size === size,
    );
    for (const candidates of [renamed, named]) {
      // A listing can go on showing an earlier copy that is gone.
      for (const file of candidates)
        if (file.crc32 === crc32 && (file === child || (yield* files.get(file.id)))) return file;
      // It may well be ours, and sending again would then make a duplicate.
      if (candidates.some((file) => file.crc32 === null))
        return yield* new Blocked({ reason: "no-checksum" });
    }
    const damaged = [
      ...renamed,
      ...named.filter((file) => file.updatedAt === updatedAt && file.name.normalize() === name.normalize()),
    ].find((file) => file.crc32 !== crc32);
    if (damaged && misses > 0) yield* setAside(damaged);
    return null;
  });

  /** Our name, size and time with other content. That is no proof that it is ours, so it is not deleted. */
  const setAside = Effect.fnUntraced(function* (file: RemoteFile) {
    yield* witness(file.id);
    yield* giveName(file.id, labelledName(file.name, "damaged"));
    listings.remove(file);
  });

  const stillInPlace = Effect.fnUntraced(function* ({ replaces, parentId, name }: UploadCheckpoint) {
    const found = yield* Effect.forEach(replaces, ({ id, crc32 }) =>
      Effect.map(files.get(id), (file) => (crc32 !== null && (file?.crc32 ?? crc32) !== crc32 ? null : file)),
    );
    return found.flatMap((file) =>
      file?.parentId === parentId && looseName(file.name) === looseName(name) ? [file] : [],
    );
  });

  const giveName = Effect.fnUntraced(function* (id: FileId, wanted: string) {
    for (let copy = 1; ; copy++) {
      const name = copy === 1 ? wanted : labelledName(wanted, copy);
      const renamed = yield* Effect.as(files.rename(id, name), true).pipe(
        Effect.catchIf(isNameTaken, (error) => (copy < maxNameClashes ? Effect.succeed(false) : error)),
      );
      if (renamed) return name;
    }
  });

  const swapIn = Effect.fnUntraced(function* (checkpoint: UploadCheckpoint, id: FileId) {
    for (const old of yield* stillInPlace(checkpoint)) {
      yield* files.trash(old.id);
      listings.remove(old);
    }
    const name = yield* checkpoint.insistsOnName
      ? Effect.as(files.rename(id, checkpoint.name), checkpoint.name)
      : giveName(id, checkpoint.name);
    return mayBeAltered(name) ? ((yield* files.get(id))?.name ?? name) : name;
  });

  return { destroy, findTemporary, lookFor, stillInPlace, swapIn };
}
