import { join } from "node:path";
import { Effect } from "effect";
import type { Pair } from "../../../shared/pair.ts";
import { tryUnlink } from "../../disk/calls.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import type { Node } from "../../ledger/sync-record.ts";
import { parentOf } from "../keys.ts";
import type { PairView } from "../pairs/active-pair.ts";
import { localPathOf } from "../scan/local-paths.ts";

/** Named for its content, so that a download goes on from it only if it is the same version. */
export const partNameOf = ({ id }: Pair, node: Pick<Node, "identity" | "crc32">): string =>
  `.putaway-${id}-${node.identity}-${node.crc32}.part`;

/** For a pair that is removed. No later pair would know these for its own. */
export const removeAllParts = Effect.fnUntraced(function* (
  active: PairView,
): Effect.fn.Return<void, LedgerError> {
  for (const [key, { remote }] of yield* active.trees.unsettled) {
    if (remote?.isFolder === false)
      yield* tryUnlink(join(yield* localPathOf(active, parentOf(key)), partNameOf(active.pair, remote)));
  }
});

export const isPartName = ({ id }: Pair, name: string): boolean =>
  name.startsWith(`.putaway-${id}-`) && name.endsWith(".part");
