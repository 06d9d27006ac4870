import { type Clock, Effect, type Scope } from "effect";
import type { FileId } from "../../shared/ids.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { type Moment, steadyMillisOf, thisMoment } from "../system/steady-time.ts";
import { looseName } from "./names.ts";

/** How long a listing may go on showing the past. */
const lagMillis = 3 * 60_000;
const justNowMillis = 5000;

/** By id. Null for a file that is gone. */
export type News = Map<FileId, RemoteFile | null>;

/** What a listing showed of a folder, or of the files in it that put.io might take for one `name`. */
export interface Listed {
  readonly folder: FileId;
  readonly name?: string;
  readonly files: ReadonlyArray<RemoteFile>;
  readonly began: Moment;
}

/**
 * What put.io has lately said of single files, in answer to a read or a write. A listing can lag behind a write or
 * begin before it, so these facts are laid over every listing.
 */
export interface Facts {
  /** An answer to a question from `askedAt` never replaces one that is newer than that. */
  learn(id: FileId, file: RemoteFile | null, askedAt?: Moment): void;
  of(id: FileId): RemoteFile | null | undefined;
  /** As put.io gave it within the last few seconds, which it does for each file that we write. */
  justSeen(id: FileId): RemoteFile | null;
  /** Files whose last write ended without an answer, and when. Learning of one later takes it off. */
  readonly unanswered: Map<FileId, Moment>;
  /** For a folder that may hold a file that neither a listing nor a fact shows. */
  distrust(folder: FileId): void;
  isDistrusted(folder: FileId): boolean;
  /** Files about which a listing differs from a fact that is older than it. Either may be right. */
  disputedBy(listed: Listed): FileId[];
  layOver(listed: Listed): ReadonlyArray<RemoteFile>;
  countIn(folder: FileId): number;
  /** Gathers each fact that is new until the scope closes. The subscriber takes out what it has dealt with. */
  readonly subscribe: Effect.Effect<News, never, Scope.Scope>;
}

const agree = (known: RemoteFile | null | undefined, seen: RemoteFile | null): boolean =>
  known && seen
    ? known.parentId === seen.parentId &&
      known.name === seen.name &&
      (known.isFolder || (known.size === seen.size && known.crc32 === (seen.crc32 ?? known.crc32)))
    : known === seen;

export function makeFacts(clock: Clock.Clock): Facts {
  const known = new Map<FileId, { file: RemoteFile | null; at: number; moment: Moment }>();
  const byFolder = new Map<FileId | null, Map<string, RemoteFile[]>>();
  const unanswered = new Map<FileId, Moment>();
  const distrustedAt = new Map<FileId, number>();
  const subscribers = new Set<News>();
  const isRecent = (at = Number.NEGATIVE_INFINITY) => steadyMillisOf(clock) - at < lagMillis;

  /** Replaces whatever the folder's index has of this file. */
  function index({ id, parentId, name }: RemoteFile, entries: RemoteFile[]): void {
    const [byName, key] = [byFolder.get(parentId) ?? new Map<string, RemoteFile[]>(), looseName(name)];
    const alike = entries.concat(byName.get(key)?.filter((file) => file.id !== id) ?? []);
    if (alike.length > 0) byFolder.set(parentId, byName.set(key, alike));
    else if (byName.delete(key) && byName.size === 0) byFolder.delete(parentId);
  }

  function drop(id: FileId): void {
    const file = known.get(id)?.file;
    if (file) index(file, []);
    known.delete(id);
  }

  function dropOld(): void {
    for (const [id, { at }] of known) {
      if (isRecent(at)) return;
      drop(id);
    }
  }

  function knownIn({ folder, name }: Listed): RemoteFile[] {
    const byName = byFolder.get(folder);
    return name === undefined ? [...(byName?.values() ?? [])].flat() : (byName?.get(looseName(name)) ?? []);
  }

  return {
    learn: (id, seen, moment = thisMoment()) => {
      dropOld();
      const before = known.get(id);
      if (moment < Math.max(before?.moment ?? 0, unanswered.get(id) ?? 0)) return;
      // put.io may give no checksum for a file that was verified by another.
      const isUnchanged = seen?.crc32 === null && before?.file?.size === seen.size;
      const file = isUnchanged ? { ...seen, crc32: before.file?.crc32 ?? null } : seen;
      drop(id);
      unanswered.delete(id);
      known.set(id, { file, at: steadyMillisOf(clock), moment });
      if (file) index(file, [file]);
      if (!agree(before?.file, file)) for (const news of subscribers) news.set(id, file);
    },
    of: (id) => known.get(id)?.file,
    justSeen: (id) => {
      const fact = known.get(id);
      return fact && steadyMillisOf(clock) - fact.at < justNowMillis ? fact.file : null;
    },
    unanswered,
    distrust: (folder) => void distrustedAt.set(folder, steadyMillisOf(clock)),
    isDistrusted: (folder) => isRecent(distrustedAt.get(folder)),
    disputedBy: (listed) => {
      dropOld();
      if (known.size === 0) return [];
      const shown = new Set(listed.files.map(({ id }) => id));
      return [
        ...listed.files.filter((file) => known.has(file.id) && !agree(known.get(file.id)?.file, file)),
        ...knownIn(listed).filter(({ id }) => !shown.has(id)),
      ].flatMap(({ id }) => ((known.get(id)?.moment ?? 0) < listed.began ? [id] : []));
    },
    layOver: (listed) =>
      known.size === 0
        ? listed.files
        : [...listed.files.filter(({ id }) => !known.has(id)), ...knownIn(listed)],
    countIn: (folder) => byFolder.get(folder)?.size ?? 0,
    subscribe: Effect.acquireRelease(
      Effect.sync((): News => new Map()),
      (news) => Effect.sync(() => subscribers.delete(news)),
    ).pipe(Effect.tap((news) => Effect.sync(() => subscribers.add(news)))),
  };
}
