import { randomBytes } from "node:crypto";
import { exceeds } from "../behaviour.ts";
import { type Content, contentOf, hexCrc32 } from "./content.ts";
import { type Entry, type Folder, pathOf, subtree } from "./entry.ts";
import { foldName } from "./names.ts";
import { byPath, type EntrySummary, type FileSummary, summarise } from "./summary.ts";
import type { Transfer } from "./transfers.ts";
import { Fetcher } from "./transfers.ts";
import { Trash } from "./trash.ts";
import { type Actor, Tree, type World } from "./tree.ts";

export interface AccountOptions {
  token?: string;
  /** Default: 1 TiB. */
  quotaBytes?: number;
  trashEnabled?: boolean;
}

type Data = string | Uint8Array;

const segments = (path: string): string[] => path.split("/").filter((segment) => segment !== "");

/**
 * One put.io account. The path helpers act as its user would on the website. Paths look like
 * "a/b.txt", always start at the root, and mean the newest entry where a name is duplicated.
 */
export class Account {
  readonly userId: number;
  readonly username: string;
  readonly token: string;
  readonly fetcher: Fetcher;
  readonly tree: Tree;
  readonly trash: Trash;
  quotaBytes: number;
  /** Where a transfer goes that names no folder, as does an uploaded torrent that names the root. */
  defaultDownloadFolder = 0;
  /** Uploads, new transfers and download URLs answer 402 unless this is "active". A "stranger" has no plan. */
  status: "active" | "inactive" | "stranger" = "active";
  #trashEnabled: boolean;
  readonly #tokens = new Map<string, { id: number; issuedAt: number }>();
  readonly #world: World;

  constructor(world: World, username: string, options: AccountOptions = {}) {
    this.#world = world;
    this.userId = world.nextId();
    this.username = username;
    this.token = this.issueToken(options.token);
    this.quotaBytes = options.quotaBytes ?? 2 ** 40;
    this.#trashEnabled = options.trashEnabled ?? true;
    this.tree = new Tree(world);
    this.trash = new Trash(this.tree, world);
    this.fetcher = new Fetcher(this.tree, world);
  }

  /** Oldest first. */
  get transfers(): Transfer[] {
    return this.fetcher.listed;
  }

  get trashEnabled(): boolean {
    return this.#trashEnabled;
  }

  /** Switching the trash off empties it. */
  set trashEnabled(enabled: boolean) {
    this.#trashEnabled = enabled;
    if (!enabled) for (const item of this.trash.items()) this.trash.drop(item);
  }

  get usedBytes(): number {
    return this.tree.root.size + this.trash.size;
  }

  issueToken(token = randomBytes(10).toString("hex").toUpperCase()): string {
    this.#tokens.set(token, { id: this.#world.nextId(), issuedAt: this.#world.now() });
    return token;
  }

  /** Revokes one token, or every token of the account. */
  revokeToken(token?: string): void {
    if (token === undefined) this.#tokens.clear();
    else this.#tokens.delete(token);
  }

