import { dirname, join } from "node:path";
import { Clock, Effect, Result } from "effect";
import { lstatOrNull, rename } from "../../disk/calls.ts";
import { moveToTrash } from "../../disk/trash.ts";
import { flushFolder } from "../../disk/write.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { History, type Version } from "../../ledger/history.ts";
import type { Node } from "../../ledger/sync-record.ts";
import { Remote } from "../../remote/remote.ts";
import type { AroundTrash } from "../../remote/single-files.ts";
import { LocalError } from "../../system/local-error.ts";
import type { JobError } from "../../transfers/errors.ts";
import { ancestorsOf } from "../keys.ts";
import type { JobContext, PairView } from "../pairs/active-pair.ts";
import { noteDeleting } from "../pairs/consent.ts";
import { sameContent } from "../planner/compare.ts";
import { remoteIdOf } from "../scan/nodes.ts";
import { effectiveModeAt } from "./exposure.ts";
import { makePlace, pathBelow, topsFor, vacate } from "./kept-folder.ts";

// Every way in which sync does away with a file. Each writes its history row first.

interface Removed {
  readonly key: string;
  readonly node: Node;
}
type RemovedHere = Removed & { readonly path: string };
type Draft = Omit<Version, "number">;

export const draft = Effect.fnUntraced(function* (
  { pair, restoring }: JobContext,
  { key, node }: Removed,
  what: Pick<Version, "side" | "change">,
): Effect.fn.Return<Draft, never, History> {
  return {
    ...what,
    pairId: pair.id,
    at: yield* Clock.currentTimeMillis,
    keptSince: (yield* History).times().latest,
    key,
    byUndo: restoring.has(key),
    size: node.size,
    crc32: node.crc32,
    identity: node.identity,
    mode: null,
    remoteId: what.side === "remote" ? remoteIdOf(node) : null,
    remoteFolders: [],
    kept: null,
    trashedAs: null,
    isDone: false,
  };
});

const beginLocal = Effect.fnUntraced(function* (
  active: JobContext,
  removed: RemovedHere,
  change: Version["change"],
): Effect.fn.Return<Version, JobError, History> {
  const agreedAt = (key: string) => Effect.map(active.trees.get(key), (entry) => entry?.agreed);
  const idOf = ({ remote }: { remote: string }) => remoteIdOf({ identity: remote });
  const agreed = yield* agreedAt(removed.key);
  const folders = yield* Effect.forEach(ancestorsOf(removed.key).reverse(), agreedAt);
  const version = {
    ...(yield* draft(active, removed, { side: "local", change })),
    mode: yield* effectiveModeAt(active, removed.key),
    remoteId: agreed && sameContent(agreed, removed.node) ? idOf(agreed) : null,
    remoteFolders: folders.flatMap((folder) => (folder ? [idOf(folder)] : [])),
  };
  return { ...version, number: yield* (yield* History).add(version) };
});

/** A mount in between, or a folder that we may not write to. One further down may still do. */
const isOutOfReach = ({ code }: LocalError) => ["EXDEV", "EACCES", "EPERM", "EROFS"].includes(code);

/** Renames the file into a .putaway-history. If that fails, the file stays and the row goes. */
const keep = Effect.fnUntraced(
  function* ({ pair: { local: root } }: PairView, version: Version, path: string) {
    const history = yield* History;
    const file = pathBelow(root, path);
    const keepAt = Effect.fnUntraced(function* (top: string) {
      const kept = yield* makePlace(root, { top, file, time: version.at });
      yield* history.amend({ ...version, kept });
      yield* Effect.tapError(rename(path, join(root, kept)), () => vacate(root, kept));
      yield* flushFolder(dirname(join(root, kept)));
      return { ...version, kept };
    });
    const [top = "", ...lower] = yield* topsFor(root, file);
    return yield* lower.reduce(
      (attempt, next) =>
        Effect.catchTag(attempt, "LocalError", (error) => (isOutOfReach(error) ? keepAt(next) : error)),
      keepAt(top),
    );
  },
  (keeping, _, { number }) => Effect.tapError(keeping, () => History.use(({ drop }) => drop(number))),
);

/** Takes back a replacement of which only the first half was made. */
export const unkeep = Effect.fnUntraced(function* (
  root: string,
  { number, kept }: Version & { kept: string },
  path: string,
): Effect.fn.Return<void, JobError, History> {
  if (yield* lstatOrNull(path)) return yield* new LocalError({ path, code: "EEXIST" });
  yield* rename(join(root, kept), path);
  yield* (yield* History).drop(number);
  yield* vacate(root, kept);
});

