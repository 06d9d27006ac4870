import { Array as Arrays, Clock, Effect, Result } from "effect";
import { identityOf, versionOf } from "../../disk/identity.ts";
import { isUnsettled, openSource } from "../../disk/source-file.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import type { Entries, Node } from "../../ledger/sync-record.ts";
import { Blocked } from "../../system/blocked.ts";
import { isMissing, isPassing } from "../../system/local-error.ts";
import type { PairView } from "../pairs/active-pair.ts";
import { filesToHash } from "../planner/files-to-hash.ts";
import { patchEntry } from "../planner/outcome.ts";
import { localPathOf } from "./local-paths.ts";

/** Files that could not be hashed, by key. The planner must leave them alone. */
export type Unhashed = Map<string, "changing" | "unreadable">;

const pageSize = 64;
const parallelReads = 4;

/** Hashes the files whose checksum the plan depends on, and records each in `entries` and in the ledger. */
export const hashAsNeeded = Effect.fnUntraced(function* (
  active: PairView,
  entries: Entries,
  settleMillis: number,
): Effect.fn.Return<Unhashed, LedgerError> {
  const unhashed: Unhashed = new Map();
  const wanted = filesToHash(entries, active.policy);

  const hash = Effect.fnUntraced(function* (path: string, node: Node) {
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

  const checksumOf = Effect.fnUntraced(function* ({ key, node, known }: (typeof wanted)[number]) {
    const hashed = known
      ? Result.succeed({ crc32: known })
      : yield* Effect.result(hash(yield* localPathOf(active, key), node));
    if (Result.isSuccess(hashed)) return [{ key, seen: node.version, node: { ...node, ...hashed.success } }];
    const error = hashed.failure;
    const mayPass = error._tag === "Blocked" || isMissing(error) || isPassing(error);
    unhashed.set(key, mayPass ? "changing" : "unreadable");
    return [];
  });

  for (const files of Arrays.chunksOf(wanted, pageSize)) {
    const page = (yield* Effect.forEach(files, checksumOf, { concurrency: parallelReads })).flat();
    const record = (target: Entries) => {
      for (const { key, seen, node } of page)
        if (target.get(key)?.local?.version === seen) patchEntry(target, key, { local: node });
    };
    record(entries);
    if (page.length > 0) yield* active.trees.edit({ at: page.map(({ key }) => key) }, record);
  }
  return unhashed;
});