  /** Undefined unless the token is valid for this account. */
  tokenId(token: string): number | undefined {
    const grant = this.#tokens.get(token);
    const ageSeconds = (this.#world.now() - (grant?.issuedAt ?? 0)) / 1000;
    return exceeds(ageSeconds, this.#world.behaviour.tokenLifetimeSeconds) ? undefined : grant?.id;
  }

  /** A plain delete: to the trash if it is on, else for good. */
  discard(entry: Entry, actor: Actor): void {
    if (this.#trashEnabled) this.trash.put(entry, actor);
    else this.tree.remove(entry, actor);
  }

  /** Replaces a file of that name (new id, the old one deleted) unless `duplicate` is set. */
  write(
    path: string,
    data: Data,
    options: { duplicate?: boolean; updatedAt?: Date | number | string } = {},
  ): EntrySummary {
    const { parent, name } = this.#makeParents(path);
    const old = options.duplicate ? undefined : this.#child(parent, name);
    if (old?.kind === "folder") throw new Error(`Cannot write "${path}": it is a folder.`);
    if (old) this.discard(old, "website");
    const file = this.tree.newFile(name, this.#content(data));
    if (options.updatedAt !== undefined) file.updatedAt = new Date(options.updatedAt).getTime();
    return summarise(this.tree.add(file, parent, "website"));
  }

  mkdir(path: string): EntrySummary {
    return summarise(this.#makeFolders(this.tree.root, segments(path)));
  }

  /** Adds a file, or a folder if `data` is null, under any name at all. */
  addRaw(parentId: number, name: string, data: Data | null): EntrySummary {
    const parent = this.tree.get(parentId);
    if (parent?.kind !== "folder") throw new Error(`No folder has the id ${parentId}.`);
    const entry = data === null ? this.tree.newFolder(name) : this.tree.newFile(name, this.#content(data));
    return summarise(this.tree.add(entry, parent, "website"));
  }

  /** Adds a friend's read-only file; the path starts with the friend's name. */
  addShared(path: string, data: Data): EntrySummary {
    const { parent, name } = this.#makeParents(path, this.tree.sharedRoot);
    return summarise(this.tree.add(this.tree.newFile(name, this.#content(data), true), parent, "website"));
  }

  read(path: string): Buffer {
    const entry = this.#existing(path);
    if (entry.kind === "folder") throw new Error(`Cannot read "${path}": it is a folder.`);
    if (!entry.content.bytes) throw new Error(`"${path}" was not kept. Raise keepContentUpTo.`);
    return Buffer.from(entry.content.bytes);
  }

  remove(path: string): void {
    this.discard(this.#existing(path), "website");
  }

  move(from: string, to: string): void {
    const entry = this.#existing(from);
    if (this.#resolve(to)) throw new Error(`Cannot move to "${to}": the name is taken.`);
    const target = segments(to).join("/");
    if (target.startsWith(`${pathOf(entry)}/`)) throw new Error(`Cannot move "${from}" into itself.`);
    const { parent, name } = this.#makeParents(to);
    if (parent !== entry.parent) entry.updatedAt = this.#world.now();
    this.tree.move(entry, parent, name, "website");
  }

  find(path: string): EntrySummary | undefined {
    const entry = this.#resolve(path);
    return entry && summarise(entry);
  }

  /** The account's own files at any depth, duplicates included, sorted by their full path. */
  files(under = ""): FileSummary[] {
    return this.#below(under)
      .filter((entry) => entry.kind === "file")
      .map((file) => ({ id: file.id, path: pathOf(file), size: file.size, crc32: hexCrc32(file.content) }))
      .sort(byPath);
  }

  folders(under = ""): string[] {
    return this.#below(under)
      .filter((entry) => entry.kind === "folder")
      .map(pathOf)
      .sort();
  }

  /** Every file in the trash, those inside trashed folders too, under the path it had. */
  trashed(): Omit<FileSummary, "id">[] {
    return this.trash
      .items()
      .flatMap(({ entry, path }) =>
        subtree(entry)
          .filter((item) => item.kind === "file")
          .map((file) => ({
            path: path + pathOf(file).slice(pathOf(entry).length),
            size: file.size,
            crc32: hexCrc32(file.content),
          })),
      )
      .sort(byPath);
  }

  #content(data: Data): Content {
    return contentOf(data, this.#world.keepContentUpTo);
  }

  #child(parent: Folder, name: string): Entry | undefined {
    const matches = parent.byFoldedName.get(foldName(name))?.filter((child) => child.name === name);
    return matches?.sort((left, right) => right.id - left.id)[0];
  }

  #resolve(path: string): Entry | undefined {
    return segments(path).reduce<Entry | undefined>(
      (entry, name) => (entry?.kind === "folder" ? this.#child(entry, name) : undefined),
      this.tree.root,
    );
  }

  #existing(path: string): Entry {
    const entry = this.#resolve(path);
    if (!entry?.parent) throw new Error(`The account has no "${path}".`);
    return entry;
  }

  #below(path: string): Entry[] {
    const top = this.#resolve(path);
    return top ? subtree(top).filter((entry) => entry !== top && !entry.shared) : [];
  }

  #makeFolders(top: Folder, names: string[]): Folder {
    return names.reduce((parent, name) => {
      const child =
        this.#child(parent, name) ?? this.tree.add(this.tree.newFolder(name, top.shared), parent, "website");
      if (child.kind === "file") throw new Error(`"${pathOf(child)}" is a file, not a folder.`);
      return child;
    }, top);
  }

  #makeParents(path: string, top = this.tree.root): { parent: Folder; name: string } {
    const names = segments(path);
    const name = names.pop();
    if (name === undefined) throw new Error("The path is empty.");
    return { parent: this.#makeFolders(top, names), name };
  }
}
