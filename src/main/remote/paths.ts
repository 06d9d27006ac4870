import { Effect } from "effect";
import type { FileId } from "../../shared/ids.ts";
import { rootFolderId } from "../../shared/ids.ts";
import { joinRemote, splitRemote } from "../../shared/remote-path.ts";
import type { PutioError } from "../putio/errors.ts";
import { hasStatus } from "../putio/errors.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { makeKeyedLock } from "../system/keyed-lock.ts";
import type { FolderCache } from "./folder-cache.ts";
import { isSameName } from "./names.ts";
import type { SingleFiles } from "./single-files.ts";

export interface Paths {
  /** As `get`, but the root is known without asking. */
  getOrRoot(id: FileId): Effect.Effect<RemoteFile | null, PutioError>;
  /** Everything at this path, newest first, since put.io lets files share a name. Friends' files are found too. */
  findAll(path: string): Effect.Effect<ReadonlyArray<RemoteFile>, PutioError>;
  /** Gives a way to get the folders from the root down to a file, and the file. It asks about each folder once. */
  makeTrailFinder(): (file: RemoteFile) => Effect.Effect<ReadonlyArray<RemoteFile>, PutioError>;
}

export const rootFolder: RemoteFile = {
  ...{ id: rootFolderId, parentId: null, name: "", isFolder: true, isShared: false },
  ...{ size: 0, crc32: null, updatedAt: null },
};

export const pathAlong = (trail: ReadonlyArray<RemoteFile>): string =>
  trail.map(({ name }) => name).reduce(joinRemote, "");

const maxDepth = 200;

export function makePaths({ get }: SingleFiles, { alike }: FolderCache): Paths {
  const findAll: Paths["findAll"] = Effect.fnUntraced(function* (path) {
    if (path === "") return [rootFolder];
    const { folder, name } = splitRemote(path);
    const parents = (yield* findAll(folder)).filter(({ isFolder }) => isFolder);
    // By listing, since put.io may not find the folder of friends' files by its name.
    const found = yield* Effect.forEach(parents, ({ id }) => alike(id, name));
    return found.flat().filter((file) => isSameName(file.name, name));
  });

  function makeTrailFinder() {
    const folders = new Map<FileId, RemoteFile | null>([[rootFolderId, rootFolder]]);
    const withLock = makeKeyedLock<FileId>();
    const folderWith = Effect.fnUntraced(function* (id: FileId) {
      // The way up from a friend's file can lead to a folder that is not ours to see.
      if (!folders.has(id))
        folders.set(id, yield* Effect.catchIf(get(id), hasStatus(400, 403), () => Effect.succeed(null)));
      return folders.get(id) ?? null;
    });
    return Effect.fnUntraced(function* (file: RemoteFile) {
      const trail = [];
      for (
        let step: RemoteFile | null = file;
        step && step.id !== rootFolderId && trail.length < maxDepth;
      ) {
        trail.unshift(step);
        step = step.parentId === null ? null : yield* withLock(step.parentId, folderWith(step.parentId));
      }
      return [rootFolder, ...trail];
    });
  }

  const getOrRoot = (id: FileId) => (id === rootFolderId ? Effect.succeed(rootFolder) : get(id));

  return { getOrRoot, findAll, makeTrailFinder };
}
