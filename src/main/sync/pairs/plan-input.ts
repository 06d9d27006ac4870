import { hostname } from "node:os";
import { Effect } from "effect";
import type { LedgerError } from "../../ledger/errors.ts";
import type { Entries } from "../../ledger/sync-record.ts";
import { Session } from "../../putio/session.ts";
import type { Guards } from "../planner/guards.ts";
import type { PairView } from "./active-pair.ts";

/** The computer and the local date, in characters that every system allows in a name. */
export function conflictLabelAt(now: number): string {
  const date = new Date(now - new Date(now).getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
  return `${
    hostname()
      .split(".")[0]
      ?.replace(/[^\w-]/g, "")
      .slice(0, 32) || "computer"
  } ${date}`;
}

/** A file that is in sync needs nothing more, except in a pair that then removes it from put.io. */
export const entriesToPlan = ({ policy, trees }: PairView): Effect.Effect<Entries, LedgerError> =>
  policy.drainsRemote
    ? trees.all
    : Effect.zipWith(trees.unsettled, trees.mountPoints, (entries, mountPoints) => {
        for (const [key, entry] of mountPoints) entries.set(key, entry);
        return entries;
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
