import { Effect } from "effect";
import { groupBy } from "../../../shared/group-by.ts";
import type { JobId } from "../../../shared/ids.ts";
import { problem } from "../../../shared/problem.ts";
import { isAtOrBelow } from "../../../shared/remote-path.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { History, type Version } from "../../ledger/history.ts";
import type { JobQueries } from "../../ledger/job-queries.ts";
import { type OpenJob, SyncJobs } from "../../ledger/sync-jobs.ts";
import { Side } from "../../ledger/sync-record.ts";
import { type UndoItem, Undos } from "../../ledger/undos.ts";
import { Session } from "../../putio/session.ts";
import { Remote } from "../../remote/remote.ts";
import type { JobError } from "../../transfers/errors.ts";
import { type JobsNeeds, withdraw } from "../actions/pair-jobs.ts";
import { ancestorsOf } from "../keys.ts";
import type { JobContext, UndoContext } from "../pairs/active-pair.ts";
import { contentKey } from "../planner/compare.ts";
import { makeWay } from "./make-way.ts";
import { putBackLocally } from "./put-back-local.ts";
import { copiesIn, holds, indexTrash, localSources, noChecksum, noSource, rowsLike } from "./sources.ts";
import { complete, giveUp, holdersOf, obstaclesIn, requireListedTruly, reviewItems } from "./undo-items.ts";
import { isolated, type Restoring, type Round, restoreAll } from "./undo-round.ts";

export type UndoNeeds = History | Undos | JobsNeeds | JobQueries | Session | Remote;

const rounds = 3;

const wouldDestroy = problem(
  "trash-off",
  "put.io has another version there, which would be lost, as its trash is off.",
  "Switch the trash on, or rename that file. Then undo it again.",
);

/** Tells the jobs that are at, above or below a key. */
function jobsAbout(jobs: ReadonlyArray<OpenJob>): (key: string) => OpenJob[] {
  const byTop = groupBy(jobs, ({ key }) => key);
  const above = new Set(jobs.flatMap(({ key }) => ancestorsOf(key)));
  return (key) => [
    ...[...ancestorsOf(key), key].flatMap((step) => byTop.get(step) ?? []),
    ...(above.has(key) ? jobs.filter((job) => isAtOrBelow(job.key, key)) : []),
  ];
}

/** Comes before a pass scans. False if no undo is pending. */
export const prepareUndos = Effect.fnUntraced(function* (
  active: JobContext,
  withdrawn: Set<JobId>,
): Effect.fn.Return<boolean, LedgerError, UndoNeeds> {
  const items = yield* (yield* Undos).pending(active.pair.id);
  if (items.length === 0) return active.restoring.size > 0;
  // By what the jobs recorded. A scan might already show a person's next edit.
  for (const item of items.filter(({ placedOn }) => placedOn !== null)) {
    const entry = yield* active.trees.get(item.key);
    if ([entry?.local, entry?.remote, entry?.agreed].every((node) => holds(node, item)))
      yield* complete(active, item);
  }
  const fresh = items.filter(({ placedOn }) => placedOn === null);
  if (fresh.length === 0) return true;
  const about = jobsAbout(yield* (yield* SyncJobs).open(active.batchId));
  const inTheWay = [...new Set(fresh.flatMap(({ key }) => about(key)))].filter(
    ({ state, hasCheckpoint }) => state !== "cancelled" || !hasCheckpoint,
  );
  for (const { id, hasCheckpoint } of inTheWay) if (hasCheckpoint) withdrawn.add(id);
  yield* withdraw(inTheWay);
  for (const side of Side.literals) active.changed.mark(side);
  return true;
});

/** On put.io under another name, and not synced there. */
const findStray = Effect.fnUntraced(function* ({ active, taken, keys }: Round, version: Version) {
  const file = version.remoteId;
  if (file === null || taken.has(file)) return null;
  const key = yield* active.trees.keyOfRemote(String(file));
  const entry = key === undefined || keys.has(key) ? undefined : yield* active.trees.get(key);
  return entry && !entry.agreed && holds(entry.remote, version) ? { top: file, file } : null;
});

/** In the trash, or back from it. */
const findRemotely = Effect.fnUntraced(function* (round: Round, version: Version) {
  return (
    (yield* round.trash).find(yield* rowsLike(version), round.taken) ?? (yield* findStray(round, version))
  );
});

