import { type Entry, pathOf } from "./entry.ts";
import type { Actor, Tree, World } from "./tree.ts";

export const trashLifetimeMs = 14 * 24 * 60 * 60 * 1000;

export interface TrashItem {
  readonly entry: Entry;
  /** Where it was when it was deleted. */
  readonly path: string;
  readonly deletedAt: number;
}

export class Trash {
  /** put.io runs one piece of trash work at a time per account. */
  busy = false;
  /** A restore is queued: the item leaves the trash at once, and is back this much later. */
  restoreDelayMs = 0;
  #size = 0;
  #timer: NodeJS.Timeout | undefined;
  readonly #items = new Map<number, TrashItem>();
  readonly #queued: { entry: Entry; dueAt: number }[] = [];
  readonly #tree: Tree;
  readonly #world: World;

  constructor(tree: Tree, world: World) {
    this.#tree = tree;
    this.#world = world;
  }

  get size(): number {
    this.#expire();
    return this.#size;
  }

  /** Top-level items, oldest first. */
  items(): TrashItem[] {
    this.#expire();
    return [...this.#items.values()];
  }

  get(id: number): TrashItem | undefined {
    this.#expire();
    return this.#items.get(id);
  }

  put(entry: Entry, actor: Actor): void {
    this.#items.set(entry.id, { entry, path: pathOf(entry), deletedAt: this.#world.now() });
    this.#size += entry.size;
    this.#tree.remove(entry, actor);
  }

  restore(item: TrashItem): void {
    this.drop(item);
    this.#queued.push({ entry: item.entry, dueAt: this.#world.now() + this.restoreDelayMs });
    this.#finishRestores();
  }

  /** Keeps the id. The parent changes if the old one is gone, and the name if it is taken. */
  #finishRestores(): void {
    for (let next = this.#queued[0]; next && next.dueAt <= this.#world.now(); next = this.#queued[0]) {
      const { entry } = next;
      this.#queued.shift();
      const parent = entry.parent && this.#tree.get(entry.parent.id) ? entry.parent : this.#tree.root;
      entry.name = this.#tree.freeName(parent, entry.name);
      this.#tree.add(entry, parent, "client", this.#world.behaviour.socketRestoreEvent);
    }
    // The emulator's clock may be a test's, which no timer follows.
    if (this.#queued.length > 0) this.#timer ??= setInterval(() => this.#finishRestores(), 5).unref();
    else {
      clearInterval(this.#timer);
      this.#timer = undefined;
    }
  }

  drop({ entry }: TrashItem): void {
    if (this.#items.delete(entry.id)) this.#size -= entry.size;
  }

  #expire(): void {
    for (const item of this.#items.values()) {
      if (this.#world.now() - item.deletedAt < trashLifetimeMs) return;
      this.drop(item);
    }
  }
}
