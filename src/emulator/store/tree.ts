import type { Behaviour } from "../behaviour.ts";
import type { Content } from "./content.ts";
import { type Entry, type Folder, type StoredFile, subtree } from "./entry.ts";
import { foldName, namesMatch, otherName } from "./names.ts";

/** What all accounts of one emulator share. */
export interface World {
  behaviour: Behaviour;
  readonly keepContentUpTo: number;
  now(): number;
  nextId(): number;
}

/** Who made a change: a client of the API, or the user on the website. */
export type Actor = "client" | "website";

export interface Change {
  type: "file_create" | "file_update" | "file_delete" | "file_move";
  entry: Entry;
  actor: Actor;
}

/** One account's live files. It checks nothing: the rules belong to the routes. */
export class Tree {
  readonly root: Folder;
  readonly sharedRoot: Folder;
  readonly listeners = new Set<(change: Change) => void>();
  readonly #world: World;
  readonly #byId = new Map<number, Entry>();
  #recent: { at: number; id: number; before: Entry | undefined }[] = [];

  constructor(world: World) {
    this.#world = world;
    this.root = { ...this.newFolder("Your Files"), id: 0 };
    this.#byId.set(0, this.root);
    this.sharedRoot = this.newFolder("items shared with you", true);
    this.add(this.sharedRoot, this.root, "website");
  }

  get(id: number): Entry | undefined {
    return this.#byId.get(id);
  }

  /** Everything but the root. */
  all(): Entry[] {
    return [...this.#byId.values()].slice(1);
  }

  /** The children that answer to a name, oldest first. */
  named(parent: Folder, name: string): Entry[] {
    return (parent.byFoldedName.get(foldName(name)) ?? [])
      .filter((child) => namesMatch(child.name, name, this.#world.behaviour))
      .sort((left, right) => left.id - right.id);
  }

  /** The name itself if it is free, else the first free one of that form: by default "name (1).ext" and so on. */
  freeName(parent: Folder, name: string, form: Behaviour["takenName"] = "rename"): string {
    let candidate = name;
    for (let count = 1; this.named(parent, candidate).length > 0; count++) {
      candidate = otherName(name, count, form);
    }
    return candidate;
  }

  newFolder(name: string, shared = false): Folder {
    return {
      kind: "folder",
      children: new Set(),
      byFoldedName: new Map(),
      contentsChangedAt: 0,
      lastRead: { size: 0, contentsChangedAt: 0 },
      ...this.#newEntry(name, 0, shared),
    };
  }

  newFile(name: string, content: Content, shared = false): StoredFile {
    return { kind: "file", content, timesDescribed: 0, ...this.#newEntry(name, content.size, shared) };
  }

  add<Added extends Entry>(
    entry: Added,
    parent: Folder,
    actor: Actor,
    type: Change["type"] = "file_create",
  ): Added {
    for (const item of subtree(entry)) {
      this.#remember(item);
      this.#byId.set(item.id, item);
    }
    this.#link(entry, parent);
    this.#announce({ type, entry, actor });
    return entry;
  }

  remove(entry: Entry, actor: Actor): void {
    for (const item of subtree(entry)) {
      this.#remember(item);
      this.#byId.delete(item.id);
    }
    this.#unlink(entry);
    this.#announce({ type: "file_delete", entry, actor });
  }

  move(entry: Entry, parent: Folder, name: string, actor: Actor): void {
    const type = parent === entry.parent ? "file_update" : "file_move";
    this.#remember(entry);
    this.#unlink(entry);
    entry.name = name;
    this.#link(entry, parent);
    this.#announce({ type, entry, actor });
  }

  touch(entry: Entry, updatedAt: number, actor: Actor): void {
    this.#remember(entry);
    entry.updatedAt = updatedAt;
    this.#announce({ type: "file_update", entry, actor });
  }

  /** By id, what entries changed in the last `lagMs` were before; undefined if they did not exist. */
  earlierStates(lagMs: number): Map<number, Entry | undefined> {
    const since = this.#world.now() - lagMs;
    const changes = lagMs > 0 ? this.#recent.filter(({ at }) => at > since) : [];
    return new Map(changes.reverse().map(({ id, before }) => [id, before]));
  }

  /** An entry as it was just before its last change, if that was within `lagMs`. */
  previousState(id: number, lagMs: number): Entry | undefined {
    const last = this.#recent.findLast((change) => change.id === id);
    return last && lagMs > 0 && last.at > this.#world.now() - lagMs ? last.before : undefined;
  }

  #remember(entry: Entry): void {
    const { listingLagMs, trashedChildrenLagMs } = this.#world.behaviour;
    const lagMs = Math.max(listingLagMs, trashedChildrenLagMs);
    if (lagMs === 0) return;
    const at = this.#world.now();
    if ((this.#recent.at(-1)?.at ?? at) <= at - lagMs) this.#recent = [];
    this.#recent.push({ at, id: entry.id, before: this.#byId.has(entry.id) ? { ...entry } : undefined });
  }

  #newEntry(name: string, size: number, shared: boolean) {
    const now = this.#world.now();
    return {
      id: this.#world.nextId(),
      name,
      parent: undefined,
      size,
      createdAt: now,
      updatedAt: now,
      shared,
    };
  }

  #link(entry: Entry, parent: Folder): void {
    const key = foldName(entry.name);
    entry.parent = parent;
    parent.children.add(entry);
    parent.byFoldedName.set(key, [...(parent.byFoldedName.get(key) ?? []), entry]);
    this.#resizeAncestors(entry, entry.size);
  }

  #unlink(entry: Entry): void {
    const { parent } = entry;
    if (!parent) return;
    const key = foldName(entry.name);
    const others = parent.byFoldedName.get(key)?.filter((child) => child !== entry) ?? [];
    if (others.length > 0) parent.byFoldedName.set(key, others);
    else parent.byFoldedName.delete(key);
    parent.children.delete(entry);
    this.#resizeAncestors(entry, -entry.size);
  }

  #resizeAncestors(entry: Entry, bytes: number): void {
    for (let folder = entry.parent; folder?.shared === entry.shared; folder = folder.parent) {
      folder.size += bytes;
      folder.contentsChangedAt = this.#world.now();
    }
  }

  #announce(change: Change): void {
    for (const listener of this.listeners) listener(change);
  }
}
