import { Clock, Context, Effect } from "effect";
import { groupBy } from "../../shared/group-by.ts";
import type { FileId } from "../../shared/ids.ts";
import { hasStatus, type PutioError } from "../putio/errors.ts";
import { Files } from "../putio/files.ts";
import { pageSize } from "../putio/paging.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { Changes } from "../system/changes.ts";
import { makeKeyedLock } from "../system/keyed-lock.ts";
import { type Moment, steadyMillisOf, thisMoment } from "../system/steady-time.ts";
import type { Facts, Listed } from "./facts.ts";
import type { Listing, Listings } from "./listings.ts";
import { isSameName, looseName } from "./names.ts";
import type { SingleFiles } from "./single-files.ts";

const NotBefore = Context.Reference<Moment>("putaway/NotBefore", { defaultValue: () => 0 });

/** Runs `work` on nothing that was cached before this moment. */
export const notBefore = <A, E, R>(moment: Moment, work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.provideService(work, NotBefore, moment);

export const afresh = <A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.suspend(() => notBefore(thisMoment(), work));

/** One listing of a folder serves all the files that go into it. It is never edited, as the facts are laid over it. */
export interface FolderCache {
  /**
   * Everything in the folder that put.io might take for this name, newest first. A folder of `expectedSize` items is
   * listed only once asking for single names has cost as many requests as that would.
   */
  alike(
    folder: FileId,
    name: string,
    expectedSize?: number,
  ): Effect.Effect<ReadonlyArray<RemoteFile>, PutioError>;
  /** A listing from after this call, which callers that wait together share. */
  listAfresh(folder: FileId): Effect.Effect<Listing, PutioError>;
  /** The folder as listed with this new file in it. Empty if that is not to be had, or asking by id is cheaper. */
  readBack(folder: FileId, upload: FileId): Effect.Effect<ReadonlyArray<RemoteFile>>;
  /** The highest id in the folder's cached listing. Ids only grow, so a file with a higher one came later. */
  newestIn(folder: FileId): number | undefined;
  /** A folder that we just made needs no listing. */
  startEmpty(folder: FileId): void;
  /** The oldest that anything cached may be. A person who asks for something never gets an answer from before. */
  readonly usableSince: Effect.Effect<Moment>;
  /** For a request to a folder. If that is gone, so may be the others that are cached. */
  aboutFolder<A, E extends { _tag: string }>(request: Effect.Effect<A, E>): Effect.Effect<A, E>;
}

/** A listing of about this many items costs as much as a request for one file. */
const itemsPerRequest = 50;
const maxFolders = 256;
/** Shorter than facts last, so that no listing outlives what corrects it. */
const maxAgeMillis = 2 * 60_000;

interface Cached extends Listed {
  readonly at: number;
  readonly newestId: number;
  /** Made when it is first needed. */
  byName?: ReadonlyMap<string, ReadonlyArray<RemoteFile>>;
  readonly isComplete: boolean;
}

export const makeFolderCache = Effect.fnUntraced(function* (
  facts: Facts,
  { child, reconcile }: SingleFiles & Listings,
): Effect.fn.Return<FolderCache, never, Files | Changes> {
  const files = yield* Files;
  const changes = yield* Changes;
  const clock = yield* Clock.Clock;
  const cached = new Map<FileId, Cached>();
  const namesAsked = new Map<FileId, number>();
  const readingBack = new Map<FileId, FileId>();
  const withLock = makeKeyedLock<FileId>();
  let folderLostAt = 0;

  const usableSince = NotBefore.useSync((moment) => Math.max(moment, changes.personAskedAt(), folderLostAt));
  const aboutFolder: FolderCache["aboutFolder"] = (request) =>
    Effect.tapError(request, (error) =>
      Effect.sync(() => {
        if (hasStatus(404)(error)) folderLostAt = thisMoment();
      }),
    );

  function usable(folder: FileId, since: Moment): Cached | undefined {
    const listing = cached.get(folder);
    return listing && listing.began > since && steadyMillisOf(clock) - listing.at < maxAgeMillis
      ? listing
      : undefined;
  }

  function keep(listed: Listed, isComplete: boolean): Cached {
    const newestId = listed.files.reduce((most, { id }) => Math.max(most, id), 0);
    const kept = { ...listed, newestId, isComplete, at: steadyMillisOf(clock) };
    for (const known of [cached, namesAsked]) known.delete(listed.folder);
    const [oldest] = cached.set(listed.folder, kept).keys();
    if (cached.size > maxFolders && oldest !== undefined) cached.delete(oldest);
    return kept;
  }

  const load = Effect.fnUntraced(function* (folder: FileId, since: Moment) {
    const [loadedMeanwhile, began] = [usable(folder, since), thisMoment()];
    if (loadedMeanwhile) return loadedMeanwhile;
    const listing = yield* aboutFolder(files.list(folder));
    return keep({ folder, files: listing.files, began }, listing.unreadable === 0);
  });
  const loadOnce = (folder: FileId, since: Moment) => withLock(folder, load(folder, since));

  const alike = Effect.fnUntraced(function* (folder: FileId, name: string, expectedSize = 0) {
    const [since, asked] = [yield* usableSince, namesAsked.get(folder) ?? 0];
    const listing =
      usable(folder, since) ??
      (expectedSize < (asked + 1) * pageSize ? yield* loadOnce(folder, since) : null);
    if (!listing && Number.isFinite(expectedSize)) namesAsked.set(folder, asked + 1);
    if (listing) listing.byName ??= groupBy(listing.files, (file) => looseName(file.name));
    const listed = listing && { ...listing, name, files: listing.byName?.get(looseName(name)) ?? [] };
    const found = listed ? (yield* reconcile(listed, true)).files() : [];
    const isSure =
      (listing?.isComplete && !facts.isDistrusted(folder)) ||
      found.some((file) => isSameName(file.name, name));
    const holder = isSure ? null : yield* child(folder, name);
    const all = holder ? [holder, ...found.filter(({ id }) => id !== holder.id)] : found;
    return all.toSorted((a, b) => b.id - a.id);
  });

  /** Uploads that end while a listing is on its way share the next. */
  const readBack = Effect.fnUntraced(function* (folder: FileId, upload: FileId) {
    const ended = thisMoment();
    const has = (listing?: Listed) => listing?.files.some(({ id }) => id === upload);
    const look = Effect.gen(function* () {
      const last = usable(folder, 0);
      const size = Math.max(last?.files.length ?? Number.POSITIVE_INFINITY, facts.countIn(folder));
      const isWorthIt =
        size <= [...readingBack.values()].filter((id) => id === folder).length * itemsPerRequest;
      const listing =
        has(last) || !isWorthIt ? last : yield* Effect.orElseSucceed(load(folder, ended), () => undefined);
      // After a failure, the others that wait do not try again.
      if (!listing) cached.delete(folder);
      return listing && has(listing) ? listing.files : [];
    });
    readingBack.set(upload, folder);
    return yield* withLock(folder, look).pipe(Effect.ensuring(Effect.sync(() => readingBack.delete(upload))));
  });

  return {
    alike,
    listAfresh: (folder) =>
      Effect.suspend(() =>
        Effect.flatMap(loadOnce(folder, thisMoment()), (all) => reconcile(all, all.isComplete)),
      ),
    readBack,
    newestIn: (folder) => usable(folder, 0)?.newestId,
    startEmpty: (folder) => void keep({ folder, files: [], began: thisMoment() }, true),
    usableSince,
    aboutFolder,
  };
});
