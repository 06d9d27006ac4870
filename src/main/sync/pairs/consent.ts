import { Effect } from "effect";
import type { LedgerError } from "../../ledger/errors.ts";
import type { Agreement, Side } from "../../ledger/sync-record.ts";
import type { SyncTrees } from "../../ledger/sync-trees.ts";
import { ancestorsOf } from "../keys.ts";
import { giveUpDrives } from "../planner/drives.ts";
import { patchEntry } from "../planner/outcome.ts";

type Work = Effect.Effect<void, LedgerError>;

/** Keys that were never agreed are passed over. */
export const amendAgreements = (
  trees: SyncTrees,
  keys: ReadonlyArray<string>,
  change: Partial<Agreement>,
): Work =>
  trees.edit({ at: keys }, (rows) => {
    for (const [key, { agreed }] of [...rows])
      if (agreed) patchEntry(rows, key, { agreed: { ...agreed, ...change } });
  });

export const setConsent = (
  trees: SyncTrees,
  keys: ReadonlyArray<string>,
  consent: Agreement["consent"],
): Work => amendAgreements(trees, keys, { consent });

/** Answers for the deletes and the missing drives that a guard asked about, and for no others. */
export const answerHeld = Effect.fnUntraced(function* (
  trees: SyncTrees,
  drives: ReadonlyArray<string>,
  consent: "delete" | "restore",
): Effect.fn.Return<void, LedgerError> {
  yield* trees.edit({ at: drives, below: drives }, (rows) => giveUpDrives(rows, new Set(drives), consent));
  const entries = yield* trees.filter("unsettled and agreed");
  const asked = [...entries].flatMap(([key, { agreed }]) =>
    agreed?.consent?.startsWith("asked") ? [key] : [],
  );
  // The folders that went with them were only waiting for their contents.
  const folders = new Set([...asked, ...drives].flatMap(ancestorsOf).filter((key) => entries.has(key)));
  yield* setConsent(trees, [...asked, ...folders], consent);
});

/** Comes just before a delete, whose end may never be recorded. No later plan then takes it for a person's. */
export const noteDeleting = (trees: SyncTrees, { key, side }: { key: string; side: Side }): Work =>
  setConsent(trees, [key], `deleting-${side}`);
