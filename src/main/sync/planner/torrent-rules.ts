import { groupBy } from "../../../shared/group-by.ts";
import type { Entry, Node } from "../../ledger/sync-record.ts";
import { isTorrentFile } from "../../remote/names.ts";
import type { Content } from "./compare.ts";
import { contentKey } from "./compare.ts";
import type { Guards } from "./guards.ts";
import type { Operation } from "./operation.ts";
import type { Situation } from "./situation.ts";

/** An earlier release remembered each content under such a key, for ever. */
const isRememberedByContent = (key: string) => key.startsWith(".putaway started ");

/** What a rename leaves as it is, and saving the file again does not. */
const markOf = (content: Content, version: string) => `${contentKey(content)} ${version.split(":")[1]}`;

/**
 * Each torrent file is handed over once, and remembered at its key for as long as it lies there. So one that is
 * renamed is known, and one that is put there again is new.
 */
export function torrentOperations({ entries, open }: Situation, { isVanishing }: Guards): Operation[] {
  const known = new Set<string>();
  for (const [key, { agreed }] of entries)
    if (agreed?.isFolder === false)
      known.add(isRememberedByContent(key) ? contentKey(agreed) : markOf(agreed, agreed.localVersion));

  const [agreements, losses]: [Operation[], Operation[]] = [[], []];
  const fresh: Array<{ key: string; node: Node }> = [];
  for (const [key, { local, agreed }] of open) {
    if (!local && agreed && !agreed.isMountPoint) losses.push({ type: "forget", key });
    // So that a drive that is pulled does not read as files that have gone.
    if (local?.isMountPoint && local.identity !== agreed?.local) agreements.push({ type: "agree", key });
    if (!local || local.crc32 === null || !isTorrentFile(local.name)) continue;
    const mark = markOf(local, local.version);
    // A folder that was copied to a new place may not have kept its files' times.
    const isBack = agreed?.outOfSight === "path" && contentKey(agreed) === contentKey(local);
    if (!isBack && agreed && markOf(agreed, agreed.localVersion) === mark) continue;
    if (isBack || known.has(mark) || known.has(contentKey(local))) agreements.push({ type: "remember", key });
    else fresh.push({ key, node: local });
  }
  if (agreements.length > 0) return agreements;
  const starts = [...groupBy(fresh, ({ node }) => contentKey(node)).values()].flatMap(
    ([first, ...copies]): Operation[] =>
      first
        ? [
            {
              type: "start-transfer",
              ...first,
              ...(copies.length > 0 && { copies: copies.map(({ key }) => key) }),
            },
          ]
        : [],
  );
  // A file that is not read yet may be one that has gone, under its new name.
  const isUnread = ({ local }: Entry) =>
    local?.isFolder === false && local.crc32 === null && isTorrentFile(local.name);
  return losses.length > 0 && !isVanishing && ![...entries.values()].some(isUnread) ? losses : starts;
}
