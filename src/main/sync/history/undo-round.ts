import { Effect } from "effect";
import { type FileId, rootFolderId } from "../../../shared/ids.ts";
import { problem } from "../../../shared/problem.ts";
import type { History } from "../../ledger/history.ts";
import { Undos, type Wish } from "../../ledger/undos.ts";
import { Remote } from "../../remote/remote.ts";
import { isBlocked } from "../../system/blocked.ts";
import { steadyMillis } from "../../system/steady-time.ts";
import type { JobError } from "../../transfers/errors.ts";
import { localizeJobError } from "../../transfers/localize.ts";
import type { UndoContext } from "../pairs/active-pair.ts";
import { askToRestore, awaitRestored, moveIntoPlace, whenTrashIsFree } from "./put-back-remote.ts";
import { type Copies, holds, noSource, type TrashIndex } from "./sources.ts";
import { changedMeanwhile, giveUp, holdersOf } from "./wishes.ts";

/** What the wishes of one round share. */
export interface Round {
  readonly active: UndoContext;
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
export const onItsOwn = <A, R>(
  { isLast }: Round,
  wish: Wish,
  work: Effect.Effect<A, JobError, R>,
): Effect.Effect<A | null, JobError, R | Undos> =>
  Effect.catch(work, (error): Effect.Effect<null, JobError, Undos> => {
    const isOutdated = isBlocked(error, "outdated");
    if (isOutdated) return Effect.as(isLast ? giveUp(wish, changedMeanwhile) : Effect.void, null);
    const isItsOwn =
      error._tag === "Blocked" ||
      error._tag === "LocalError" ||
      (error._tag === "ApiError" && error.status < 500);
    return isItsOwn ? Effect.as(giveUp(wish, localizeJobError(error)), null) : Effect.fail(error);
  });

const stillRestoring = problem(
  "restore-queued",
  "put.io was asked to restore it from its trash, and has not done so yet.",
  "Undo it again in a while.",
);

export type Restoring = Wish & { readonly restore: NonNullable<Wish["restore"]> };

/** Has put.io restore these from its trash, waits for that, and moves each to its path. */
export const restoreAll = Effect.fnUntraced(function* (
  round: Round,
  wishes: ReadonlyArray<Restoring>,
): Effect.fn.Return<void, JobError, Remote | History | Undos> {
  const { active } = round;
  const remote = yield* Remote;
  const trash = yield* round.trash;
  const tops = new Set(wishes.map(({ restore }) => restore.top));
  const refusals = new Map(yield* askToRestore([...tops].filter(trash.has)));
  const since = yield* steadyMillis;
  // All of them first, since a folder that comes back may be the very one that a file is to go into.
  const arrivals = yield* Effect.forEach(
    tops,
    (id) => (refusals.has(id) ? remote.get(id) : awaitRestored(id, since)),
    { concurrency: 4 },
  );
  const back = new Map(arrivals.flatMap((file) => (file ? [[file.id, file]] : [])));

  const usedFolders = new Set<FileId>();
  const place = Effect.fnUntraced(function* (wish: Restoring) {
    const { top, file: id } = wish.restore;
    const file = back.get(id) ?? (yield* remote.get(id));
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
    yield* whenTrashIsFree(remote.trash(folder.id));
  }
  // So does a file that put.io restored to its root, for want of its folder, and that did not get its place.
  for (const { restore } of wishes.filter((_, index) => !placed[index])) {
    const file = back.has(restore.file) ? yield* remote.get(restore.file) : null;
    if (file?.parentId === rootFolderId && active.remoteRoot !== rootFolderId)
      yield* whenTrashIsFree(remote.trash(file.id));
  }
  for (const wish of placed) if (wish) yield* (yield* Undos).amend(wish);
});
