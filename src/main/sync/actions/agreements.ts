import { Array as Arrays, Effect } from "effect";
import type { LedgerError } from "../../ledger/errors.ts";
import type { Entries } from "../../ledger/sync-record.ts";
import type { PairView, PairWriter } from "../pairs/active-pair.ts";
import { amendAgreements, setConsent } from "../pairs/consent.ts";
import { sightIn } from "../pairs/plan-input.ts";
import { likelyMountPoints } from "../planner/drives.ts";
import { type Holding, isApproved } from "../planner/guards.ts";
import { isAction, type Operation } from "../planner/operation.ts";
import { recordOutcome } from "../planner/outcome.ts";
import { record } from "./record.ts";

const pageSize = 500;

/** Carries out the operations that change only what the ledger says the sides agree on. */
export const recordAgreements = Effect.fnUntraced(function* (
  active: PairWriter,
  operations: ReadonlyArray<Operation>,
): Effect.fn.Return<void, LedgerError> {
  for (const carry of operations.filter(({ type }) => type === "carry"))
    yield* active.lock.exclusive(record(active, carry));
  const simple = operations.filter((operation) => !isAction(operation) && operation.type !== "carry");
  for (const page of Arrays.chunksOf(simple, pageSize)) {
    yield* active.trees.edit({ at: page.map(({ key }) => key) }, (entries) => {
      for (const operation of page) recordOutcome(entries, operation);
    });
  }
});

/** Marks exactly what the person is being asked about, so that their answer covers that and no more. */
export function markAsked(
  { trees }: PairView,
  { actions, summary }: Holding,
  entries: Entries,
): Effect.Effect<void, LedgerError> {
  const consent = summary.isMassDelete ? "asked-mass-delete" : "asked-trash-off";
  const keys = actions.flatMap(({ type, key }) => {
    const given = entries.get(key)?.agreed?.consent;
    return type === "delete" && given !== consent && !isApproved(given) ? [key] : [];
  });
  return keys.length === 0 ? Effect.void : setConsent(trees, keys, consent);
}

/** For scans that no plan has followed, as after a kill. The next scan could erase what they had to leave out. */
export const noteWhatIsOutOfSight = (active: PairWriter): Effect.Effect<void, LedgerError> =>
  Effect.flatMap(sightIn(active), ({ lostSight }) => recordAgreements(active, lostSight));

/** After a full scan. A drive may have gone before any scan that records mount points had seen it. */
export const guessMountPoints = ({ trees }: PairView): Effect.Effect<void, LedgerError> =>
  Effect.flatMap(trees.filter("unsettled"), (entries) =>
    amendAgreements(trees, likelyMountPoints(entries), { isMountPoint: true }),
  );
