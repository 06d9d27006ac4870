import { Effect } from "effect";
import type { FileId } from "../../shared/ids.ts";
import type { Files } from "../putio/files.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { makeKeyedLock } from "../system/keyed-lock.ts";
import type { FolderCache } from "./folder-cache.ts";

/** A listing of about this many items costs as much as a request for one file. */
const itemsPerRequest = 50;

/** The folder as listed with this upload in it. Empty if it has to be asked for by its id instead. */
export type ReadBack = (folder: FileId, upload: FileId) => Effect.Effect<ReadonlyArray<RemoteFile>>;

interface Waiter {
  readonly upload: FileId;
  answer?: ReadonlyArray<RemoteFile>;
}

/** Reads back the uploads that have just ended in a folder with one listing. Those that end meanwhile share the next. */
export function makeReadBack(files: Files["Service"], { sizeOf }: FolderCache): ReadBack {
  const waiting = new Map<FileId, Set<Waiter>>();
  const withLock = makeKeyedLock<FileId>();

  const listForAll = Effect.fnUntraced(function* (folder: FileId, waiters: ReadonlySet<Waiter>) {
    const due = [...waiters].filter(({ answer }) => answer === undefined);
    const isWorthIt = sizeOf(folder) <= due.length * itemsPerRequest;
    const listing = isWorthIt ? yield* Effect.orElseSucceed(files.list(folder), () => null) : null;
    for (const waiter of due) waiter.answer = [];
    const listed = new Set(listing?.files.map(({ id }) => id));
    for (const waiter of waiters) if (listing && listed.has(waiter.upload)) waiter.answer = listing.files;
  });

  return (folder, upload) =>
    Effect.suspend(() => {
      const waiter: Waiter = { upload };
      const waiters = (waiting.get(folder) ?? new Set()).add(waiter);
      waiting.set(folder, waiters);
      const look = Effect.suspend(() => (waiter.answer ? Effect.void : listForAll(folder, waiters)));
      return withLock(folder, look).pipe(
        Effect.map(() => waiter.answer ?? []),
        Effect.ensuring(
          Effect.sync(() => waiters.delete(waiter) && waiters.size === 0 && waiting.delete(folder)),
        ),
      );
    });
}
