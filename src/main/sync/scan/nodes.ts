import { FileId } from "../../../shared/ids.ts";
import { accessOf } from "../../disk/access.ts";
import type { Stats } from "../../disk/disk.ts";
import { identityOf, versionOf } from "../../disk/identity.ts";
import type { Node } from "../../ledger/sync-record.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";

export function localNode(name: string, stats: Stats, crc32: string | null = null): Node {
  const identity = identityOf(stats);
  return stats.isDirectory()
    ? { isFolder: true, name, identity, version: "", size: 0, crc32: null }
    : {
        isFolder: false,
        name,
        identity,
        version: versionOf(stats),
        size: Number(stats.size),
        crc32,
        mode: accessOf(stats).mode,
      };
}

/** A folder's size and time on put.io follow its contents unreliably, so they are left out. */
export const remoteNode = ({
  id,
  isFolder,
  name,
  size,
  crc32,
  updatedAt,
}: Omit<RemoteFile, "parentId" | "isShared">): Node =>
  isFolder
    ? { isFolder, name, identity: String(id), version: "", size: 0, crc32: null }
    : { isFolder, name, identity: String(id), version: String(updatedAt ?? ""), size, crc32 };

export const remoteIdOf = ({ identity }: Pick<Node, "identity">): FileId => FileId.make(Number(identity));

export const remoteTimeOf = ({ version }: Node): Date | null =>
  version === "" ? null : new Date(Number(version) * 1000);

/** Whether put.io still holds what the node says. Without a checksum, the same id and size must do. */
export const stillHolds = (file: RemoteFile, node: Node): boolean =>
  file.isFolder === node.isFolder &&
  (file.isFolder || (file.size === node.size && (file.crc32 ?? node.crc32) === node.crc32));

/** Whether a file is where the plan saw it, and as it saw it. */
export const isAsPlanned = (file: RemoteFile, parent: FileId | null, node: Node): boolean =>
  file.parentId === parent && file.name === node.name && stillHolds(file, node);
