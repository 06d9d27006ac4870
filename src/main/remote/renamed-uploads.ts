// put.io may give another name to an upload whose name is taken. Nothing says which, so an upload is known by
// its id, or else by its folder, size, checksum and time, and by being newer than the file that took the name.
import { Effect } from "effect";
import type { LedgerError } from "../ledger/errors.ts";
import type { Receipts } from "../ledger/receipts.ts";
import type { PutioError } from "../putio/errors.ts";
import type { Files } from "../putio/files.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { hasRandomEnding, isNumbered, looseName } from "./names.ts";

/** What is known of an upload whose id is lost. */
export interface Sent {
  readonly name: string;
  readonly size: number;
  readonly crc32: string;
  readonly updatedAt: number;
}

/**
 * Whether `stored` has one of the forms that put.io is likely to make of `sent`. A person can write such a
 * name too, so this is never proof. It is asked as well wherever the other evidence would fit a person's file.
 */
export const looksRenamed = (sent: string, stored: string): boolean =>
  isNumbered(sent, stored) || hasRandomEnding(sent, stored);

/** Whether `rival` can have taken a name before `upload` came for it. Ids only grow. */
export const cameFirst = (rival: Pick<RemoteFile, "id">, upload: Pick<RemoteFile, "id">): boolean =>
  rival.id < upload.id;

/** The file that has the name that `upload` was sent under, if it can have made put.io rename the upload. */
export const rivalOf = (
  files: Files["Service"],
  upload: RemoteFile,
  sentAs: string,
): Effect.Effect<RemoteFile | null, PutioError> =>
  upload.parentId === null
    ? Effect.succeed(null)
    : Effect.map(files.child(upload.parentId, sentAs), (rival) =>
        rival && cameFirst(rival, upload) ? rival : null,
      );

/** The files of a folder that may be an upload whose id is lost, under another name. The likeliest is first. */
export function renamedAmong(
  receipts: Receipts["Service"],
  folder: { files: ReadonlyArray<RemoteFile>; rivals: ReadonlyArray<RemoteFile> },
  sent: Sent,
): Effect.Effect<RemoteFile[], LedgerError> {
  const { files, rivals } = folder;
  const isLikely = (file: RemoteFile) => looksRenamed(sent.name, file.name);
  // The upload may then have its name after all, and an equal file beside it be a person's copy.
  const mayHaveName = rivals.some(({ size, crc32 }) => size === sent.size && crc32 === sent.crc32);
  // The rival may be gone by now. A random ending then shows that there was one.
  const hadRival = (file: RemoteFile) =>
    rivals.some((rival) => cameFirst(rival, file)) || (!mayHaveName && hasRandomEnding(sent.name, file.name));
  const fitting = files.filter(
    (file) =>
      !file.isFolder &&
      file.size === sent.size &&
      file.updatedAt === sent.updatedAt &&
      looseName(file.name) !== looseName(sent.name) &&
      hadRival(file) &&
      (isLikely(file) || (!mayHaveName && (file.crc32 ?? sent.crc32) === sent.crc32)),
  );
  return Effect.filter(
    fitting.sort((a, b) => Number(isLikely(b)) - Number(isLikely(a))),
    (file) => Effect.map(receipts.isOtherUpload(file, sent.name), (isOther) => !isOther),
  );
}