/** Does what can be done on this computer. Gives the item if put.io is to restore something for it. */
const begin = Effect.fnUntraced(function* (round: Round, item: UndoItem) {
  const { active, copies, taken } = round;
  const undos = yield* Undos;
  const version = yield* (yield* History).get(item.number);
  const stop = (why: UndoItem["problem"]) => Effect.as(why ? giveUp(item, why) : Effect.void, null);
  if (!version?.crc32) return yield* stop(version ? noChecksum : noSource);
  const holders = yield* holdersOf(active, item);
  if (holders.local && holders.remote) return yield* Effect.as(complete(active, item), null);

  const { local, remote } = (yield* active.trees.get(item.key)) ?? {};
  const isOnlyCopy = remote?.isFolder === false && !holders.remote && !holds(local, remote);
  if (isOnlyCopy && (yield* (yield* Session).refresh).trashEnabled === false)
    return yield* stop(wouldDestroy);

  // A conflict copy that was chosen takes the name itself. From any other source, it would be left beside it.
  const chosen = version.change === "moved" ? yield* findStray(round, version) : null;
  if (chosen) {
    taken.add(chosen.file);
    return yield* Effect.as(undos.amend({ ...item, restore: chosen }), { ...item, restore: chosen });
  }

  const isAtHand =
    holders.local || holders.remote || (yield* localSources(active, version, copies)).length > 0;
  // A restore spares an upload. But over another file it would show under a stray name for a moment.
  const offer = holders.remote || (isAtHand && remote) ? null : yield* findRemotely(round, version);
  // If another item is getting the same content, this one can copy that file once it has arrived.
  if (!isAtHand && !offer) return yield* stop(round.coming.has(contentKey(item)) ? null : noSource);

  yield* makeWay(active, item.key);
  active.restoring.set(item.key, "local");
  const isHere = holders.local || (yield* putBackLocally(active, version, copies));
  const restore = isHere
    ? offer && offer.top === offer.file && offer
    : !holders.remote && (offer ?? (yield* findRemotely(round, version)));
  if (restore || holders.remote) round.coming.add(contentKey(item));
  if (restore) {
    taken.add(restore.file);
    return yield* Effect.as(undos.amend({ ...item, restore }), { ...item, restore });
  }
  if (!isHere && !holders.remote) return yield* stop(noSource);
  return yield* Effect.as(undos.amend({ ...item, placedOn: isHere ? "local" : "remote" }), null);
});

/**
 * Gets each pending version to its path on one side, from where plans copy it to the other. It works from trees
 * that were just scanned, and leaves them so by `rescan`, so that no plan sees a half-done state.
 */
export const carryOutUndos = Effect.fnUntraced(function* <E, R>(
  active: UndoContext,
  rescan: Effect.Effect<unknown, E, R>,
): Effect.fn.Return<void, JobError | E, UndoNeeds | R> {
  for (let count = 1; count <= rounds; count++) {
    // A cancelled upload holds its path until what it left is cleaned up.
    const about = jobsAbout(yield* (yield* SyncJobs).open(active.batchId));
    const pending = yield* (yield* Undos).pending(active.pair.id);
    yield* requireListedTruly(
      active,
      pending.filter(({ key, placedOn }) => placedOn === null || !active.restoring.has(key)),
    );
    const items = pending.filter(
      ({ placedOn, restore, key }) => placedOn === null && (restore !== null || about(key).length === 0),
    );
    if (items.length === 0) break;
    const round: Round = {
      active,
      keys: new Set(pending.map(({ key }) => key)),
      isLast: count === rounds,
      copies: yield* copiesIn(active, items),
      trash: yield* Effect.cached(Effect.map((yield* Remote).listTrash, indexTrash)),
      coming: new Set(pending.filter(({ placedOn, restore }) => placedOn || restore).map(contentKey)),
      taken: new Set(pending.flatMap(({ restore }) => restore?.file ?? [])),
    };
    const obstacleAt = yield* obstaclesIn(active);
    const restoring: Restoring[] = [];
    for (const item of items) {
      const { restore } = item;
      const obstacle = restore ? null : obstacleAt(item.key);
      if (obstacle) yield* giveUp(item, obstacle);
      const next = restore
        ? { ...item, restore }
        : !obstacle && (yield* isolated(round, item, begin(round, item)));
      if (next) restoring.push(next);
    }
    if (restoring.length > 0) yield* restoreAll(round, restoring);
    for (const side of Side.literals) active.changed.mark(side);
    yield* rescan;
  }
  yield* reviewItems(active);
});
