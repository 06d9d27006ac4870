import { Effect } from "effect";
import type { FileId } from "../../shared/ids.ts";
import type { Files } from "../putio/files.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { makeKeyedLock } from "../system/keyed-lock.ts";
import type { Listings } from "./listings.ts";

/** A listing of about this many items costs as much as a request for one file. */
const itemsPerRequest = 50;

/** The folder as listed with this upload in it. Null if it has to be asked for by its id instead. */
export type SharedLook = (folder: FileId, upload: FileId) => Effect.Effect<ReadonlyArray<RemoteFile> | null>;

interface Waiter {
  readonly upload: FileId;
  answer?: ReadonlyArray<RemoteFile> | null;
}

/** Reads back the uploads that have just ended in a folder with one listing. Those that end meanwhile share the next. */
export function makeSharedLook(files: Files["Service"], listings: Listings["Service"]): SharedLook {
  const waiting = new Map<FileId, Set<Waiter>>();
  const withLock = makeKeyedLock<FileId>();

  const lookForAll = Effect.fnUntraced(function* (folder: FileId, waiters: ReadonlySet<Waiter>) {
    const due = [...waiters].filter(({ answer }) => answer === undefined);
    const isWorthIt = (listings.sizeOf(folder) ?? Number.POSITIVE_INFINITY) <= due.length * itemsPerRequest;
    const listing = isWorthIt ? yield* Effect.orElseSucceed(files.list(folder), () => null) : null;
    for (const waiter of due) waiter.answer = null;
    if (!listing) return;
    const listed = new Set(listing.files.map(({ id }) => id));
    for (const waiter of waiters) if (listed.has(waiter.upload)) waiter.answer = listing.files;
  });

  return (folder, upload) =>
    Effect.suspend(() => {
      const waiter: Waiter = { upload };
      const waiters = (waiting.get(folder) ?? new Set()).add(waiter);
      waiting.set(folder, waiters);
      const look = Effect.suspend(() =>
        waiter.answer === undefined ? lookForAll(folder, waiters) : Effect.void,
      );
      return withLock(folder, look).pipe(
        Effect.map(() => waiter.answer ?? null),
        Effect.ensuring(
          Effect.sync(() => waiters.delete(waiter) && waiters.size === 0 && waiting.delete(folder)),
        ),
      );
    });
}
