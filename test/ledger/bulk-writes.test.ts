import { join } from "node:path";
import { Effect, Layer } from "effect";
import { expect, test } from "vitest";
import { Database } from "../../src/main/ledger/database.ts";
import { peek } from "../../src/main/ledger/open.ts";
import { syncTreesOf } from "../../src/main/ledger/sync-trees.ts";
import { Changes } from "../../src/main/system/changes.ts";
import { BatchId } from "../../src/shared/ids.ts";
import { scratchFolder } from "../support/engine.ts";

const node = { isFolder: false, name: "a", identity: "1", version: "v", size: 1, crc32: "0000abcd" };
const agreed = { ...node, local: "1", remote: "1", localVersion: "v", consent: null };

function withTrees(story) {
  const file = join(scratchFolder(), "ledger.sqlite");
  const committed = () => peek(file, (db) => db.prepare("SELECT count(*) FROM sync_entries").pluck().get());
  return Database.use((database) =>
    Effect.gen(() => story(syncTreesOf(database, BatchId.make(1)), committed)),
  ).pipe(Effect.provide(Layer.provide(Database.layer(file), Changes.layer)), Effect.runPromise);
}

test.each([
  ["ends", Effect.void],
  ["fails", Effect.fail("stopped")],
])("bulk writes wait for each other, and are committed when their work %s", (_, ending) =>
  withTrees(function* (trees, committed) {
    const scan = Effect.fnUntraced(function* (bulk) {
      yield* bulk.addNodes("local", "", [["a", node]]);
      yield* Effect.promise(() => new Promise(setImmediate));
      expect([committed(), (yield* trees.get("a")).local]).toEqual([0, node]);
      yield* ending;
    });
    yield* Effect.ignore(trees.inBulk(scan));
    expect(committed()).toBe(1);
  }),
);

test("a node that is added to an agreed row settles it", () =>
  withTrees(function* (trees) {
    yield* trees.edit({ at: [] }, (rows) => rows.set("a", { local: null, remote: node, agreed }));
    yield* trees.addNodes("local", "", [
      ["a", node],
      ["b", node],
    ]);
    expect([...(yield* trees.filter("unsettled")).keys()]).toEqual(["b"]);
  }));

test("an edit of rows as they were read keeps what has changed since", () =>
  withTrees(function* (trees) {
    for (const key of "ab") yield* trees.addNodes("local", "", [[key, { ...node, crc32: null }]]);
    const asRead = yield* trees.filter("all");
    yield* trees.addNodes("remote", "", [["b", node]]);
    yield* trees.editAsRead(asRead, (rows) => {
      for (const [key, entry] of rows) rows.set(key, { ...entry, local: node });
    });
    expect(Object.fromEntries(yield* trees.filter("all"))).toEqual({
      a: { local: node, remote: null, agreed: null },
      b: { local: node, remote: node, agreed: null },
    });
  }));
