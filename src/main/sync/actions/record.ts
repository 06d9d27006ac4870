import { Effect } from "effect";
import { isAtOrBelow } from "../../../shared/remote-path.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { parentOf } from "../keys.ts";
import type { PairWriter } from "../pairs/active-pair.ts";
import { keysOf, type Operation } from "../planner/operation.ts";
import { type Result, recordOutcome } from "../planner/outcome.ts";

/** Commits what an operation did to the pair's trees. The caller holds the pair's lock. */
export const record = Effect.fnUntraced(function* (
  { trees, changed }: PairWriter,
  operation: Operation,
  result?: Result,
): Effect.fn.Return<void, LedgerError> {
  const at = keysOf(operation);
  if (result?.local) for (const key of at) changed.noteYoungFile(parentOf(key));
  const movesFolder = "to" in operation && (!("node" in operation) || operation.node.isFolder);
  if (movesFolder && "side" in operation) {
    yield* trees.moveSkips(operation.side, operation.key, operation.to);
    // A rule that names a path no longer covers what has moved away from it.
    for (const { side, parent } of yield* trees.skips)
      if (side === operation.side && isAtOrBelow(parent, operation.to)) changed.mark(side, parent);
  }
  yield* trees.edit({ at, below: movesFolder ? at : [] }, (entries) =>
    recordOutcome(entries, operation, result),
  );
}, Effect.uninterruptible);
