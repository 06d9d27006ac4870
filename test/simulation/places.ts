import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import type { Account } from "../../src/emulator/index.ts";
import { keptFolderName } from "../../src/shared/history.ts";

export interface File {
  readonly path: string;
  readonly text: string;
}

/** One side, as its user sees and changes it. */
export interface Place {
  readonly name: "local" | "remote";
  files(): File[];
  folders(): string[];
  write(path: string, text: string, modified: Date): void;
  move(from: string, to: string): void;
  remove(path: string): void;
}

export const remoteRoot = "Sync";

const isMarker = (name: string) => /^\.putaway-[0-9a-f]{12}$/.test(name);

export function localPlace(root: string): Place {
  function withParents(path: string) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    return join(root, path);
  }
  const paths = (kind: "isFile" | "isDirectory") =>
    readdirSync(root, { recursive: true, withFileTypes: true })
      .filter((entry) => entry[kind]() && !isMarker(entry.name))
      .map((entry) => relative(root, join(entry.parentPath, entry.name)))
      .filter((path) => !path.startsWith(keptFolderName))
      .sort();
  return {
    name: "local",
    files: () => paths("isFile").map((path) => ({ path, text: readFileSync(join(root, path), "utf8") })),
    folders: () => paths("isDirectory"),
    write(path, text, modified) {
      writeFileSync(withParents(path), text);
      utimesSync(join(root, path), modified, modified);
    },
    move: (from, to) => renameSync(join(root, from), withParents(to)),
    remove: (path) => rmSync(join(root, path), { recursive: true }),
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
    // The whole account, so that a file that landed outside the folder is seen. Of one name, the newest is last.
    files: () =>
      account
        .files()
        .sort((a, b) => a.id - b.id)
        .map(({ id, path }) => ({ path: within(path), text: textOf(id) })),
    folders: () => account.folders(remoteRoot).map(within),
    write: (path, text) => void account.write(full(path), text),
    move: (from, to) => account.move(full(from), full(to)),
    remove: (path) => account.remove(full(path)),
  };
}
