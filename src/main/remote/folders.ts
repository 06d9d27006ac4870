import { Context, Effect, Layer } from "effect";
import { type FileId, rootFolderId } from "../../shared/ids.ts";
import { splitRemote } from "../../shared/remote-path.ts";
import { isNameTaken, type PutioError } from "../putio/errors.ts";
import { Files } from "../putio/files.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { Blocked } from "../system/blocked.ts";
import { makeKeyedLock } from "../system/keyed-lock.ts";
import { Listings } from "./listings.ts";

/** Turns put.io paths into folder ids, making each missing folder once however many workers need it. */
export class RemoteFolders extends Context.Service<
  RemoteFolders,
  {
    ensure(path: string): Effect.Effect<FileId, PutioError | Blocked>;
    ensureIn(parent: FileId, name: string): Effect.Effect<RemoteFile, PutioError | Blocked>;
    /** Null if it does not exist. Makes nothing. */
    find(path: string): Effect.Effect<FileId | null, PutioError>;
    /** Drops every remembered id and listing. */
    forget(): void;
  }
>()("putaway/RemoteFolders") {
  static readonly layer: Layer.Layer<RemoteFolders, never, Files | Listings> = Layer.effect(
    RemoteFolders,
    Effect.suspend(makeRemoteFolders),
  );
}

const maxRemembered = 10_000;

function makeRemoteFolders() {
  return Effect.gen(function* () {
    const files = yield* Files;
    const listings = yield* Listings;
    const ids = new Map<string, FileId>();
    /** Folders whose creation was asked for and never answered. They may exist, whatever a listing said. */
    const uncertain = new Set<string>();
    const withLock = makeKeyedLock<string>();

    function remember(path: string, id: FileId): FileId {
      if (ids.size >= maxRemembered) ids.clear();
      ids.set(path, id);
      return id;
    }

    const lookUp = Effect.fnUntraced(function* (parent: FileId, name: string, mustAsk: boolean) {
      const isIt = (file: RemoteFile) => file.isFolder && file.name.normalize() === name.normalize();
      if (mustAsk || !listings.isKnown(parent)) {
        const child = yield* files.child(parent, name);
        if (!child || isIt(child)) return child;
      }
      return (yield* listings.alike(parent, name)).find(isIt) ?? null;
    });

    /** put.io says the name is taken: by a folder made meanwhile, one whose name it altered, or a file. */
    const adopt = Effect.fnUntraced(function* (parent: FileId, name: string, refusal: PutioError) {
      listings.forget(parent);
      const exact = yield* lookUp(parent, name, true);
      if (exact) return exact;
      const holders = yield* listings.alike(parent, name);
      if (holders.length === 0) return yield* refusal;
      return holders.find(({ isFolder }) => isFolder) ?? (yield* new Blocked({ reason: "file-in-the-way" }));
    });

    const ensureIn = Effect.fnUntraced(function* (parent: FileId, name: string) {
      const place = `${parent}/${name}`;
      const found = yield* lookUp(parent, name, uncertain.has(place));
      if (found) return found;
      uncertain.add(place);
      const folder = yield* files.createFolder(parent, name).pipe(
        Effect.tap((made) => Effect.sync(() => listings.assumeEmpty(made.id))),
        Effect.catchIf(isNameTaken, (refusal) => adopt(parent, name, refusal)),
      );
      uncertain.delete(place);
      listings.add(folder);
      return folder;
    });

    const known = (path: string) => (path === "" ? rootFolderId : ids.get(path));

    const ensure: RemoteFolders["Service"]["ensure"] = Effect.fnUntraced(function* (path) {
      const { folder, name } = splitRemote(path);
      const make = Effect.gen(function* () {
        return known(path) ?? remember(path, (yield* ensureIn(yield* ensure(folder), name)).id);
      });
      return known(path) ?? (yield* withLock(path, make));
    });

    const find: RemoteFolders["Service"]["find"] = Effect.fnUntraced(function* (path) {
      const id = known(path);
      if (id !== undefined) return id;
      const { folder, name } = splitRemote(path);
      const parent = yield* find(folder);
      const found = parent === null ? null : yield* lookUp(parent, name, false);
      return found && remember(path, found.id);
    });

    return RemoteFolders.of({
      ensure,
      ensureIn,
      find,
      forget: () => {
        ids.clear();
        listings.forget();
      },
    });
  });
}
