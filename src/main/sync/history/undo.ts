import { Effect } from "effect";
import { groupBy } from "../../../shared/group-by.ts";
import type { FileId, JobId } from "../../../shared/ids.ts";
import { problem } from "../../../shared/problem.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { History, type Version } from "../../ledger/history.ts";
import type { JobQueries } from "../../ledger/job-queries.ts";
import { type OpenJob, SyncJobs } from "../../ledger/sync-jobs.ts";
import { Undos, type Wish } from "../../ledger/undos.ts";
import { Files } from "../../putio/files.ts";
import { Session } from "../../putio/session.ts";
import { RemoteTrash } from "../../putio/trash.ts";
import { steadyMillis } from "../../system/steady-time.ts";
import type { JobError } from "../../transfers/errors.ts";
import { Listings } from "../../transfers/listings.ts";
import { localizeJobError } from "../../transfers/localize.ts";
import type { RemoteFolders } from "../../transfers/remote-folders.ts";
import type { ActivePair } from "../active-pair.ts";
import { ancestorsOf, isAtOrBelow } from "../keys.ts";
import { PairJobs } from "../pair-jobs.ts";
import { makeWay } from "./make-way.ts";
import { putBackLocally } from "./put-back-local.ts";
import { askToRestore, awaitRestored, moveIntoPlace, whenTrashIsFree } from "./put-back-remote.ts";
import {
  type Copies,
  contentId,
  copiesIn,
  holds,
  indexTrash,
  localSources,
  noChecksum,
  noSource,
  rowsLike,
  type TrashIndex,
} from "./sources.ts";
import { changedMeanwhile, fulfil, giveUp, holdersOf, obstaclesIn, reviewWishes } from "./wishes.ts";

export type UndoNeeds =
  | History
  | Undos
  | SyncJobs
  | PairJobs
  | JobQueries
  | Session
  | Files
  | RemoteTrash
  | RemoteFolders
  | Listings;

const rounds = 3;

const stillRestoring = problem(
  "restore-queued",
  "put.io was asked to restore it from its trash, and has not done so yet.",
  "Undo it again in a while.",
);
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
  active: ActivePair,
  withdrawn: Set<JobId>,
): Effect.fn.Return<boolean, LedgerError, UndoNeeds> {
  const wishes = yield* (yield* Undos).pending(active.pair.id);
  if (wishes.length === 0) return active.restoring.size > 0;
  // By what the jobs recorded. A scan might already show a person's next edit.
  for (const wish of wishes.filter(({ placedOn }) => placedOn !== null)) {
    const entry = yield* active.trees.get(wish.key);
    if (holds(entry?.local, wish) && holds(entry?.remote, wish)) yield* fulfil(active, wish);
  }
  const fresh = wishes.filter(({ placedOn }) => placedOn === null);
  if (fresh.length === 0) return true;
  const about = jobsAbout(yield* (yield* SyncJobs).open(active.batchId));
  const inTheWay = [...new Set(fresh.flatMap(({ key }) => about(key)))].filter(
    ({ state, hasCheckpoint }) => state !== "cancelled" || !hasCheckpoint,
  );
  for (const { id, hasCheckpoint } of inTheWay) if (hasCheckpoint) withdrawn.add(id);
  yield* (yield* PairJobs).withdraw(inTheWay);
  for (const side of ["local", "remote"] as const) active.dirt.mark(side);
  return true;
});

/** What the wishes of one round share. */
interface Round {
  readonly active: ActivePair;
  readonly isLast: boolean;
  /** Of every pending wish. */
  readonly keys: ReadonlySet<string>;
  readonly copies: Copies;
  readonly trash: Effect.Effect<TrashIndex, JobError>;
  /** Files on put.io that a wish has claimed. */
  readonly taken: Set<FileId>;
  /** Contents that are on their way down. */
  readonly coming: Set<string>;
}

