import { Effect } from "effect";
import { type FileId, rootFolderId } from "../../shared/ids.ts";
import { splitRemote } from "../../shared/remote-path.ts";
import { isNameTaken, type PutioError } from "../putio/errors.ts";
import type { Files } from "../putio/files.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { Blocked } from "../system/blocked.ts";
import { makeKeyedLock } from "../system/keyed-lock.ts";
import { type Moment, thisMoment } from "../system/steady-time.ts";
import type { Facts } from "./facts.ts";
import { afresh, type FolderCache } from "./folder-cache.ts";
import { isSameName } from "./names.ts";

export interface Folders {
  /** The id for a path. Each missing folder is made once, however many jobs need it. */
  ensureFolder(path: string): Effect.Effect<FileId, PutioError | Blocked>;
  /** Null if it does not exist. Makes nothing. */
  findFolder(path: string): Effect.Effect<FileId | null, PutioError>;
  /** For a folder that no listing has shown. It is not new if it turns out to be there. */
  makeFolder(
    parent: FileId,
    name: string,
  ): Effect.Effect<{ folder: RemoteFile; isNew: boolean }, PutioError | Blocked>;
}

const maxPaths = 10_000;

export function makeFolders(files: Files["Service"], facts: Facts, cache: FolderCache): Folders {
  const paths = new Map<string, { id: FileId; began: Moment }>();
  const withLock = makeKeyedLock<string>();

  const lookUp = Effect.fnUntraced(function* (parent: FileId, name: string) {
    const isIt = (file: RemoteFile) => file.isFolder && isSameName(file.name, name);
    const holders = yield* cache.alike(parent, name, Number.POSITIVE_INFINITY);
    // Asked for a name, put.io gives only one of the files that have it.
    const all = holders.length === 0 || holders.some(isIt) ? holders : yield* cache.alike(parent, name);
    return all.find(isIt) ?? null;
  });

  /** put.io says the name is taken: by a folder made meanwhile, one whose name it altered, or a file. */
  const adopt = Effect.fnUntraced(function* (parent: FileId, name: string, refusal: PutioError) {
    const exact = yield* lookUp(parent, name);
    if (exact) return exact;
    const holders = yield* cache.alike(parent, name);
    if (holders.length === 0) return yield* refusal;
    const holder = holders.find((one) => isSameName(one.name, name)) ?? holders.find((one) => one.isFolder);
    return holder?.isFolder ? holder : yield* new Blocked({ reason: "file-in-the-way" });
  }, afresh);

  const ensureIn = Effect.fnUntraced(function* (parent: FileId, name: string) {
    const found = yield* lookUp(parent, name);
    if (found) return { folder: found, isNew: false };
    return yield* cache.aboutFolder(files.createFolder(parent, name)).pipe(
      Effect.map((folder) => {
        facts.learn(folder.id, folder);
        cache.startEmpty(folder.id);
        return { folder, isNew: true };
      }),
      Effect.catchIf(isNameTaken, (refusal) =>
        Effect.map(adopt(parent, name, refusal), (folder) => ({ folder, isNew: false })),
      ),
      // It may have been made all the same.
      Effect.onError(() => Effect.sync(() => facts.distrust(parent))),
    );
  });

  /** The id from the cache, or else from `look`. */
  const resolve = Effect.fnUntraced(function* <Id extends FileId | null, E>(
    path: string,
    look: () => Effect.Effect<Id, E>,
  ) {
    if (path === "") return rootFolderId;
    const [known, began] = [paths.get(path), thisMoment()];
    if (known && known.began > (yield* cache.usableSince)) return known.id;
    const id = yield* look();
    if (paths.size >= maxPaths) paths.clear();
    if (id !== null) paths.set(path, { id, began });
    return id;
  });

  function ensureFolder(path: string): Effect.Effect<FileId, PutioError | Blocked> {
    const { folder, name } = splitRemote(path);
    const make = () =>
      Effect.flatMap(ensureFolder(folder), (parent) =>
        Effect.map(ensureIn(parent, name), (made) => made.folder.id),
      );
    return withLock(path, resolve(path, make));
  }

  const findFolder: Folders["findFolder"] = (path) =>
    resolve(
      path,
      Effect.fnUntraced(function* () {
        const { folder, name } = splitRemote(path);
        const parent = yield* findFolder(folder);
        return parent === null ? null : ((yield* lookUp(parent, name))?.id ?? null);
      }),
    );

  return {
    ensureFolder,
    findFolder,
    makeFolder: (parent, name) =>
      // If listings are behind about a folder, they are about what it holds too.
      Effect.tap(ensureIn(parent, name), ({ folder, isNew }) =>
        Effect.sync(() => isNew || facts.distrust(folder.id)),
      ),
  };
}
