import { Effect } from "effect";
import type { PairId } from "../../shared/ids.ts";
import type { Pair } from "../../shared/pair.ts";
import { overlapBetween } from "../../shared/pair-overlap.ts";
import { Refusal, refusal } from "../../shared/problem.ts";
import type { PairStates } from "../ledger/pair-states.ts";
import { Session } from "../putio/session.ts";
import { SettingsStore } from "../settings/settings-store.ts";
import { type PairStopped, pairStopped } from "../sync/errors.ts";
import { type ActivePair, viewOf } from "../sync/pairs/active-pair.ts";
import { foldsCase, requirePairedRoot } from "../sync/pairs/root.ts";
import { Supervisor } from "../sync/pairs/supervisor.ts";
import type { LocalError } from "../system/local-error.ts";
import type { JobError } from "../transfers/errors.ts";
import { knownAccount, pairWithId } from "./handlers.ts";

// What the handlers for pairs share.

export const refuseIfStopped = <A, R>(
  work: Effect.Effect<A, JobError | Refusal | PairStopped, R>,
): Effect.Effect<A, JobError | Refusal, R> =>
  Effect.catchTag(work, "PairStopped", ({ problem }) => new Refusal({ problem }));

export const findPair = (id: PairId): Effect.Effect<Pair, Refusal, SettingsStore> =>
  SettingsStore.use((settings) => pairWithId(settings.current().folders, id));

/** Rewriting an invalid settings file would lose whatever pairs were being edited in it. */
export const requireValidSettings: Effect.Effect<void, Refusal, SettingsStore> = SettingsStore.use(
  (settings) => {
    const problem = settings.problem();
    return problem ? Effect.fail(new Refusal({ problem })) : Effect.void;
  },
);

export const changePairs = Effect.fnUntraced(function* (
  edit: (pairs: ReadonlyArray<Pair>) => ReadonlyArray<Pair>,
): Effect.fn.Return<void, Refusal | LocalError, SettingsStore | Supervisor> {
  yield* requireValidSettings;
  yield* (yield* SettingsStore).update((current) => ({ ...current, folders: edit(current.folders) }));
  yield* (yield* Supervisor).catchUp;
});

export const requireNoOverlap = Effect.fnUntraced(function* (
  pair: Pair,
): Effect.fn.Return<void, Refusal, SettingsStore> {
  for (const other of (yield* SettingsStore).current().folders) {
    const overlap = other.id !== pair.id && overlapBetween(pair, other);
    if (overlap) return yield* refusal("usage", overlap, "Choose another folder, or remove that pair first.");
  }
});

/** Runs work that asks put.io about a pair, and so must be signed in to the pair's account throughout. */
export const inAccountOf = Effect.fnUntraced(function* <A, E, R>(
  pair: Pair,
  work: Effect.Effect<A, E, R>,
): Effect.fn.Return<A, E | JobError | PairStopped, R | Session> {
  const session = yield* Session;
  if ((yield* knownAccount(session)).userId !== pair.accountId) return yield* pairStopped("other-account");
  return yield* session.pinned(() => work);
});

/** Stops a pair for work on its files. It proves the folder first. */
export const whilePairIsStopped = <A, R>(
  id: PairId,
  work: (active: ActivePair) => Effect.Effect<A, JobError | Refusal | PairStopped, R>,
): Effect.Effect<A, JobError | Refusal, R | Supervisor | SettingsStore | PairStates> => {
  const enter = Effect.gen(function* () {
    const active = yield* viewOf(yield* findPair(id));
    yield* requirePairedRoot(active);
    active.foldsCase = yield* foldsCase(active.pair);
    return yield* work(active);
  });
  return refuseIfStopped(Supervisor.use(({ whileStopped }) => whileStopped(id, enter)));
};
