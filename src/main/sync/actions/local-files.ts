import type { BigIntStats } from "node:fs";
import { open, rename } from "node:fs/promises";
import { join } from "node:path";
import { Effect } from "effect";
import { identityOf, versionOf } from "../../disk/identity.ts";
import { lookAt } from "../../disk/look.ts";
import type { Node } from "../../ledger/sync-record.ts";
import { type LocalError, onDisk } from "../../system/local-error.ts";
import { localNode } from "../scan/nodes.ts";

export const isStill = (stats: BigIntStats | null, node: Node): stats is BigIntStats =>
  stats !== null &&
  (node.isFolder
    ? stats.isDirectory() && identityOf(stats) === node.identity
    : versionOf(stats) === node.version);

/** Renames, and describes the result. The checksum is kept only if no one wrote to the file meanwhile. */
export const renameInto = Effect.fnUntraced(function* (
  from: string,
  before: BigIntStats,
  to: { folder: string; name: string },
  crc32: string | null,
): Effect.fn.Return<Node, LocalError> {
  const target = join(to.folder, to.name);
  yield* onDisk(target, () => rename(from, target));
  const after = (yield* lookAt(target)) ?? before;
  const isUntouched =
    after.size === before.size && after.mtimeNs === before.mtimeNs && after.ino === before.ino;
  return localNode(to.name, isUntouched ? after : before, crc32);
});

/** Without this, a power cut could undo a rename that the ledger remembers, which would then read as a delete. */
export const flushFolder = (path: string): Effect.Effect<void> =>
  // Windows cannot open a folder this way, and journals the rename itself.
  Effect.ignore(
    onDisk(path, async () => {
      const folder = await open(path);
      await folder.sync().finally(() => folder.close());
    }),
  );
