import { sep } from "node:path";
import { Clock, Effect, Result } from "effect";
import { groupBy } from "../../../shared/group-by.ts";
import { hashSmallFiles, smallFileBytes } from "../../disk/hash-small-files.ts";
import { identityOf, versionOf } from "../../disk/identity.ts";
import { isUnsettled, openSource } from "../../disk/source-file.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import type { Entries, Node } from "../../ledger/sync-record.ts";
import { Blocked } from "../../system/blocked.ts";
import { isMissing, isPassing } from "../../system/local-error.ts";
import { parentOf } from "../keys.ts";
import type { PairView } from "../pairs/active-pair.ts";
import { filesToHash } from "../planner/files-to-hash.ts";
import { patchEntry } from "../planner/outcome.ts";
import { localPathOf } from "./local-paths.ts";

/** Files that could not be hashed, by key. The planner must leave them alone. */
export type Unhashed = Map<string, "changing" | "unreadable">;

type Wanted = ReturnType<typeof filesToHash>[number];
/** `seen` is the version that the tree had. */
type Hashed = { key: string; seen: string; node: Node };

const pageSize = 256;
/** What a kill may cost. */
const pageBytes = 256 * 1024 * 1024;
const parallelReads = 4;
const manySmallFiles = 16;

const hash = Effect.fnUntraced(function* (path: string, node: Node, settleMillis: number) {
  const source = yield* openSource(path);
  // Waiting also keeps a second edit within one tick of the disk's clock from hiding behind this version.
  const isChanging =
    identityOf(source.stats()) !== node.identity ||
    source.size !== node.size ||
    isUnsettled(source, yield* Clock.currentTimeMillis, settleMillis);
  if (isChanging) return yield* new Blocked({ reason: "changing" });
  const crc32 = yield* source.crc32;
  // It may have been touched since the scan, or during the read. The checksum is of the version that it has now.
  return { crc32, version: versionOf(source.stats()) };
}, Effect.scoped);

/** Gives those that are as the scan saw them, and could be read at once. */
const hashAtOnce = Effect.fnUntraced(function* (active: PairView, files: Wanted[], settleMillis: number) {
  const paths: string[] = [];
  const byFolder = groupBy(files, ({ key }) => parentOf(key));
  for (const [parent, inside] of byFolder) {
    const folder = yield* localPathOf(active, parent);
    paths.push(...inside.map(({ node }) => folder + sep + node.name));
  }
  const inOrder = [...byFolder.values()].flat();
  const now = yield* Clock.currentTimeMillis;
  const found = yield* hashSmallFiles(paths);
  return inOrder.flatMap(({ key, node }, index): Hashed[] => {
    const { crc32, stats } = found[index] ?? {};
    if (!crc32 || !stats || versionOf(stats) !== node.version || identityOf(stats) !== node.identity)
      return [];
    if (isUnsettled({ modifiedAt: new Date(Number(stats.mtimeMs)) }, now, settleMillis)) return [];
    return [{ key, seen: node.version, node: { ...node, crc32 } }];
  });
});

function pagesOf(files: ReadonlyArray<Wanted>): Wanted[][] {
  const pages: Wanted[][] = [];
  let bytes = 0;
  for (const file of files) {
    const page = pages.at(-1);
    const isFull =
      !page || page.length >= pageSize || (page.length >= 4 * parallelReads && bytes >= pageBytes);
    if (isFull) pages.push([file]);
    else page.push(file);
    bytes = (isFull ? 0 : bytes) + file.node.size;
  }
  return pages;
}

/**
 * Hashes the files whose checksum the plan depends on, and records each in `entries` and in the ledger. `alongside`
 * may change the rows of those that were hashed, in the same write.
 */
export const hashAsNeeded = Effect.fnUntraced(function* (
  active: PairView,
  entries: Entries,
  { settleMillis, alongside }: { settleMillis: number; alongside?: (rows: Entries, key: string) => void },
): Effect.fn.Return<Unhashed, LedgerError> {
  const unhashed: Unhashed = new Map();

  const hashOne = Effect.fnUntraced(function* ({ key, node, known }: Wanted) {
    const hashed = known
      ? Result.succeed({ crc32: known })
      : yield* Effect.result(hash(yield* localPathOf(active, key), node, settleMillis));
    if (Result.isSuccess(hashed)) return [{ key, seen: node.version, node: { ...node, ...hashed.success } }];
    const error = hashed.failure;
    const mayPass = error._tag === "Blocked" || isMissing(error) || isPassing(error);
    unhashed.set(key, mayPass ? "changing" : "unreadable");
    return [];
  });

  const hashPage = Effect.fnUntraced(function* (files: Wanted[]) {
    const [first, ...small] = files.filter(({ node, known }) => !known && node.size <= smallFileBytes);
    // The first goes through a thread, where it can wait for a disk that is asleep.
    const hashed: Hashed[] = first && small.length >= manySmallFiles ? yield* hashOne(first) : [];
    if (hashed.length > 0) hashed.push(...(yield* hashAtOnce(active, small, settleMillis)));
    const done = new Set(hashed.map(({ key }) => key));
    const rest = files.filter(({ key }) => !done.has(key) && !unhashed.has(key));
    return hashed.concat(...(yield* Effect.forEach(rest, hashOne, { concurrency: parallelReads })));
  });

  for (const files of pagesOf(filesToHash(entries, active.policy))) {
    const page = yield* hashPage(files);
    const record = (rows: Entries) => {
      for (const { key, seen, node } of page) {
        if (rows.get(key)?.local?.version !== seen) continue;
        patchEntry(rows, key, { local: node });
        alongside?.(rows, key);
      }
    };
    const asRead: Entries = new Map();
    for (const { key } of page) {
      const entry = entries.get(key);
      if (entry) asRead.set(key, entry);
    }
    record(entries);
    if (page.length > 0) yield* active.trees.editAsRead(asRead, record);
  }
  return unhashed;
});