/** One file's trouble ends its own wish. Trouble with put.io or the ledger ends the pass, which is tried again. */
const onItsOwn = <A, R>({ isLast }: Round, wish: Wish, work: Effect.Effect<A, JobError, R>) =>
  Effect.catch(work, (error): Effect.Effect<null, JobError, Undos> => {
    const isOutdated = error._tag === "Setback" && error.reason === "outdated";
    if (isOutdated) return Effect.as(isLast ? giveUp(wish, changedMeanwhile) : Effect.void, null);
    const isItsOwn =
      error._tag === "Setback" ||
      error._tag === "LocalError" ||
      (error._tag === "ApiError" && error.status < 500);
    return isItsOwn ? Effect.as(giveUp(wish, localizeJobError(error)), null) : Effect.fail(error);
  });

/** In the trash, or back from it under another name and not synced there. */
const findRemotely = Effect.fnUntraced(function* ({ active, trash, taken, keys }: Round, version: Version) {
  const found = (yield* trash).find(yield* rowsLike(version), taken);
  const file = version.remoteId;
  if (found || file === null || taken.has(file)) return found;
  const key = yield* active.trees.keyOfRemote(String(file));
  const entry = key === undefined || keys.has(key) ? undefined : yield* active.trees.get(key);
  return entry && !entry.agreed && holds(entry.remote, version) ? { top: file, file } : null;
});

/** Does what can be done on this computer. Gives the wish if put.io is to restore something for it. */
const begin = Effect.fnUntraced(function* (round: Round, wish: Wish) {
  const { active, copies, taken } = round;
  const undos = yield* Undos;
  const version = yield* (yield* History).get(wish.number);
  const stop = (why: Wish["problem"]) => Effect.as(why ? giveUp(wish, why) : Effect.void, null);
  if (!version?.crc32) return yield* stop(version ? noChecksum : noSource);
  const holders = yield* holdersOf(active, wish);
  if (holders.local && holders.remote) return yield* Effect.as(fulfil(active, wish), null);

  const { local, remote } = (yield* active.trees.get(wish.key)) ?? {};
  const isOnlyCopy = remote?.isFolder === false && !holders.remote && !holds(local, remote);
  if (isOnlyCopy && active.pair.acceptsNoTrash && (yield* (yield* Session).refresh).trashEnabled === false)
    return yield* stop(wouldDestroy);

  const isAtHand =
    holders.local || holders.remote || (yield* localSources(active, version, copies)).length > 0;
  // A restore spares an upload. But over another file it would show under a stray name for a moment.
  const offer = holders.remote || (isAtHand && remote) ? null : yield* findRemotely(round, version);
  // If another wish is getting the same content, this one can copy that file once it has arrived.
  if (!isAtHand && !offer) return yield* stop(round.coming.has(contentId(wish)) ? null : noSource);

  yield* makeWay(active, wish.key);
  active.restoring.set(wish.key, "local");
  const isHere = holders.local || (yield* putBackLocally(active, version, copies));
  const restore = isHere
    ? offer && offer.top === offer.file && offer
    : !holders.remote && (offer ?? (yield* findRemotely(round, version)));
  if (restore || holders.remote) round.coming.add(contentId(wish));
  if (restore) {
    taken.add(restore.file);
    return yield* Effect.as(undos.amend({ ...wish, restore }), { ...wish, restore });
  }
  if (!isHere && !holders.remote) return yield* stop(noSource);
  return yield* Effect.as(undos.amend({ ...wish, placedOn: isHere ? "local" : "remote" }), null);
});

type Restoring = Wish & { readonly restore: NonNullable<Wish["restore"]> };

