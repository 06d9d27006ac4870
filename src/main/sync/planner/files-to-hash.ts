import { isUnmistakable } from "../../disk/identity.ts";
import type { Entries, Node } from "../../ledger/sync-record.ts";
import { isTorrentFile } from "../../remote/names.ts";
import { sameContent } from "./compare.ts";
import type { Policy } from "./policy.ts";

/**
 * The local files whose checksum the plan depends on, because something that they could equal has their size.
 * `known` is set where the file is provably one that was hashed before, as in a renamed folder.
 */
export function filesToHash(
  entries: Entries,
  policy: Policy,
): { key: string; node: Node; known: string | null }[] {
  const departedSizes = new Set<number>();
  const hashed = new Map<string, string | null>();
  for (const { local, agreed } of entries.values()) {
    if (!agreed || agreed.isFolder) continue;
    if (local?.identity !== agreed.local && policy.writes.remote) departedSizes.add(agreed.size);
    if (isUnmistakable(agreed.local, agreed.localVersion))
      hashed.set(`${agreed.local} ${agreed.localVersion}`, agreed.crc32);
  }
  return [...entries].flatMap(([key, { local, remote, agreed }]) => {
    if (!local || local.isFolder || local.crc32 !== null) return [];
    const matters = policy.startsTransfers
      ? isTorrentFile(local.name)
      : [remote, agreed].some((other) => other && sameContent(local, other) === null) ||
        (local.identity !== agreed?.local && (!remote || agreed !== null) && departedSizes.has(local.size));
    return matters
      ? [{ key, node: local, known: hashed.get(`${local.identity} ${local.version}`) ?? null }]
      : [];
  });
}
