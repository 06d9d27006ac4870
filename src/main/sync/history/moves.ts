import { Effect } from "effect";
import type { LedgerError } from "../../ledger/errors.ts";
import { History, type Version } from "../../ledger/history.ts";
import type { Action } from "../../ledger/sync-record.ts";
import { looksRenamed } from "../../remote/names.ts";
import type { JobError } from "../../transfers/errors.ts";
import { nameOf } from "../keys.ts";
import type { JobContext, PairView } from "../pairs/active-pair.ts";
import { opposite } from "../planner/operation.ts";
import { effectiveModeAt } from "./exposure.ts";
import { draft } from "./keeping.ts";

/**
 * The next file at the name that a conflict copy or a private file has left takes its mode. The row is older than any
 * time that an undo can name.
 */
export const rememberMode = Effect.fnUntraced(function* (
  active: JobContext,
  action: Action & { type: "move" | "set-aside" },
): Effect.fn.Return<void, JobError, History> {
  const mode = yield* effectiveModeAt(active, action.key);
  if (mode === null || (action.type === "move" && mode & 0o077)) return;
  const version = yield* draft(active, action, { side: "local", change: "moved" });
  yield* (yield* History).add({ ...version, at: Number.MIN_SAFE_INTEGER, mode, isDone: true });
});

/** A conflict copy's name does not say whose version it is, and a later mode may bring put.io's down. */
export const rememberSetAside = Effect.fnUntraced(function* (
  active: JobContext,
  action: Action & { type: "set-aside" },
): Effect.fn.Return<void, JobError, History> {
  const version = yield* draft(active, action, { side: "remote", change: "moved" });
  yield* (yield* History).add({ ...version, at: Number.MIN_SAFE_INTEGER, remoteId: null, isDone: true });
});

/** Whether this pair gave that file on put.io its conflict name, as far back as history goes. */
export const wasSetAsideRemotely = (
  { pair }: PairView,
  { key, identity }: Pick<Version, "key" | "identity">,
): Effect.Effect<boolean, LedgerError, History> =>
  Effect.map(
    History.use(({ movesAbout }) => movesAbout(pair.id, { key, identity }, Number.MIN_SAFE_INTEGER)),
    (rows) => rows.some((row) => row.side === "remote" && row.key === key && row.identity === identity),
  );

/** The moves of one rearrangement follow each other within this. */
const rearrangementMillis = 3_600_000;

/**
 * A plain rename loses nothing, and gets no row. A file does get one when another takes its name, or when it takes
 * another's: an undo could otherwise not bring back shuffled files, or would push this one out of the folder.
 */
export const recordingMove = Effect.fnUntraced(function* <R>(
  active: JobContext,
  action: Action & { type: "move" },
  move: Effect.Effect<void, JobError, R>,
): Effect.fn.Return<void, JobError, R | History> {
  const { key, to, side, node } = action;
  if (node.isFolder) return yield* move;
  const history = yield* History;
  const version = yield* draft(active, action, { side, change: "moved" });
  const losesName = (yield* active.trees.get(key))?.[opposite(side)]?.isFolder === false;
  // What another computer's undo has restored shows under such a name for a moment, and never lived there.
  const isStray = looksRenamed(nameOf(to), nameOf(key));
  const isTaken = !isStray && (yield* active.trees.get(to))?.[side]?.isFolder === false;
  const earlier = yield* history.movesAbout(
    active.pair.id,
    { key: to, identity: node.identity },
    version.at - rearrangementMillis,
  );
  // One that has a row already is on its way from an interim name.
  const takesName =
    (isTaken || earlier.some((row) => row.key === to)) &&
    !earlier.some((row) => row.identity === node.identity);
  yield* move;
  // Afterwards, since a kill in between costs no file.
  if (losesName || takesName) yield* history.add({ ...version, remoteId: null, isDone: true });
});
