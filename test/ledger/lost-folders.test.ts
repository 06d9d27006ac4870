import { Effect, Layer } from "effect";
import { expect, test } from "vitest";
import { Database } from "../../src/main/ledger/database.ts";
import { syncTreesOf } from "../../src/main/ledger/sync-trees.ts";
import { Changes } from "../../src/main/system/changes.ts";
import { BatchId } from "../../src/shared/ids.ts";

const file = { isFolder: false, name: "f", identity: "1", version: "", size: 1, crc32: null };
const folder = { ...file, isFolder: true };
const entry = (local, remote) => ({ local, remote, agreed: null });
const skipIn = (side, parent) => ({ side, parent, name: "link", identity: "2", reason: "symlink" });

// As when an upload lands on a name where a lagging listing showed a folder.
test.each([
  ["a file takes its place", file],
  ["it is gone", null],
])("nothing of one side stays below its folder when %s", (_, successor) =>
  Effect.gen(function* () {
    const trees = syncTreesOf(yield* Database, BatchId.make(1));
    yield* trees.edit({ at: [] }, (rows) => {
      rows.set("a", entry(folder, folder)).set("a/both", entry(file, file));
      rows.set("a/deep", entry(null, folder)).set("a/deep/f", entry(null, file));
      rows.set("ab", entry(null, folder)).set("ab/f", entry(null, file));
      // These sort just before and just after what is in the folder.
      rows.set("a.b/f", entry(null, file)).set("a0/f", entry(null, file));
    });
    const skips = [skipIn("local", "a"), skipIn("remote", "a/deep"), skipIn("remote", "ab")];
    for (const skip of skips) yield* trees.setSkips(skip.side, skip.parent, [skip]);

    yield* trees.edit({ at: ["a"] }, (rows) => rows.set("a", entry(folder, successor)));

    expect(Object.fromEntries(yield* trees.filter("all"))).toEqual({
      a: entry(folder, successor),
      "a/both": entry(file, null),
      ab: entry(null, folder),
      "ab/f": entry(null, file),
      "a.b/f": entry(null, file),
      "a0/f": entry(null, file),
    });
    expect(yield* trees.skips).toEqual([skips[0], skips[2]]);
  }).pipe(Effect.provide(Layer.provide(Database.layer(""), Changes.layer)), Effect.runPromise),
);
