import { isUtf8 } from "node:buffer";
import { Effect } from "effect";
import { type LocalError, onDisk } from "../system/local-error.ts";
import { call } from "./calls.ts";
import type { Dirent } from "./disk.ts";

export const maxFolderDepth = 200;

export interface FolderEntry {
  readonly name: string;
  /** "misnamed" has a name that is not valid UTF-8. `name` then only approximates it, and opens nothing. */
  readonly type: "file" | "folder" | "symlink" | "special" | "misnamed";
}

interface Misnamed {
  readonly name: string;
  readonly rawName: Buffer;
}

const pageSize = 256;

/** Two names that are not valid UTF-8 can decode to one text, and would then be reported as one file. */
function approximate(rawName: Buffer): string {
  const odd = Buffer.from(rawName.filter((byte) => byte > 127)).toString("hex");
  return `${rawName} (bytes ${odd})`;
}

function entryOf(dirent: Dirent): FolderEntry {
  const rawName = Buffer.from(dirent.name);
  if (!isUtf8(rawName)) return { name: approximate(rawName), type: "misnamed" };
  const name = rawName.toString();
  if (dirent.isFile()) return { name, type: "file" };
  if (dirent.isDirectory()) return { name, type: "folder" };
  return { name, type: dirent.isSymbolicLink() ? "symlink" : "special" };
}

/** Passes on a folder's entries a page at a time, so that a folder of any size takes little memory. */
export const readFolder = <E, R>(
  path: string,
  use: (page: ReadonlyArray<FolderEntry>) => Effect.Effect<void, E, R>,
): Effect.Effect<void, E | LocalError, R> =>
  Effect.acquireUseRelease(
    call(path, (disk) => disk.opendir(path)),
    Effect.fnUntraced(function* (folder) {
      // The first read fetches a page through the thread pool, and the rest of it is then in memory.
      const nextPage = onDisk(path, async () => {
        const page: FolderEntry[] = [];
        for (let dirent = await folder.read(); dirent; dirent = folder.readSync()) {
          if (page.push(entryOf(dirent)) === pageSize) break;
        }
        return page;
      });
      for (let isFull = true; isFull; ) {
        const page = yield* nextPage;
        if (page.length > 0) yield* use(page);
        isFull = page.length === pageSize;
      }
    }),
    (folder) => Effect.ignore(onDisk(path, () => folder.close())),
  );

/** For a caller that keeps the whole folder anyway: one call to the disk, where `readFolder` makes three. */
export const namesIn = (
  path: string,
): Effect.Effect<{ names: string[]; misnamed: ReadonlyArray<Misnamed> }, LocalError> =>
  call(path, async (disk) => {
    const names = await disk.readdir(path);
    // Node puts this character in place of bytes that are not UTF-8.
    if (!names.some((name) => name.includes("\uFFFD"))) return { names, misnamed: [] };
    const rawNames = await disk.readdirAsBytes(path);
    return {
      names: rawNames.filter(isUtf8).map(String),
      misnamed: rawNames
        .filter((raw) => !isUtf8(raw))
        .map((rawName) => ({ name: approximate(rawName), rawName })),
    };
  });
