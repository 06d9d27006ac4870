import { Clock, Effect } from "effect";
import type { History } from "../../ledger/history.ts";
import { Side } from "../../ledger/sync-record.ts";
import type { Remote } from "../../remote/remote.ts";
import type { JobError } from "../../transfers/errors.ts";
import { moveLocally } from "../actions/local-move.ts";
import { moveRemotely } from "../actions/remote-move.ts";
import { ancestorsOf, labelledKey } from "../keys.ts";
import type { JobContext } from "../pairs/active-pair.ts";
import { conflictLabelAt } from "../pairs/plan-input.ts";

/** A folder at a file's path, or a file where it needs a folder, gets a conflict name: the same on both sides. */
export const makeWay = Effect.fnUntraced(function* (
  active: JobContext,
  file: string,
): Effect.fn.Return<void, JobError, Remote | History> {
  for (const key of [...ancestorsOf(file), file]) {
    const entry = yield* active.trees.get(key);
    const obstacles = Side.literals.flatMap((side) => {
      const node = entry?.[side];
      return node?.isFolder === (key === file) ? [{ side, node }] : [];
    });
    if (obstacles.length === 0) continue;
    const label = `conflict ${conflictLabelAt(yield* Clock.currentTimeMillis)}`;
    let to = labelledKey(key, label, 1);
    for (let copy = 2; yield* active.trees.get(to); copy++) to = labelledKey(key, label, copy);
    for (const { side, node } of obstacles) {
      const move = { type: "move", side, key, to, node } as const;
      yield* side === "local" ? moveLocally(active, move) : moveRemotely(active, move);
    }
  }
});
