import { Effect } from "effect";
import type { Action } from "../../ledger/sync-record.ts";
import { labelledName } from "../../remote/names.ts";
import type { JobError } from "../../transfers/errors.ts";
import { childKey, nameOf, parentOf } from "../keys.ts";
import type { PairView } from "../pairs/active-pair.ts";
import { outdated } from "./preconditions.ts";

/**
 * Checks that a move's destination is free. A conflict copy takes the next free name instead, since the planner
 * does not see earlier copies that are already in sync.
 */
export const withFreeConflictName = Effect.fnUntraced(function* <
  A extends Action & { type: "move" | "set-aside" },
>(
  { trees }: PairView,
  action: A,
  isTaken: (key: string) => Effect.Effect<boolean, JobError>,
): Effect.fn.Return<A, JobError> {
  if (action.type === "move") return (yield* isTaken(action.to)) ? yield* outdated() : action;
  for (let copy = 1; ; copy++) {
    const to = copy === 1 ? action.to : childKey(parentOf(action.to), labelledName(nameOf(action.to), copy));
    if (!(yield* trees.get(to)) && !(yield* isTaken(to))) return { ...action, to };
  }
});
