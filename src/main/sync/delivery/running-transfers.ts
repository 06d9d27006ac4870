import { Clock, Effect } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import type { Pair } from "../../../shared/pair.ts";
import type { RemoteTransfer } from "../../../shared/remote-transfer.ts";
import { isUnderWayOnPutio } from "../../../shared/remote-transfer.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import type { PutioError } from "../../putio/errors.ts";
import { hasStatus } from "../../putio/errors.ts";
import { pageSize } from "../../putio/paging.ts";
import { transferLagMillis } from "../../putio/seen-transfer.ts";
import { RemoteTransfers } from "../../putio/transfers.ts";
import { Remote } from "../../remote/remote.ts";
import { isAtOrBelow, topOf } from "../keys.ts";
import type { PairView } from "../pairs/active-pair.ts";
import { remoteIdOf } from "../scan/nodes.ts";
import { keyOf } from "../watch/remote-changes.ts";

/** What put.io's own transfers are still at work on. */
export interface RunningTransfers {
  /** The keys of what they are filling. */
  readonly keys: ReadonlyArray<string>;
  /** The folders that they are to save into. */
  readonly destinations: ReadonlySet<FileId | null>;
  /** Those that have only just ended, whose files listings may not all show yet. */
  readonly justEnded: ReadonlyArray<RemoteTransfer>;
}

/** Whether the pair does something with an item that would be wrong for part of one. */
export const needsWholeItems = ({ deleteRemote, staging, onComplete, mode }: Pair): boolean =>
  mode === "download" && (deleteRemote === true || (staging ?? onComplete) !== undefined);

export const runningTransfersIn = Effect.fnUntraced(function* (
  active: PairView,
): Effect.fn.Return<RunningTransfers, PutioError | LedgerError, RemoteTransfers> {
  // A token that may not list transfers must not stop the pair.
  const listed = yield* Effect.catchIf(
    (yield* RemoteTransfers).list({ count: pageSize }),
    hasStatus(401, 403, 404),
    () => Effect.succeed([]),
  );
  const running = listed.filter(({ shown }) => isUnderWayOnPutio(shown));
  const keys: string[] = [];
  for (const { shown, parentId } of running) {
    // While put.io moves the files in, it may not say which folder they are in. Any beside it could be that.
    const isUnnamed = shown.fileId === null && shown.status === "COMPLETING" && parentId !== null;
    const key = yield* keyOf(active, isUnnamed ? parentId : shown.fileId);
    if (key === undefined) continue;
    if (key !== "" && !isUnnamed) keys.push(key);
    else
      for (const [child, { isFolder }] of yield* active.trees.nodesIn("remote", key))
        if (isFolder || !isUnnamed) keys.push(child);
  }
  const now = yield* Clock.currentTimeMillis;
  const justEnded = listed.flatMap(({ shown, finishedAt }) =>
    shown.stage === "ready" && finishedAt !== null && Math.abs(now - finishedAt * 1000) < transferLagMillis
      ? shown
      : [],
  );
  return { keys, destinations: new Set(running.map(({ parentId }) => parentId)), justEnded };
});

/** Whether no transfer is filling this top-level item, and the remote tree has all that put.io holds in it. */
export const isWhole = Effect.fnUntraced(function* (
  active: PairView,
  top: string,
): Effect.fn.Return<boolean, PutioError | LedgerError, RemoteTransfers | Remote> {
  // In this order: a transfer that ends after the listings would leave them short.
  const { keys, justEnded } = yield* runningTransfersIn(active);
  if (keys.some((key) => topOf(key) === top)) return false;
  const entries = [...(yield* active.trees.subtree(top))];
  const bytesIn = (folder: string) =>
    entries.reduce(
      (sum, [key, { remote, local }]) =>
        sum + (isAtOrBelow(key, folder) ? ((remote ?? local)?.size ?? 0) : 0),
      0,
    );
  for (const { fileId, size } of justEnded) {
    const key = fileId === null ? undefined : yield* keyOf(active, fileId);
    if (key !== undefined && topOf(key) === top && bytesIn(key) < size) return false;
  }
  const nodes = entries.flatMap(([key, { remote }]) => (remote ? [{ key, remote }] : []));
  const known = new Set(nodes.map(({ remote }) => remote.identity));
  for (const { key, remote } of nodes.filter((node) => node.remote.isFolder)) {
    const listing = yield* Effect.catchIf((yield* Remote).list(remoteIdOf(remote)), hasStatus(404), () =>
      Effect.succeed(null),
    );
    for (const { identity } of yield* active.trees.skipsIn("remote", key)) known.add(identity);
    if (!listing?.isComplete || listing.files().some(({ id }) => !known.has(String(id)))) return false;
  }
  return true;
});
