import { Effect, type Scope } from "effect";
import { type LedgerError, ledgerError } from "./errors.ts";
import { openSqlite } from "./sqlite.ts";

type Step<A = void> = Effect.Effect<A, LedgerError>;

/** Holds a listing of the whole account, which comes in any order, in a temporary database rather than in memory. */
export interface ListingSpool {
  /** An item that comes again replaces itself. */
  add(items: ReadonlyArray<{ id: number; parentId: number | null; json: string }>): Step;
  /** Hides these from `itemsIn` and `orphans`. They still count, and are still parents. */
  markTrashed(ids: ReadonlyArray<number>): Step;
  /** Of distinct ids. */
  count(): number;
  /** Passes on, as JSON arrays, the items whose parent is not listed. The root does not count as a parent. */
  orphans(use: (json: string) => void): Step;
  /** A JSON array. */
  itemsIn(folder: number): Step<string>;
}

const parentsPerStep = 2000;

const step = <A>(run: () => A): Step<A> => Effect.try({ try: run, catch: ledgerError });

export const openListingSpool: Effect.Effect<ListingSpool, LedgerError, Scope.Scope> = Effect.gen(
  function* () {
    // With no name, SQLite makes a file only once the cache is full, and it goes with the connection or the process.
    const connection = yield* Effect.acquireRelease(
      step(() => openSqlite("")),
      (opened) => Effect.sync(() => opened.close()),
    );
    return yield* step(() => {
      connection.exec(`PRAGMA cache_size = -4096;
      CREATE TABLE items (id INTEGER PRIMARY KEY, parent INTEGER, json TEXT NOT NULL);
      CREATE INDEX items_by_parent ON items (parent);
      CREATE TABLE trashed (id INTEGER PRIMARY KEY);
      BEGIN`);
      const insert = connection.prepare("INSERT OR IGNORE INTO items VALUES (?, ?, ?)");
      const update = connection.prepare("UPDATE items SET parent = ?, json = ? WHERE id = ?");
      const trash = connection.prepare("INSERT OR IGNORE INTO trashed VALUES (?)");
      const nextParent = connection.prepare("SELECT min(parent) FROM items WHERE parent > ?").pluck();
      const isListed = connection.prepare("SELECT 1 FROM items WHERE id = ?");
      const children = connection
        .prepare(
          `SELECT '[' || coalesce(group_concat(json), '') || ']' FROM items WHERE parent = ? AND id NOT IN trashed`,
        )
        .pluck();
      let count = 0;

      /** Gives the last parent that it looked at, or null after the last of all. */
      function findOrphans(after: unknown, use: (json: string) => void): unknown {
        let parent = after;
        for (let looked = 0; looked < parentsPerStep && parent !== null; looked++) {
          parent = nextParent.get(parent);
          if (parent !== null && !isListed.get(parent)) use(String(children.get(parent)));
        }
        return parent;
      }

      return {
        add: (items) =>
          step(() => {
            for (const { id, parentId, json } of items) {
              if (insert.run(id, parentId, json).changes > 0) count += 1;
              else update.run(parentId, json, id);
            }
          }),
        markTrashed: (ids) =>
          step(() => {
            for (const id of ids) trash.run(id);
          }),
        count: () => count,
        orphans: Effect.fnUntraced(function* (use) {
          for (let after: unknown = 0; after !== null; yield* Effect.yieldNow)
            after = yield* step(() => findOrphans(after, use));
        }),
        itemsIn: (folder) => step(() => String(children.get(folder))),
      } satisfies ListingSpool;
    });
  },
);
