import { Effect } from "effect";
import type { Shortfall } from "../../../shared/pair.ts";
import { spaceAt } from "../../disk/calls.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { Session } from "../../putio/session.ts";
import { localPathOf } from "../scan/local-paths.ts";
import type { PairView } from "./active-pair.ts";
import type { Arriving } from "./step-tally.ts";

/** Where these bytes need more room than there is. What they replace frees none: it goes to a trash, or is kept. */
export const shortfallsOf = Effect.fnUntraced(function* (
  view: PairView,
  arriving: Arriving,
): Effect.fn.Return<Shortfall[], LedgerError, Session> {
  const session = yield* Session;
  const shortfalls: Shortfall[] = [];
  for (const [drive, needed] of [...arriving].sort(([a], [b]) => Number(b === null) - Number(a === null))) {
    const path = drive === null ? null : yield* localPathOf(view, drive);
    const free =
      path === null
        ? (yield* Effect.orElseSucceed(session.refresh, session.account))?.disk?.available
        : (yield* spaceAt(path))?.free;
    if (free !== undefined && needed > Math.max(0, free))
      shortfalls.push({ side: path === null ? "remote" : "local", path, needed, free: Math.max(0, free) });
  }
  return shortfalls;
});
