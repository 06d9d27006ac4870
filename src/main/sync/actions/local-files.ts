import { join } from "node:path";
import { Effect } from "effect";
import { rename } from "../../disk/calls.ts";
import type { Stats } from "../../disk/disk.ts";
import { identityOf, versionOf } from "../../disk/identity.ts";
import { lookAt } from "../../disk/look.ts";
import type { Node } from "../../ledger/sync-record.ts";
import type { LocalError } from "../../system/local-error.ts";
import { localNode } from "../scan/nodes.ts";

export const isStill = (stats: Stats | null, node: Node): stats is Stats =>
  stats !== null &&
  (node.isFolder
    ? stats.isDirectory() && identityOf(stats) === node.identity
    : versionOf(stats) === node.version);

/** Renames, and describes the result. The checksum is kept only if no one wrote to the file meanwhile. */
export const renameInto = Effect.fnUntraced(function* (
  from: string,
  before: Stats,
  to: { folder: string; name: string },
  crc32: string | null,
): Effect.fn.Return<Node, LocalError> {
  const target = join(to.folder, to.name);
  yield* rename(from, target);
  const after = (yield* lookAt(target)) ?? before;
  const isUntouched =
    after.size === before.size && after.mtimeNs === before.mtimeNs && after.ino === before.ino;
  return localNode(to.name, isUntouched ? after : before, crc32);
});

export { flushFolder } from "../../disk/write.ts";
