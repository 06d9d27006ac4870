import { Clock, Effect } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import type { Pair } from "../../../shared/pair.ts";
import { isAtOrBelow } from "../../../shared/remote-path.ts";
import { isUnderWayOnPutio } from "../../../shared/remote-transfer.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { toJob } from "../../ledger/job-record.ts";
import { Links } from "../../ledger/links.ts";
import type { PutioError } from "../../putio/errors.ts";
import { hasStatus } from "../../putio/errors.ts";
import type { SeenTransfer } from "../../putio/seen-transfer.ts";
import { transferLagMillis } from "../../putio/seen-transfer.ts";
import type { RemoteTransfers } from "../../putio/transfers.ts";
import { Remote } from "../../remote/remote.ts";
import { topOf } from "../keys.ts";
import type { PairView, PairWriter } from "../pairs/active-pair.ts";
import { remoteIdOf } from "../scan/nodes.ts";
import { keyOf } from "../watch/remote-changes.ts";

/** What in a pair put.io's own transfers are not done with. */
export interface RunningTransfers {
  /** The keys of what they are filling, or of what a link has yet to download before the pair trashes it. */
  readonly keys: ReadonlyArray<string>;
  /** The keys of what failed ones have left. A retry may go on with it. */
  readonly failedKeys: ReadonlyArray<string>;
  /** The folders that they are to save into. */
  readonly destinations: ReadonlySet<FileId | null>;
  /** What has only just been filled, and with how many bytes. Listings may not show them all yet. */
  readonly justEnded: ReadonlyArray<{ readonly key: string; readonly size: number }>;
}

/** Many items end at once, and each asks. */
const sharedListMillis = 5000;

/** Whether the pair does something with an item that would be wrong for part of one. */
export const needsWholeItems = ({ deleteRemote, staging, onComplete, mode }: Pair): boolean =>
  mode === "download" && (deleteRemote === true || (staging ?? onComplete) !== undefined);

/** The pair's own folder stands for each item in it. */
const keysOf = Effect.fnUntraced(function* (active: PairView, id: FileId | null) {
  const key = yield* keyOf(active, id);
  if (key === undefined) return [];
  return key === "" ? [...(yield* active.trees.nodesIn("remote", key)).keys()] : [key];
});

/** While put.io moves the files in, it may not say which folder they are in. Any in its destination could be that. */
const foldersIn = Effect.fnUntraced(function* (active: PairView, id: FileId | null) {
  const key = yield* keyOf(active, id);
  const nodes = key === undefined ? [] : [...(yield* active.trees.nodesIn("remote", key))];
  return nodes.flatMap(([child, { isFolder }]) => (isFolder ? child : []));
});

/** Fails if put.io will not list its transfers, since that says nothing of whether one is running. */
export const runningTransfersIn = Effect.fnUntraced(function* (
  active: PairWriter,
  maxAge = 0,
): Effect.fn.Return<RunningTransfers, PutioError | LedgerError, RemoteTransfers | Links> {
  const listed = yield* active.transferList(maxAge);
  const now = yield* Clock.currentTimeMillis;
  const hasJustFinished = ({ shown, finishedAt }: SeenTransfer) =>
    shown.stage === "ready" && finishedAt !== null && Math.abs(now - finishedAt * 1000) < transferLagMillis;
  const links = active.policy.drainsRemote ? yield* (yield* Links).open(active.pair.accountId) : [];
  const awaited = links.flatMap((job) =>
    job.transfer.state !== "failed" && toJob(job).link?.downloadTo ? (job.link?.transfer ?? []) : [],
  );

  const [keys, failedKeys]: [string[], string[]] = [[], []];
  const destinations = new Set<FileId | null>();
  for (const { fileId } of awaited) if (fileId !== null) keys.push(...(yield* keysOf(active, fileId)));
  for (const seen of listed.transfers) {
    const { id, fileId, stage, status } = seen.shown;
    const isUnderWay = isUnderWayOnPutio(seen.shown);
    if (isUnderWay) destinations.add(seen.parentId);
    if (fileId === null) {
      if (status === "COMPLETING" || hasJustFinished(seen))
        keys.push(...(yield* foldersIn(active, seen.parentId)));
    } else if (stage === "failed") failedKeys.push(...(yield* keysOf(active, fileId)));
    else if (isUnderWay || awaited.some((transfer) => transfer.id === id))
      keys.push(...(yield* keysOf(active, fileId)));
  }
  const justEnded: Array<{ key: string; size: number }> = [];
  for (const { shown } of [...listed.justEnded, ...listed.transfers.filter(hasJustFinished)]) {
    const key = shown.fileId === null ? undefined : yield* keyOf(active, shown.fileId);
    if (key !== undefined) justEnded.push({ key, size: shown.size });
  }
  return { keys, failedKeys, destinations, justEnded };
});

/** Whether no transfer is filling this top-level item, and the remote tree has all that put.io holds in it. */
export const isWhole = Effect.fnUntraced(function* (
  active: PairWriter,
  top: string,
): Effect.fn.Return<boolean, PutioError | LedgerError, RemoteTransfers | Links | Remote> {
  // In this order: a transfer that ends after the listings would leave them short.
  const { keys, failedKeys, justEnded } = yield* runningTransfersIn(active, sharedListMillis);
  if ([...keys, ...failedKeys].some((key) => topOf(key) === top)) return false;
  const entries = [...(yield* active.trees.subtree(top))];
  const bytesIn = (folder: string) =>
    entries.reduce(
      (sum, [key, { remote, local }]) =>
        sum + (isAtOrBelow(key, folder) ? ((remote ?? local)?.size ?? 0) : 0),
      0,
    );
  if (justEnded.some(({ key, size }) => topOf(key) === top && bytesIn(key) < size)) return false;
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
