import { Clock, Context, Effect } from "effect";
import { groupBy } from "../../shared/group-by.ts";
import type { FileId } from "../../shared/ids.ts";
import { hasStatus, type PutioError } from "../putio/errors.ts";
import { Files } from "../putio/files.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { Changes } from "../system/changes.ts";
import { makeKeyedLock } from "../system/keyed-lock.ts";
import { type Moment, steadyMillisOf, thisMoment } from "../system/steady-time.ts";
import type { Facts } from "./facts.ts";
import type { Listings } from "./listings.ts";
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
   * Everything in the folder that put.io might take for this name, newest first. Without `mayList`, a folder that
   * is not cached is asked for that one name.
   */
  alike(
    folder: FileId,
    name: string,
    mayList?: boolean,
  ): Effect.Effect<ReadonlyArray<RemoteFile>, PutioError>;
  /** About how many items the folder holds. Infinite if that is not known. */
  sizeOf(folder: FileId): number;
  /** A folder that we just made needs no listing. */
  startEmpty(folder: FileId): void;
  /** The oldest that anything cached may be. A person who asks for something never gets an answer from before. */
  readonly usableSince: Effect.Effect<Moment>;
  /** For a request to a folder. If that is gone, so may be the others that are cached. */
  aboutFolder<A, E extends { _tag: string }>(request: Effect.Effect<A, E>): Effect.Effect<A, E>;
}

const maxFolders = 256;
/** Shorter than facts last, so that no listing outlives what corrects it. */
const maxAgeMillis = 2 * 60_000;

interface Cached {
  readonly began: Moment;
  readonly at: number;
  readonly byName: ReadonlyMap<string, ReadonlyArray<RemoteFile>>;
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
  const withLock = makeKeyedLock<FileId>();
  let folderLostAt = 0;

  const usableSince = NotBefore.useSync((moment) => Math.max(moment, changes.lastRequest(), folderLostAt));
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

  function keep(folder: FileId, listing: Omit<Cached, "at">): Cached {
    const kept = { ...listing, at: steadyMillisOf(clock) };
    cached.delete(folder);
    const [oldest] = cached.set(folder, kept).keys();
    if (cached.size > maxFolders && oldest !== undefined) cached.delete(oldest);
    return kept;
  }

  const load = Effect.fnUntraced(function* (folder: FileId, since: Moment) {
    const loadedMeanwhile = usable(folder, since);
    if (loadedMeanwhile) return loadedMeanwhile;
    const began = thisMoment();
    const listing = yield* aboutFolder(files.list(folder));
    const byName = groupBy(listing.files, ({ name }) => looseName(name));
    return keep(folder, { began, byName, isComplete: listing.unreadable === 0 });
  });

  const alike = Effect.fnUntraced(function* (folder: FileId, name: string, mayList = true) {
    const since = yield* usableSince;
    const listing = usable(folder, since) ?? (mayList ? yield* withLock(folder, load(folder, since)) : null);
    const listed = listing && {
      folder,
      name,
      files: listing.byName.get(looseName(name)) ?? [],
      began: listing.began,
    };
    const found = listed ? (yield* reconcile(listed, true)).files() : [];
    const isSure =
      (listing?.isComplete && !facts.isDistrusted(folder)) ||
      found.some((file) => isSameName(file.name, name));
    const holder = isSure ? null : yield* child(folder, name);
    return [...found.filter(({ id }) => id !== holder?.id), ...(holder ? [holder] : [])].sort(
      (a, b) => b.id - a.id,
    );
  });

  return {
    alike,
    sizeOf: (folder) => (usable(folder, 0)?.byName.size ?? Number.POSITIVE_INFINITY) + facts.countIn(folder),
    startEmpty: (folder) => void keep(folder, { began: thisMoment(), byName: new Map(), isComplete: true }),
    usableSince,
    aboutFolder,
  };
});