const restoreAll = Effect.fnUntraced(function* (round: Round, wishes: ReadonlyArray<Restoring>) {
  const { active } = round;
  const files = yield* Files;
  const trash = yield* round.trash;
  const tops = new Set(wishes.map(({ restore }) => restore.top));
  const refusals = new Map(yield* askToRestore([...tops].filter(trash.has)));
  const since = yield* steadyMillis;
  // All of them first, since a folder that comes back may be the very one that a file is to go into.
  const arrivals = yield* Effect.forEach(
    tops,
    (id) => (refusals.has(id) ? files.get(id) : awaitRestored(id, since)),
    { concurrency: 4 },
  );
  const back = new Map(arrivals.flatMap((file) => (file ? [[file.id, file]] : [])));
  (yield* Listings).forget();

  const usedFolders = new Set<FileId>();
  const place = Effect.fnUntraced(function* (wish: Restoring) {
    const { top, file: id } = wish.restore;
    const file = back.get(id) ?? (yield* files.get(id));
    active.restoring.set(wish.key, "remote");
    if (file && holds({ ...file, crc32: file.crc32 ?? wish.crc32 }, wish)) {
      for (const folder of yield* moveIntoPlace(active, wish, file)) usedFolders.add(folder);
      return { ...wish, placedOn: "remote" } as const;
    }
    if ((yield* holdersOf(active, wish)).local) return { ...wish, placedOn: "local" } as const;
    const refusal = refusals.get(top);
    const isGone = back.has(top) || refusal?.status === 404;
    return yield* Effect.as(
      giveUp(wish, isGone ? noSource : refusal ? localizeJobError(refusal) : stillRestoring),
      null,
    );
  });
  const placed = yield* Effect.forEach(wishes, (wish) => onItsOwn(round, wish, place(wish)), {
    concurrency: 8,
  });

  // A folder that came back for some files' sake stays if it is theirs. Come back elsewhere, it goes again.
  for (const folder of back.values()) {
    if (!folder.isFolder || usedFolders.has(folder.id)) continue;
    yield* whenTrashIsFree(files.trash(folder.id));
    active.recent.note(folder.id, null);
  }
  for (const wish of placed) if (wish) yield* (yield* Undos).amend(wish);
});

/**
 * Gets each pending version to its path on one side, from where plans copy it to the other. It works from trees
 * that were just scanned, and leaves them so by `rescan`, so that no plan sees a half-done state.
 */
export const carryOutUndos = Effect.fnUntraced(function* <E, R>(
  active: ActivePair,
  rescan: Effect.Effect<unknown, E, R>,
): Effect.fn.Return<void, JobError | E, UndoNeeds | R> {
  const remoteTrash = yield* RemoteTrash;
  for (let count = 1; count <= rounds; count++) {
    // A cancelled upload holds its path until what it left is tidied.
    const about = jobsAbout(yield* (yield* SyncJobs).open(active.batchId));
    const pending = yield* (yield* Undos).pending(active.pair.id);
    const wishes = pending.filter(
      ({ placedOn, restore, key }) => placedOn === null && (restore !== null || about(key).length === 0),
    );
    if (wishes.length === 0) break;
    const round: Round = {
      active,
      keys: new Set(pending.map(({ key }) => key)),
      isLast: count === rounds,
      copies: yield* copiesIn(active, wishes),
      trash: yield* Effect.cached(Effect.map(remoteTrash.list, indexTrash)),
      coming: new Set(pending.filter(({ placedOn, restore }) => placedOn || restore).map(contentId)),
      taken: new Set(pending.flatMap(({ restore }) => restore?.file ?? [])),
    };
    const obstacleAt = yield* obstaclesIn(active);
    const restoring: Restoring[] = [];
    for (const wish of wishes) {
      const { restore } = wish;
      const obstacle = restore ? null : obstacleAt(wish.key);
      if (obstacle) yield* giveUp(wish, obstacle);
      const next = restore
        ? { ...wish, restore }
        : !obstacle && (yield* onItsOwn(round, wish, begin(round, wish)));
      if (next) restoring.push(next);
    }
    if (restoring.length > 0) yield* restoreAll(round, restoring);
    for (const side of ["local", "remote"] as const) active.dirt.mark(side);
    yield* rescan;
  }
  yield* reviewWishes(active);
});
