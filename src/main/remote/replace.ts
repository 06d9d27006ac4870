// A replacement travels under a temporary name, and takes the real one only once it is verified.
import { Effect } from "effect";
import type { UploadCheckpoint } from "../ledger/job-record.ts";
import { isNameTaken, type PutioError } from "../putio/errors.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { labelledName, looseName, mayBeAltered } from "./names.ts";
import type { AroundTrash, SingleFiles } from "./single-files.ts";

const maxNameClashes = 100;

/** Gives the name that it got, which has a number if the wanted one is taken. */
const renameToFree = Effect.fnUntraced(function* (
  { rename }: SingleFiles,
  file: RemoteFile,
  wanted: string,
): Effect.fn.Return<string, PutioError> {
  for (let copy = 1; ; copy++) {
    const name = copy === 1 ? wanted : labelledName(wanted, copy);
    const isRenamed = yield* Effect.as(rename(file, name), true).pipe(
      Effect.catchIf(isNameTaken, (error) => (copy < maxNameClashes ? Effect.succeed(false) : error)),
    );
    if (isRenamed) return name;
  }
});

/** Those of the files to replace that are still where and as they were. Any other is left alone. */
export const stillInPlace = Effect.fnUntraced(function* (
  { get }: SingleFiles,
  { replaces, parentId, name }: UploadCheckpoint,
): Effect.fn.Return<RemoteFile[], PutioError> {
  const found = yield* Effect.forEach(replaces, ({ id, crc32 }) =>
    Effect.map(get(id), (file) => (crc32 !== null && (file?.crc32 ?? crc32) !== crc32 ? null : file)),
  );
  return found.flatMap((file) =>
    file?.parentId === parentId && looseName(file.name) === looseName(name) ? [file] : [],
  );
});

/** Trashes the files that it replaces, and gives the name that it then gets. */
export const swapIn = Effect.fnUntraced(function* <E = never>(
  files: SingleFiles,
  checkpoint: UploadCheckpoint,
  file: RemoteFile,
  around?: AroundTrash<E>,
): Effect.fn.Return<string, E | PutioError> {
  for (const old of yield* stillInPlace(files, checkpoint)) yield* files.trash(old.id, around);
  const name = yield* checkpoint.insistsOnName
    ? Effect.as(files.rename(file, checkpoint.name), checkpoint.name)
    : renameToFree(files, file, checkpoint.name);
  return mayBeAltered(name) ? ((yield* files.get(file.id))?.name ?? name) : name;
});

/** Takes a file that may be a damaged upload off its name. It could be a person's, so it is not deleted. */
export const markDamaged = (files: SingleFiles, file: RemoteFile): Effect.Effect<string, PutioError> =>
  renameToFree(files, file, labelledName(file.name, "damaged"));
