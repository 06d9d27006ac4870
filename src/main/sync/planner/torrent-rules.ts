import { isTorrentFile } from "../../remote/names.ts";
import { contentKey } from "./compare.ts";
import type { Operation } from "./operation.ts";
import type { Situation } from "./situation.ts";

/** One transfer for each content, whatever its file is called. Agreements outlive their files, to remember that. */
export function torrentOperations({ entries, open }: Situation): Operation[] {
  const started = new Set(
    [...entries.values()].flatMap(({ agreed }) => (agreed ? [contentKey(agreed)] : [])),
  );
  const operations: Operation[] = [];
  for (const [key, { local }] of open) {
    if (!local || local.crc32 === null || !isTorrentFile(local.name) || started.has(contentKey(local)))
      continue;
    started.add(contentKey(local));
    operations.push({ type: "start-transfer", key, node: local });
  }
  return operations;
}
