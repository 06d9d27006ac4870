import { Effect } from "effect";
import { type FileId, rootFolderId } from "../../../shared/ids.ts";
import { problem } from "../../../shared/problem.ts";
import type { History } from "../../ledger/history.ts";
import { type UndoItem, Undos } from "../../ledger/undos.ts";
import { Remote } from "../../remote/remote.ts";
import { isBlocked } from "../../system/blocked.ts";
import { steadyMillis } from "../../system/steady-time.ts";
import { type JobError, localizeJobError } from "../../transfers/errors.ts";
import type { UndoContext } from "../pairs/active-pair.ts";
import { askToRestore, awaitRestored, moveIntoPlace, whenTrashIsFree } from "./put-back-remote.ts";
import { type Copies, holds, noSource, type TrashIndex } from "./sources.ts";
import { changedMeanwhile, giveUp, holdersOf } from "./undo-items.ts";

/** What the items of one round share. */
export interface Round {
  readonly active: UndoContext;
  readonly isLast: boolean;
  /** Of every pending item. */
  readonly keys: ReadonlySet<string>;
  readonly copies: Copies;
  readonly trash: Effect.Effect<TrashIndex, JobError>;
  /** Files on put.io that an item has claimed. */
  readonly taken: Set<FileId>;
  /** Contents that are on their way down. */
  readonly coming: Set<string>;
}

/** One file's trouble ends its own item. Trouble with put.io or the ledger ends the pass, which is tried again. */
export const isolated = <A, R>(
  { isLast }: Round,
  item: UndoItem,
  work: Effect.Effect<A, JobError, R>,
): Effect.Effect<A | null, JobError, R | Undos> =>
  Effect.catch(work, (error): Effect.Effect<null, JobError, Undos> => {
    const isOutdated = isBlocked(error, "outdated");
    if (isOutdated) return Effect.as(isLast ? giveUp(item, changedMeanwhile) : Effect.void, null);
    const isItsOwn =
      error._tag === "Blocked" ||
      error._tag === "LocalError" ||
      (error._tag === "ApiError" && error.status < 500);
    return isItsOwn ? Effect.as(giveUp(item, localizeJobError(error)), null) : Effect.fail(error);
  });

const stillRestoring = problem(
  "restore-queued",
  "put.io was asked to restore it from its trash, and has not done so yet.",
  "Undo it again in a while.",
);

export type Restoring = UndoItem & { readonly restore: NonNullable<UndoItem["restore"]> };

/** Has put.io restore these from its trash, waits for that, and moves each to its path. */
export const restoreAll = Effect.fnUntraced(function* (
  round: Round,
  items: ReadonlyArray<Restoring>,
): Effect.fn.Return<void, JobError, Remote | History | Undos> {
  const { active } = round;
  const remote = yield* Remote;
  const trash = yield* round.trash;
  const tops = new Set(items.map(({ restore }) => restore.top));
  const refusals = new Map(yield* askToRestore([...tops].filter(trash.has)));
  const since = yield* steadyMillis;
  // All of them first, since a folder that comes back may be the very one that a file is to go into.
  const restored = yield* Effect.forEach(
    tops,
    (id) => (refusals.has(id) ? remote.get(id) : awaitRestored(id, since)),
    { concurrency: 4 },
  );
  const back = new Map(restored.flatMap((file) => (file ? [[file.id, file]] : [])));

  const usedFolders = new Set<FileId>();
  const place = Effect.fnUntraced(function* (item: Restoring) {
    const { top, file: id } = item.restore;
    const file = back.get(id) ?? (yield* remote.get(id));
    active.restoring.set(item.key, "remote");
    if (file && holds({ ...file, crc32: file.crc32 ?? item.crc32 }, item)) {
      for (const folder of yield* moveIntoPlace(active, item, file)) usedFolders.add(folder);
      return { ...item, placedOn: "remote" } as const;
    }
    if ((yield* holdersOf(active, item)).local) return { ...item, placedOn: "local" } as const;
    const refusal = refusals.get(top);
    const isGone = back.has(top) || refusal?.status === 404;
    return yield* Effect.as(
      giveUp(item, isGone ? noSource : refusal ? localizeJobError(refusal) : stillRestoring),
      null,
    );
  });
  const placed = yield* Effect.forEach(items, (item) => isolated(round, item, place(item)), {
    concurrency: 8,
  });

  // A folder that came back for some files' sake stays if it is theirs. Come back elsewhere, it goes again.
  for (const folder of back.values()) {
    if (!folder.isFolder || usedFolders.has(folder.id)) continue;
    yield* whenTrashIsFree(remote.trash(folder.id));
  }
  // So does a file that put.io restored to its root, for want of its folder, and that did not get its place.
  for (const { restore } of items.filter((_, index) => !placed[index])) {
    const file = back.has(restore.file) ? yield* remote.get(restore.file) : null;
    if (file?.parentId === rootFolderId && active.remoteRoot !== rootFolderId)
      yield* whenTrashIsFree(remote.trash(file.id));
  }
  for (const item of placed) if (item) yield* (yield* Undos).amend(item);
});
