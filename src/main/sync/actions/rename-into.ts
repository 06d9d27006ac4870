import { basename, dirname } from "node:path";
import { Effect } from "effect";
import { lstatOrNull, rename } from "../../disk/calls.ts";
import type { Stats } from "../../disk/disk.ts";
import { flushFolder } from "../../disk/write.ts";
import type { History } from "../../ledger/history.ts";
import type { Node } from "../../ledger/sync-record.ts";
import type { JobError } from "../../transfers/errors.ts";
import { replaceLocalFile } from "../history/keeping.ts";
import type { JobContext } from "../pairs/active-pair.ts";
import { localNode } from "../scan/nodes.ts";

/**
 * Renames into a folder of the pair, keeping the file that it replaces, and describes the result. The checksum is
 * kept only if no one wrote to the file meanwhile. The caller holds the pair's lock.
 */
export const renameInto = Effect.fnUntraced(function* (
  active: JobContext,
  from: { path: string; stats: Stats; crc32: string | null },
  { key, path, replaces }: { key: string; path: string; replaces: Node | null | undefined },
): Effect.fn.Return<Node, JobError, History> {
  const arrive = Effect.andThen(rename(from.path, path), lstatOrNull(path));
  const before = from.stats;
  const after = yield* replaces ? replaceLocalFile(active, { key, node: replaces, path }, arrive) : arrive;
  yield* flushFolder(dirname(path));
  const isUntouched =
    after?.size === before.size && after.mtimeNs === before.mtimeNs && after.ino === before.ino;
  return localNode(basename(path), isUntouched ? after : before, from.crc32);
});
