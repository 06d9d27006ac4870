import { Effect } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import type { News } from "../../remote/facts.ts";
import { childKey, isAtOrBelowAny, parentOf } from "../keys.ts";
import type { PairView, PairWriter } from "../pairs/active-pair.ts";
import { isOwnName } from "../scan/ignore-rules.ts";
import { stillHolds } from "../scan/nodes.ts";

/** Where the remote tree has this file or folder, if anywhere. */
export const keyOf = (active: PairView, id: FileId | null): Effect.Effect<string | undefined, LedgerError> =>
  id === active.remoteRoot ? Effect.succeed("") : active.trees.keyOfRemote(String(id));

/** Where the remote tree is wrong about a file, which is null if it is gone: at the keys that it has left or entered. */
export const staleKeysOf = Effect.fnUntraced(function* (
  active: PairView,
  [id, file]: [FileId, RemoteFile | null],
): Effect.fn.Return<string[], LedgerError> {
  const was = yield* keyOf(active, id);
  const folder = file && !isOwnName(file.name) ? yield* keyOf(active, file.parentId) : undefined;
  const recorded = was && folder === parentOf(was) ? (yield* active.trees.get(was))?.remote : null;
  if (file && (was === "" || (recorded?.name === file.name && stillHolds(file, recorded)))) return [];
  return [was, file && folder !== undefined ? childKey(folder, file.name) : undefined].filter(
    (key) => key !== undefined,
  );
});

/**
 * Marks the folders in which the remote tree is behind the news, and gives the keys that no plan may touch until
 * those are scanned. News of a `busy` key is kept for later, as its job is about to record it.
 */
export const followNews = Effect.fnUntraced(function* (
  active: PairWriter,
  news: News,
  busy: ReadonlySet<string> = new Set(),
): Effect.fn.Return<{ stale: string[]; isScanDue: boolean }, LedgerError> {
  const found = { stale: [] as string[], isScanDue: false };
  for (const [id, file] of [...news]) {
    const keys = yield* staleKeysOf(active, [id, file]);
    found.stale.push(...keys);
    if (keys.some((key) => isAtOrBelowAny(key, busy))) continue;
    if (news.get(id) === file) news.delete(id);
    for (const key of keys) active.changed.mark("remote", parentOf(key));
    found.isScanDue ||= keys.length > 0;
  }
  return found;
});
