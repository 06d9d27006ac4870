import { Effect } from "effect";
import { refusal } from "../../shared/problem.ts";
import type { History } from "../ledger/history.ts";
import { PairStates } from "../ledger/pair-states.ts";
import type { Undos } from "../ledger/undos.ts";
import { interactively } from "../putio/client.ts";
import type { SettingsStore } from "../settings/settings-store.ts";
import { noteWhatIsOutOfSight } from "../sync/actions/agreements.ts";
import { findConflict, readConflictKey } from "../sync/conflicts/find-conflict.ts";
import { resolveConflict } from "../sync/conflicts/resolve-conflict.ts";
import { parentOf } from "../sync/keys.ts";
import { type ActivePair, viewOf } from "../sync/pairs/active-pair.ts";
import type { Supervisor } from "../sync/pairs/supervisor.ts";
import { adoptRules } from "../sync/scan/adopt-rules.ts";
import { readRules } from "../sync/scan/ignore-rules.ts";
import { scanLocal } from "../sync/scan/scan-local.ts";
import type { ScanNeeds } from "../sync/scan/scan-pair.ts";
import { isBlocked } from "../system/blocked.ts";
import type { HandlersOf } from "./handlers.ts";
import { findPair, inAccountOf, whilePairIsStopped } from "./pair-settings.ts";

type Needs = SettingsStore | Supervisor | ScanNeeds | History | Undos;

const maxListed = 200;

const hasChanged = refusal(
  "changed",
  "That conflict has changed since it was shown, or is settled already.",
  "Look at it again, then decide.",
);

/** So that the count is right at once, also while nothing syncs. */
const recount = Effect.fnUntraced(function* (active: ActivePair, folder: string) {
  const states = yield* PairStates;
  yield* noteWhatIsOutOfSight(active);
  yield* scanLocal(active, new Set([folder]));
  const { report } = yield* states.open(active.pair);
  yield* states.setReport(active.batchId, { ...report, conflicts: (yield* active.trees.counts).conflicts });
});

export const conflictHandlers: Effect.Effect<
  HandlersOf<"folders.conflicts" | "folders.resolve">,
  never,
  Needs
> = Effect.gen(function* () {
  const withServices = Effect.provideContext(yield* Effect.context<Needs>());

  return {
    "folders.conflicts": Effect.fnUntraced(function* ({ id, path }) {
      const view = yield* viewOf(yield* findPair(id));
      const key = path?.normalize();
      const copies = (yield* view.trees.conflicts(
        key === undefined ? maxListed : Number.MAX_SAFE_INTEGER,
      )).filter((copy) => key === undefined || copy === key || readConflictKey(copy)?.original === key);
      const found = yield* Effect.forEach(copies, (copy) => findConflict(view, copy));
      return { conflicts: found.flatMap((conflict) => conflict?.shown ?? []) };
    }, withServices),

    "folders.resolve": ({ id, copy, stamp, keep }) => {
      const resolve = Effect.fnUntraced(function* (active: ActivePair) {
        active.rules = yield* readRules(active.pair);
        yield* adoptRules(active, active.rules);
        const found = yield* findConflict(active, copy);
        if (found?.shown.stamp !== stamp) return yield* hasChanged;
        const resolving = Effect.catchIf(
          interactively(resolveConflict(active, found, keep)),
          (error) => error._tag !== "Refusal" && isBlocked(error, "outdated"),
          () => hasChanged,
        );
        const isAllHere = found.localCopy && (active.policy.writes.local || !found.remoteCopy);
        const { keptAs, undoId } = yield* isAllHere ? resolving : inAccountOf(active.pair, resolving);
        yield* recount(active, parentOf(copy));
        return { keptAs, undoId };
      });
      return withServices(whilePairIsStopped(id, resolve));
    },
  };
});
