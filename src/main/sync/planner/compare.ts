import type { Agreement, Entry, Node, Side } from "../../ledger/sync-record.ts";

export type Content = Pick<Node, "isFolder" | "size" | "crc32">;

/** Null when the sizes match and a checksum is missing. Equal size alone never counts as equal. */
export function sameContent(a: Content, b: Content): boolean | null {
  if (a.isFolder || b.isFolder) return a.isFolder === b.isFolder;
  if (a.size !== b.size) return false;
  return a.crc32 === null || b.crc32 === null ? null : a.crc32 === b.crc32;
}

export const contentKey = ({ size, crc32 }: Pick<Content, "size" | "crc32">): string => `${size}:${crc32}`;

/** Whether this side is known to hold what was agreed. If we removed the other's copy, this one has been put back since. */
export function isUnchanged(entry: Entry, side: Side): boolean {
  const [node, { agreed }] = [entry[side], entry];
  const isPutBack = agreed?.consent === (side === "local" ? "deleting-remote" : "deleting-local");
  return node !== null && agreed !== null && !isPutBack && sameContent(node, agreed) === true;
}

export const agreementOf = (local: Node, remote: Node | null): Agreement => ({
  isFolder: local.isFolder,
  size: local.size,
  crc32: local.crc32,
  local: local.identity,
  remote: remote?.identity ?? "",
  localVersion: local.version,
  consent: null,
  ...(local.mode !== undefined && { mode: local.mode }),
  ...(local.isMountPoint && { isMountPoint: true }),
});
