import {
  chmodSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import type { Account } from "../../src/emulator/index.ts";
import { ignoreFileName } from "../../src/main/sync/scan/ignore-rules.ts";
import { keptFolderName } from "../../src/shared/history.ts";

export interface File {
  readonly path: string;
  readonly text: string;
}

/** put.io or a computer's folder, as its user sees and changes it. */
export interface Place {
  readonly name: string;
  readonly side: "local" | "remote";
  files(): File[];
  folders(): string[];
  write(path: string, text: string, modified: Date): void;
  move(from: string, to: string): void;
  /** Gives a way to take that very item out of the trash again, which says whether it could. */
  remove(path: string): () => boolean;
}

export interface LocalPlace extends Place {
  modeOf(path: string): number;
  setMode(path: string, mode: number): void;
  /** The texts of its kept versions. */
  kept(): string[];
}

export const remoteRoot = "Sync";

const isOwn = (path: string) =>
  /^\.putaway-[0-9a-f]{12}$/.test(path) || path === ignoreFileName || path.includes(keptFolderName);

export function localPlace(name: string, root: string): LocalPlace {
  let removals = 0;
  function withParents(path: string) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    return join(root, path);
  }
  const paths = (kind: "isFile" | "isDirectory") =>
    readdirSync(root, { recursive: true, withFileTypes: true })
      .filter((entry) => entry[kind]())
      .map((entry) => `${entry.parentPath}/${entry.name}`.slice(root.length + 1))
      .sort();
  const read = (path: string) => readFileSync(join(root, path), "utf8");
  return {
    name,
    side: "local",
    files: () => paths("isFile").flatMap((path) => (isOwn(path) ? [] : { path, text: read(path) })),
    folders: () => paths("isDirectory").filter((path) => !isOwn(path)),
    kept: () => paths("isFile").flatMap((path) => (path.includes(keptFolderName) ? read(path) : [])),
    write(path, text, modified) {
      writeFileSync(withParents(path), text);
      utimesSync(join(root, path), modified, modified);
    },
    move: (from, to) => renameSync(join(root, from), withParents(to)),
    remove(path) {
      const trashed = `${root} removed ${++removals}`;
      renameSync(join(root, path), trashed);
      return () => {
        renameSync(trashed, withParents(path));
        return true;
      };
    },
    modeOf: (path) => statSync(join(root, path)).mode & 0o777,
    setMode: (path, mode) => chmodSync(join(root, path), mode),
  };
}

export function remotePlace(account: Account): Place {
  const top = `${remoteRoot}/`;
  // put.io may store a name in another Unicode form, which looks the same to a user.
  const within = (path: string) => (path.startsWith(top) ? path.slice(top.length) : `../${path}`).normalize();
  const full = (path: string) =>
    path.split("/").reduce((folder, name) => {
      const spellings = [name, name.normalize("NFD")].flatMap(
        (form) => account.find(`${folder}/${form}`) ?? [],
      );
      return spellings.sort((a, b) => b.id - a.id)[0]?.path ?? `${folder}/${name}`;
    }, remoteRoot);
  function textOf(id: number) {
    const entry = account.tree.get(id);
    return entry?.kind === "file" ? Buffer.from(entry.content.bytes ?? []).toString() : "";
  }
  return {
    name: "remote",
    side: "remote",
    // The whole account, so that a file that landed outside the folder is seen. Of one name, the newest is last.
    files: () =>
      account
        .files()
        .sort((a, b) => a.id - b.id)
        .map(({ id, path }) => ({ path: within(path), text: textOf(id) })),
    folders: () => account.folders(remoteRoot).map(within),
    write: (path, text) => void account.write(full(path), text),
    move: (from, to) => account.move(full(from), full(to)),
    remove(path) {
      const id = account.find(full(path))?.id ?? -1;
      account.remove(full(path));
      return () => {
        const item = account.trash.get(id);
        const parent = item?.entry.parent;
        if (!item || !parent || account.find(dirname(full(path)))?.id !== parent.id) return false;
        account.trash.drop(item);
        account.tree.add(item.entry, parent, "website");
        return true;
      };
    },
  };
}
