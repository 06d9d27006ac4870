import { Effect } from "effect";
import { tryLstat } from "../../disk/calls.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { PairStates } from "../../ledger/pair-states.ts";
import { recordAgreements } from "../actions/agreements.ts";
import type { PairWriter } from "../pairs/active-pair.ts";
import type { Operation } from "../planner/operation.ts";
import { exclusionTest } from "./exclusions.ts";
import { type IgnoreRules, ignoreRulesOf, isSameRules, readRules } from "./ignore-rules.ts";
import { localPathOf } from "./local-paths.ts";

/**
 * Brings the agreements in line with new rules, before any scan: one that finds the ignored paths gone, or fails,
 * leaves no skip to show for them. What a folder lacks here when it is included again is forgotten, so that no mode
 * takes it for deleted or moved away.
 */
export const adoptRules = Effect.fnUntraced(function* (
  active: PairWriter,
  rules: IgnoreRules,
): Effect.fn.Return<void, LedgerError, PairStates> {
  const states = yield* PairStates;
  const before = yield* states.rulesOf(active.batchId);
  if (isSameRules(before, rules)) return;
  const wasExcluded = exclusionTest(before.excluded);
  yield* active.trees.forEachPage(
    "agreed",
    Effect.fnUntraced(function* (page) {
      const operations: Operation[] = [];
      for (const [key, { agreed }] of page) {
        if (!agreed) continue;
        if (rules.ignores(key, agreed.isFolder)) operations.push({ type: "lose-sight", key, what: "path" });
        else if (
          wasExcluded(key) &&
          !agreed.isMountPoint &&
          !(yield* tryLstat(yield* localPathOf(active, key)))
        )
          operations.push({ type: "forget", key });
      }
      yield* recordAgreements(active, operations);
    }),
  );
  yield* states.setRules(active.batchId, rules);
});

/** Right after a change, since a pair that is paused or offline makes no pass. */
export const adoptCurrentRules = (active: PairWriter): Effect.Effect<void, LedgerError, PairStates> =>
  Effect.flatMap(
    Effect.orElseSucceed(readRules(active.pair), () => ignoreRulesOf("", active.pair.exclude)),
    (rules) => adoptRules(active, rules),
  );
