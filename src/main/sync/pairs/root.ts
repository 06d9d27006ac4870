import { join } from "node:path";
import { Effect } from "effect";
import type { Pair } from "../../../shared/pair.ts";
import { type Refusal, refusal } from "../../../shared/problem.ts";
import { hide, readdir, stat, tryLstat, tryUnlink } from "../../disk/calls.ts";
import { foldsCaseAt } from "../../disk/case-folding.ts";
import { hasBirthTime, identityOf } from "../../disk/identity.ts";
import { lstatAll } from "../../disk/lstat-all.ts";
import { writeFile } from "../../disk/write.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import type { SyncTrees } from "../../ledger/sync-trees.ts";
import { type LocalError, localizeLocalError } from "../../system/local-error.ts";
import { type PairStopped, pairStopped, unreadableRoot } from "../errors.ts";
import { policyOf } from "../planner/policy.ts";
import type { ActivePair, JobContext } from "./active-pair.ts";

// A root is known by its marker file. One that cannot be written to is known by its identity.

type Marked = Pick<Pair, "id" | "local">;

const markerPath = ({ id, local }: Marked) => join(local, `.putaway-${id}`);

const explanation =
  "Putaway syncs this folder only while this file is here, so that a missing drive never looks like deleted files.\n";

export const hasMarker = (pair: Marked): Effect.Effect<boolean> =>
  Effect.map(tryLstat(markerPath(pair)), (stats) => stats !== null);

export const removeMarker = (pair: Marked): Effect.Effect<void> => tryUnlink(markerPath(pair));

/** After a move. The old path may still lead to the same folder, as a link that was left in its place does. */
export const removeOldMarker = Effect.fnUntraced(function* (
  before: Marked,
  after: Marked,
): Effect.fn.Return<void> {
  const [old, kept] = [yield* tryLstat(markerPath(before)), yield* tryLstat(markerPath(after))];
  if (old && kept && old.ino !== kept.ino && old.mtimeNs !== kept.mtimeNs) yield* removeMarker(before);
});

/** Or a person may take it for litter and delete it, which stops the pair. */
export const hideMarker = (pair: Marked): Effect.Effect<void> => hide(markerPath(pair));

/** Proves that the root is the folder that was paired, not an empty mount point in its place. */
export const requireMarker = Effect.fnUntraced(function* (pair: Marked): Effect.fn.Return<void, PairStopped> {
  if (yield* hasMarker(pair)) return;
  yield* Effect.catch(readdir(pair.local), unreadableRoot);
  return yield* pairStopped("marker-missing");
});

export const foldsCase = (pair: Marked): Effect.Effect<boolean> => foldsCaseAt(markerPath(pair));

const identityOfRoot = ({ local }: Pair) => Effect.map(stat(local), identityOf);

/** Gives the pair as it is to be stored, with a way to know its root again. */
export const markRoot = (pair: Pair): Effect.Effect<Pair, Refusal | LocalError> =>
  Effect.catch(
    Effect.as(Effect.andThen(writeFile(markerPath(pair), explanation), hideMarker(pair)), pair),
    Effect.fnUntraced(function* (error) {
      const { writes, deletes } = policyOf(pair);
      yield* readdir(pair.local);
      const rootIdentity = yield* identityOfRoot(pair);
      if (!writes.local && (!deletes || hasBirthTime(rootIdentity))) return { ...pair, rootIdentity };
      return yield* refusal(
        localizeLocalError(error).code,
        `${localizeLocalError(error).message} A ${pair.mode} pair must be able to write to ${pair.local}.`,
        "Make the folder writable, or pair it as a backup, which only reads.",
      );
    }),
  );

/** Proves that the root is the folder that was paired. Gives its identity, if that is what it is known by. */
export const identifyRoot = Effect.fnUntraced(function* (
  pair: Pair,
  trees: SyncTrees,
): Effect.fn.Return<string | null, PairStopped | LedgerError> {
  if (pair.rootIdentity === undefined) return yield* Effect.as(requireMarker(pair), null);
  const identity = yield* Effect.catch(identityOfRoot(pair), unreadableRoot);
  if (identity === pair.rootIdentity) return identity;
  if (policyOf(pair).deletes) return yield* pairStopped("root-changed");
  // A share or a card may get a new identity each time that it is mounted. Where nothing is deleted, its contents will do.
  const sample = [...(yield* trees.agreedSample)];
  const found = yield* lstatAll(sample.map(([key]) => join(pair.local, key)));
  const alike = sample.filter(([, { agreed }], index) => {
    const stats = found[index];
    return typeof stats === "object" && agreed?.localVersion.startsWith(`${stats.size}:${stats.mtimeNs}:`);
  });
  return alike.length > sample.length / 2 ? identity : yield* pairStopped("root-changed");
});

/** Whether a folder may take a pair's place: it has the marker, or most of the files that were last seen. */
export const isMovedRoot = Effect.fnUntraced(function* (
  moved: Marked,
  trees: SyncTrees,
): Effect.fn.Return<boolean, LedgerError> {
  if (yield* hasMarker(moved)) return true;
  const sample = [...(yield* trees.localSample)];
  const found = yield* lstatAll(sample.map(([key]) => join(moved.local, key)));
  const alike = sample.filter(([, { local }], index) => {
    const stats = found[index];
    return typeof stats === "object" && stats.isFile() && Number(stats.size) === local?.size;
  });
  return sample.length === 0 || alike.length > sample.length / 2;
});

export const requirePairedRoot = (active: ActivePair): Effect.Effect<void, PairStopped | LedgerError> =>
  Effect.map(identifyRoot(active.pair, active.trees), (identity) => {
    active.rootIdentity = identity;
  });

/** Whether the root is still the one that the last pass found. */
export const isRootStillThere = ({ pair, rootIdentity }: JobContext): Effect.Effect<boolean> =>
  pair.rootIdentity === undefined
    ? Effect.isSuccess(requireMarker(pair))
    : Effect.match(identityOfRoot(pair), {
        onSuccess: (now) => now === rootIdentity,
        onFailure: () => false,
      });
