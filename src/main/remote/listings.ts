import { Clock, Context, Effect, Layer } from "effect";
import type { FileId } from "../../shared/ids.ts";
import type { PutioError } from "../putio/errors.ts";
import { Files } from "../putio/files.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { makeKeyedLock } from "../system/keyed-lock.ts";
import { steadyMillisOf } from "../system/steady-time.ts";
import { looseName } from "./names.ts";

/** What put.io folders hold, listed once for all the files that go into them. */
export class Listings extends Context.Service<
  Listings,
  {
    /** Everything in the folder that put.io might take for this name, newest first. */
    alike(folder: FileId, name: string): Effect.Effect<ReadonlyArray<RemoteFile>, PutioError>;
    all(folder: FileId): Effect.Effect<ReadonlyArray<RemoteFile>, PutioError>;
    /** About how many items the folder holds, if it is known. */
    sizeOf(folder: FileId): number | undefined;
    isKnown(folder: FileId): boolean;
    /** For a folder that we just made, which needs no listing. */
    assumeEmpty(folder: FileId): void;
    add(file: RemoteFile): void;
    remove(file: RemoteFile): void;
    /** One folder, or all of them. */
    forget(folder?: FileId): void;
  }
>()("putaway/Listings") {
  static readonly layer: Layer.Layer<Listings, never, Files> = Layer.effect(
    Listings,
    Effect.suspend(makeListings),
  );
}

const maxFolders = 256;
const maxAgeMillis = 5 * 60_000;
/** How long a listing may go on showing a file that we removed. */
const maxLagMillis = 30_000;

interface Listed {
  readonly at: number;
  readonly byName: Map<string, RemoteFile[]>;
  readonly complete: boolean;
}

function makeListings() {
  return Effect.gen(function* () {
    const files = yield* Files;
    const clock = yield* Clock.Clock;
    const listed = new Map<FileId, Listed>();
    const withLock = makeKeyedLock<FileId>();
    const removedAt = new Map<FileId, number>();
    let forgotten = 0;

    function dropOldRemovals(): void {
      for (const [id, at] of removedAt) {
        if (steadyMillisOf(clock) - at < maxLagMillis) return;
        removedAt.delete(id);
      }
    }

    function current(folder: FileId): Listed | undefined {
      const listing = listed.get(folder);
      return listing && steadyMillisOf(clock) - listing.at < maxAgeMillis ? listing : undefined;
    }

    function keep(folder: FileId, listing: Listed): Listed {
      listed.delete(folder);
      listed.set(folder, listing);
      const [oldest] = listed.keys();
      if (listed.size > maxFolders && oldest !== undefined) listed.delete(oldest);
      return listing;
    }

    const load = Effect.fnUntraced(function* (folder: FileId) {
      const known = current(folder);
      if (known) return known;
      const before = forgotten;
      const { files: entries, unreadable } = yield* files.list(folder);
      const byName = new Map<string, RemoteFile[]>();
      dropOldRemovals();
      for (const file of entries.toSorted((a, b) => b.id - a.id)) {
        if (removedAt.has(file.id)) continue;
        const key = looseName(file.name);
        byName.set(key, [...(byName.get(key) ?? []), file]);
      }
      const listing = { at: steadyMillisOf(clock), byName, complete: unreadable === 0 };
      // Whoever called `forget` meanwhile needs a listing that began after that.
      return before === forgotten ? keep(folder, listing) : listing;
    });

    const alike = Effect.fnUntraced(function* (folder: FileId, name: string) {
      const { byName, complete } = current(folder) ?? (yield* withLock(folder, load(folder)));
      const found = byName.get(looseName(name)) ?? [];
      if (complete || found.length > 0) return found;
      const child = yield* files.child(folder, name);
      return child ? [child] : [];
    });

    function replace({ id, parentId, name }: RemoteFile, entries: ReadonlyArray<RemoteFile>): void {
      const byName = parentId === null ? undefined : listed.get(parentId)?.byName;
      const key = looseName(name);
      byName?.set(key, [...entries, ...(byName.get(key) ?? []).filter((file) => file.id !== id)]);
    }

    return Listings.of({
      alike,
      all: (folder) =>
        Effect.map(withLock(folder, load(folder)), ({ byName }) => [...byName.values()].flat()),
      sizeOf: (folder) => current(folder)?.byName.size,
      isKnown: (folder) => current(folder) !== undefined,
      assumeEmpty: (folder) =>
        void keep(folder, { at: steadyMillisOf(clock), byName: new Map(), complete: true }),
      add: (file) => replace(file, [file]),
      remove: (file) => {
        dropOldRemovals();
        removedAt.set(file.id, steadyMillisOf(clock));
        replace(file, []);
      },
      forget: (folder) => {
        forgotten += 1;
        if (folder === undefined) listed.clear();
        else listed.delete(folder);
      },
    });
  });
}
