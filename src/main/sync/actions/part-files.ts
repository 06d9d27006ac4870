import { basename, join } from "node:path";
import { Effect } from "effect";
import type { Pair } from "../../../shared/pair.ts";
import { tryUnlink } from "../../disk/calls.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { SyncJobs } from "../../ledger/sync-jobs.ts";
import type { Entry, Node } from "../../ledger/sync-record.ts";
import { parentOf } from "../keys.ts";
import type { PairView } from "../pairs/active-pair.ts";
import { localPathOf } from "../scan/local-paths.ts";

/** Named for its content, so that a download goes on from it only if it is the same version. */
export const partNameOf = ({ id }: Pair, node: Pick<Node, "identity" | "crc32">): string =>
  `.putaway-${id}-${node.identity}-${node.crc32}.part`;

/** For downloads that no later scan would come across, as in a pair that is removed. */
export const removeParts = Effect.fnUntraced(function* (
  active: PairView,
  isGivenUp: (key: string) => boolean = () => true,
): Effect.fn.Return<void, LedgerError> {
  yield* active.trees.forEachPage(
    "unsettled",
    Effect.fnUntraced(function* (page) {
      for (const [key, { remote }] of page)
        if (remote?.isFolder === false && isGivenUp(key))
          yield* tryUnlink(join(yield* localPathOf(active, parentOf(key)), partNameOf(active.pair, remote)));
    }),
  );
});

export const isPartName = ({ id }: Pair, name: string): boolean =>
  name.startsWith(`.putaway-${id}-`) && name.endsWith(".part");

/**
 * A part file is kept only while a download is to go on from it, in that very folder. While the trees change
 * shape no download is planned, and it is enough that its file is still to come.
 */
export const removeStaleParts = Effect.fnUntraced(function* (
  active: PairView,
  parts: Set<string>,
  { isReshaping }: { isReshaping: boolean },
): Effect.fn.Return<void, LedgerError, SyncJobs> {
  if (parts.size === 0) return;
  const names = new Set([...parts].map((path) => basename(path)));
  const hasPart = (_: string, { remote }: Entry) =>
    remote !== null && names.has(partNameOf(active.pair, remote));
  const begun = yield* active.trees.filter("unsettled", hasPart);
  const jobs = yield* (yield* SyncJobs).at(active, [...begun.keys()]);
  const downloads = new Set(jobs.flatMap(({ type, key }) => (type === "download" ? [key] : [])));
  const wanted = new Set<string>();
  for (const [key, { remote }] of begun) {
    const name = remote ? partNameOf(active.pair, remote) : "";
    if (isReshaping) wanted.add(name);
    else if (downloads.has(key)) wanted.add(join(yield* localPathOf(active, parentOf(key)), name));
  }
  for (const path of parts) {
    if (wanted.has(isReshaping ? basename(path) : path)) continue;
    yield* tryUnlink(path);
    parts.delete(path);
  }
});