/**
 * Keeps a local file as replaced, then lets `succeed` put another at its path. If that fails, the file comes
 * back. The caller holds the pair's lock.
 */
export const replaceLocalFile = <A, E, R>(
  active: JobContext,
  removed: RemovedHere,
  succeed: Effect.Effect<A, E, R>,
): Effect.Effect<A, E | JobError, R | History> =>
  Effect.gen(function* () {
    const version = yield* keep(active, yield* beginLocal(active, removed, "replaced"), removed.path);
    const result = yield* Effect.tapError(succeed, () =>
      Effect.ignore(unkeep(active.pair.local, version, removed.path)),
    );
    yield* (yield* History).amend({ ...version, isDone: true });
    return result;
  }).pipe(Effect.uninterruptible);

/** To the system's trash, or where there is none, to the kept versions. The caller holds the pair's lock. */
export const deleteLocalFile = Effect.fnUntraced(function* (
  active: JobContext,
  removed: RemovedHere,
): Effect.fn.Return<void, JobError, History> {
  const version = yield* beginLocal(active, removed, "deleted");
  const trashed = yield* Effect.result(moveToTrash(removed.path));
  const done = Result.isSuccess(trashed)
    ? { ...version, trashedAs: trashed.success }
    : yield* keep(active, version, removed.path);
  yield* (yield* History).amend({ ...done, isDone: true });
}, Effect.uninterruptible);

/** To the kept versions, from where an undo can have it on any system. The caller holds the pair's lock. */
export const keepLocalFile = Effect.fnUntraced(function* (
  active: JobContext,
  removed: RemovedHere,
): Effect.fn.Return<void, JobError, History> {
  const version = yield* keep(active, yield* beginLocal(active, removed, "deleted"), removed.path);
  yield* (yield* History).amend({ ...version, isDone: true });
}, Effect.uninterruptible);

/** For litter in a folder that is deleted. It goes where a file would, but was never synced, and gets no row. */
export const discardLitter = Effect.fnUntraced(function* (
  { pair: { local: root } }: PairView,
  path: string,
): Effect.fn.Return<void, LocalError> {
  if (yield* Effect.isSuccess(moveToTrash(path))) return;
  const file = pathBelow(root, path);
  const [top = ""] = yield* topsFor(root, file);
  yield* rename(
    path,
    join(root, yield* makePlace(root, { top, file, time: yield* Clock.currentTimeMillis })),
  );
});

/** That of the file at the path here, or of the one that was deleted there. */
const lastModeAt = Effect.fnUntraced(function* (active: PairView, key: string) {
  return (yield* effectiveModeAt(active, key)) ?? (yield* active.trees.get(key))?.agreed?.mode ?? null;
});

/** Writes down the request that sends this file to put.io's trash: as a history row, and as a delete of ours. */
export const recordingTrash = (
  active: JobContext,
  removed: Removed & Pick<Version, "change">,
): Effect.Effect<AroundTrash<LedgerError>, never, History> =>
  History.useSync((history) =>
    Effect.fnUntraced(
      function* (request) {
        // The file is still there, so an earlier try came to nothing.
        for (const { number, side, remoteId } of yield* history.inDoubt(active.pair.id))
          if (side === "remote" && remoteId === remoteIdOf(removed.node)) yield* history.drop(number);
        const version = {
          ...(yield* draft(active, removed, { side: "remote", change: removed.change })),
          mode: yield* lastModeAt(active, removed.key),
        };
        const number = yield* history.add(version);
        yield* noteDeleting(active.trees, { key: removed.key, side: "remote" });
        yield* request;
        yield* history.amend({ ...version, number, isDone: true });
      },
      Effect.provideService(History, history),
    ),
  );

/** Sends a file to put.io's trash. Deletes take turns, and `check` runs when this one's has come. */
export const trashRemoteFile = Effect.fnUntraced(function* <E = never>(
  active: JobContext,
  removed: Removed & Pick<Version, "change">,
  check: Effect.Effect<void, E> = Effect.void,
): Effect.fn.Return<void, E | JobError, Remote | History> {
  const recorded = yield* recordingTrash(active, removed);
  yield* (yield* Remote).trash<E | LedgerError>(remoteIdOf(removed.node), (request) =>
    Effect.andThen(check, recorded(request)),
  );
});
