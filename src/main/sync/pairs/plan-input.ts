import { hostname } from "node:os";
import { Clock, Effect } from "effect";
import type { LedgerError } from "../../ledger/errors.ts";
import type { Entries } from "../../ledger/sync-record.ts";
import { Session } from "../../putio/session.ts";
import type { Guards } from "../planner/guards.ts";
import type { PlanInput } from "../planner/situation.ts";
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

/** The trees as the planner takes them. A file that is in sync needs nothing more, unless the pair drains put.io. */
export const planInputOf = Effect.fnUntraced(function* (
  active: PairView & Partial<Pick<JobContext, "restoring" | "foldsCase">>,
): Effect.fn.Return<PlanInput, LedgerError> {
  const { policy, trees, restoring = new Map(), foldsCase = false } = active;
  const entries = yield* policy.drainsRemote ? trees.all : trees.unsettled;
  for (const [key, entry] of policy.drainsRemote ? [] : yield* trees.mountPoints) entries.set(key, entry);
  const conflictLabel = conflictLabelAt(yield* Clock.currentTimeMillis);
  const skips = yield* trees.skips;
  return { entries, skips, untouchable: new Set(), restoring, policy, conflictLabel, foldsCase };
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
