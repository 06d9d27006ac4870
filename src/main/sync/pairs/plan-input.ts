import { hostname } from "node:os";
import { Clock, Effect } from "effect";
import type { LedgerError } from "../../ledger/errors.ts";
import type { Entries, Skip } from "../../ledger/sync-record.ts";
import { Session } from "../../putio/session.ts";
import type { Guards } from "../planner/guards.ts";
import { type Sight, sightOf } from "../planner/sight.ts";
import type { PlanInput } from "../planner/situation.ts";
import { tieTestOf } from "../planner/ties.ts";
import type { JobContext, PairView } from "./active-pair.ts";

/** In characters that every system allows in a name. */
export const computerName = (): string =>
  hostname()
    .replace(/\..*|[^\w-]/g, "")
    .slice(0, 32) || "computer";

/** The computer and the local date. */
export function conflictLabelAt(now: number): string {
  const date = new Date(now - new Date(now).getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
  return `${computerName()} ${date}`;
}

type Planned = PairView & Partial<Pick<JobContext, "restoring" | "foldsCase">>;

/** What the planner takes along with these rows. */
export const planInputWith = Effect.fnUntraced(function* (
  { policy, restoring = new Map(), foldsCase = false }: Planned,
  entries: Entries,
  skips: ReadonlyArray<Skip>,
): Effect.fn.Return<PlanInput> {
  const conflictLabel = conflictLabelAt(yield* Clock.currentTimeMillis);
  return { entries, skips, untouchable: new Set(), restoring, policy, conflictLabel, foldsCase };
});

/** The trees as the planner takes them. A file that is in sync needs nothing more, unless the pair drains put.io. */
export const planInputOf = Effect.fnUntraced(function* (
  active: Planned,
): Effect.fn.Return<PlanInput, LedgerError> {
  const { policy, trees } = active;
  const entries = yield* trees.filter(policy.drainsRemote ? "all" : "unsettled");
  for (const [key, entry] of policy.drainsRemote ? [] : yield* trees.mountPoints) entries.set(key, entry);
  return yield* planInputWith(active, entries, yield* trees.skips);
});

/** The rows that other rows can be tied to. */
export const agreedRowsOf = Effect.fnUntraced(function* ({
  trees,
}: PairView): Effect.fn.Return<Entries, LedgerError> {
  const entries = yield* trees.filter("unsettled and agreed");
  for (const [key, entry] of yield* trees.mountPoints) entries.set(key, entry);
  return entries;
});

/** What is out of sight. Of the rows that were never agreed, only those that are tied to others can tell. */
export const sightIn = Effect.fnUntraced(function* (active: PairView): Effect.fn.Return<Sight, LedgerError> {
  const { policy, trees } = active;
  if (policy.drainsRemote) return sightOf(yield* planInputOf(active));
  const [entries, skips] = [yield* agreedRowsOf(active), yield* trees.skips];
  if (entries.size > 0)
    for (const [key, entry] of yield* trees.filter("never agreed", tieTestOf(entries, skips)))
      entries.set(key, entry);
  return sightOf({ entries, skips, policy });
});

export const guardsOf = Effect.fnUntraced(function* (
  { pair, trees }: PairView,
  entries: Entries,
  isVanishing: boolean,
): Effect.fn.Return<Guards, LedgerError, Session> {
  const hasLosses = [...entries.values()].some(
    ({ local, remote, agreed }) => agreed && local?.isFolder !== remote?.isFolder,
  );
  return {
    agreedFiles: hasLosses ? (yield* trees.counts).agreedFiles : 0,
    lacksTrash: (yield* Session).account()?.trashEnabled !== true && !pair.acceptsNoTrash,
    isVanishing,
  };
});
