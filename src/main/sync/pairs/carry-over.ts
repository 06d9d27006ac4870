import { Effect } from "effect";
import type { Pair } from "../../../shared/pair.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { PairStates } from "../../ledger/pair-states.ts";
import type { Agreement } from "../../ledger/sync-record.ts";
import { patchEntry } from "../planner/outcome.ts";
import { policyOf } from "../planner/policy.ts";
import { isNewlyOutOfSight } from "../planner/sight.ts";
import type { PairView } from "./active-pair.ts";

/** A change to a pair that has been checked. */
export interface Revision {
  readonly before: Pair;
  readonly after: Pair;
  /** The folder here is not, or cannot be proved to be, where it was. */
  readonly hasMoved: boolean;
  /** The folder on put.io is another, and not the same one under a new name. */
  readonly hasNewRemote: boolean;
}

/** Otherwise the trees say nothing about the new pair, which begins by comparing, as one that was just added does. */
export function keepsTrees({ before, after, hasNewRemote }: Revision): boolean {
  const [started, starts] = [policyOf(before).startsTransfers, policyOf(after).startsTransfers];
  return started === starts && (starts || !hasNewRemote);
}

/** What becomes of each agreement. Null if they all stay as they are. */
function amendmentFor({ before, after, hasMoved }: Revision): ((agreed: Agreement) => Agreement) | null {
  const [drained, drains] = [policyOf(before).drainsRemote, policyOf(after).drainsRemote];
  // Under a new root, a file that differs need not be an edit of the one that was agreed.
  const unseen = hasMoved ? "path" : before.mode !== after.mode ? "file" : null;
  if (unseen === null && drained === drains) return null;
  return (agreed) => {
    const isUnderWay = agreed.consent?.startsWith("deleting") || (agreed.consent === "restore" && !drains);
    const question = drains && !agreed.isFolder ? "asked-mass-delete" : null;
    return {
      ...agreed,
      ...(unseen && isNewlyOutOfSight(agreed, unseen) && { outOfSight: unseen }),
      ...(!isUnderWay && { consent: question }),
    };
  };
}

/**
 * Makes a pair's trees fit for its new settings, so that the change itself deletes nothing. What is missing now was
 * not seen to go under those, and what they would take off put.io waits for an answer. The result is as safe under
 * the old settings, so it comes before the new ones are written.
 */
export const carryOver = Effect.fnUntraced(function* (
  { batchId, trees }: PairView,
  revision: Revision,
): Effect.fn.Return<void, LedgerError, PairStates> {
  if (revision.hasNewRemote) yield* (yield* PairStates).setRemoteRoot(batchId, null);
  const amend = amendmentFor(revision);
  if (!amend) return;
  yield* trees.forEachPage("agreed", (page) =>
    trees.edit({ at: [...page.keys()] }, (entries) => {
      for (const [key, { agreed }] of [...entries])
        if (agreed) patchEntry(entries, key, { agreed: amend(agreed) });
    }),
  );
});
