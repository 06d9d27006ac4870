import { Clock, Effect, Result } from "effect";
import type { FileId, TransferId } from "../../../shared/ids.ts";
import { rootFolderId } from "../../../shared/ids.ts";
import { isLink, nameOfLink } from "../../../shared/link.ts";
import { isUnderWayOnPutio } from "../../../shared/remote-transfer.ts";
import type { JobRecord, LinkState, LinkTask } from "../../ledger/job-record.ts";
import { toJob } from "../../ledger/job-record.ts";
import { Links } from "../../ledger/links.ts";
import type { PutioError } from "../../putio/errors.ts";
import type { SeenTransfer } from "../../putio/seen-transfer.ts";
import { isRepeat, RemoteTransfers } from "../../putio/transfers.ts";
import { Blocked } from "../../system/blocked.ts";
import type { JobError } from "../errors.ts";
import { permanentError } from "../errors.ts";
import type { Turns } from "../queue/turns.ts";
import { inTurn } from "../queue/turns.ts";
import { withProgress } from "./progress.ts";

// put.io accepts a link that it already has, so nothing but looking keeps one from starting twice.

export type StartNeeds = Links | RemoteTransfers | Turns;

export interface Start {
  readonly job: JobRecord;
  readonly task: LinkTask;
  readonly key: string;
  /** It makes the folder, so it is left until that is needed. */
  readonly findFolder: Effect.Effect<FileId, JobError>;
  request(folder: FileId): Effect.Effect<SeenTransfer, PutioError>;
}

/** Enough of the list to hold what is running. */
const recentCount = 100;
/** A new transfer may not show its hash for a few seconds. */
const patientAttempts = 5;

/** The longest that a request can take, with room for two clocks that differ. */
const requestMillis = 5 * 60_000;

const maybeStarted = () =>
  permanentError(
    "maybe-started",
    "put.io's answer was lost, and a new transfer there may be this one.",
    "Look at put.io's transfers, and retry if it is not among them.",
  );

const stillListed = (id: TransferId) =>
  permanentError(
    "still-listed",
    "put.io will not fetch it again while its earlier transfer is on the list.",
    `Clear transfer ${id}, then retry.`,
  );

/** A gateway's error says nothing of what happened behind it. */
const startedNothing = (error: PutioError): boolean =>
  error._tag === "ApiError"
    ? error.status < 500 || error.status === 507
    : error._tag === "RateLimited" || error._tag === "SignInNeeded";

const asked = (key: string, newerThan: number, request: LinkState["request"], misses = 0): LinkState => ({
  ...{ key, newerThan, request, misses },
  ...{ transfer: null, progressAt: 0, savedTo: null },
});

/** Whether a transfer of the same link is what this request started, and not one that a person added later. */
export const isResultOf = (request: LinkState["request"], { parentId, createdAt }: SeenTransfer): boolean =>
  request !== null &&
  (request.folder === rootFolderId || request.folder === parentId) &&
  createdAt !== null &&
  Math.abs(createdAt * 1000 - request.at) < requestMillis;

/** The transfers that came after a request whose answer was lost, and the one of them that is its link. */
export const lookAfterLostAnswer = Effect.fnUntraced(function* (
  key: string,
  newerThan: number,
): Effect.fn.Return<{ newer: SeenTransfer[]; found: SeenTransfer | undefined }, PutioError, RemoteTransfers> {
  const listed = yield* (yield* RemoteTransfers).list({ downTo: newerThan });
  const newer = listed.filter(({ shown }) => shown.id > newerThan);
  return { newer, found: newer.find(({ keys }) => keys.includes(key)) };
});

/** A web address may lead to a torrent, or be rewritten. A torrent can only be one whose hash is still to come. */
function mayBeLink(key: string, { hash, keys }: SeenTransfer): boolean {
  const addresses = keys.filter(isLink);
  if (!isLink(key)) return hash === null && addresses.length === 0;
  return (
    hash !== null ||
    addresses.length === 0 ||
    addresses.some((address) => nameOfLink(address) === nameOfLink(key))
  );
}

/** Null only once it is clear that the earlier request started nothing. */
const settleDoubt = Effect.fnUntraced(function* ({ job, key, findFolder }: Start, newerThan: number) {
  const links = yield* Links;
  const { newer, found } = yield* lookAfterLostAnswer(key, newerThan);
  if (found || job.retriedAfter === "maybe-started") return found ?? null;
  if (!job.link?.misses) {
    yield* links.save(job, asked(key, newerThan, job.link?.request ?? null, 1));
    return yield* new Blocked({ reason: "maybe-started" });
  }
  const [folder, own] = [yield* findFolder, yield* links.own(job.accountId)];
  const otherKeys = new Set((yield* links.open(job.accountId)).map(({ link }) => link?.key));
  const isSuspect = (seen: SeenTransfer) =>
    (folder === rootFolderId || (seen.parentId ?? folder) === folder) &&
    mayBeLink(key, seen) &&
    !own.has(seen.shown.id) &&
    !seen.keys.some((other) => otherKeys.has(other));
  if (!newer.some(isSuspect)) return null;
  return yield* job.transfer.retry.attemptCount < patientAttempts
    ? new Blocked({ reason: "maybe-started" })
    : maybeStarted();
});

/** The lowest id above which a transfer for this link may have been started without our hearing of it. */
function doubtAbout({ job, task, key }: Start, others: ReadonlyArray<JobRecord>): number {
  // An earlier release kept no id.
  if (job.link === null && (job.checkpoint !== null || task.watched?.mayHaveStarted)) return 0;
  return Math.min(
    ...[job, ...others].map(({ link }) => (link?.key === key ? link.newerThan : null) ?? Infinity),
  );
}

/** Null if the job has nothing to follow, as another follows this link to the same place. */
const findOrStart = Effect.fnUntraced(function* (start: Start) {
  const { job, task, key } = start;
  const [links, transfers] = [yield* Links, yield* RemoteTransfers];
  const others = (yield* links.open(job.accountId, key)).filter(
    ({ id, transfer }) => id !== job.id && transfer.state !== "failed",
  );

  const newerThan = doubtAbout(start, others);
  const found = Number.isFinite(newerThan) ? yield* settleDoubt(start, newerThan) : null;
  if (found)
    return {
      seen: found,
      isOwn: [job, ...others].some(({ link }) => isResultOf(link?.request ?? null, found)),
    };

  for (const other of others) {
    const seen = other.link?.transfer ? yield* transfers.get(other.link.transfer.id) : null;
    // A file that is put in a watched folder again asks for another transfer, once the last has ended.
    if (!seen || !(isUnderWayOnPutio(seen.shown) || (seen.shown.stage === "ready" && !task.watched)))
      continue;
    const goesElsewhere = task.downloadTo !== undefined && task.downloadTo !== toJob(other).link?.downloadTo;
    return goesElsewhere ? { seen, isOwn: false } : null;
  }

  const recent = yield* transfers.list({ count: recentCount });
  const running = recent.find(({ keys, shown }) => keys.includes(key) && isUnderWayOnPutio(shown));
  if (running) return { seen: running, isOwn: false };

  const request = { folder: yield* start.findFolder, at: yield* Clock.currentTimeMillis };
  yield* links.save(job, asked(key, Math.max(0, ...recent.map(({ shown }) => shown.id)), request));
  const answer = yield* Effect.result(start.request(request.folder));
  if (Result.isSuccess(answer)) return { seen: answer.success, isOwn: true, askedFor: request.folder };
  if (startedNothing(answer.failure)) yield* links.save(job, null);
  if (!isRepeat(answer.failure)) return yield* answer.failure;
  const earlier = (yield* transfers.list()).find(({ keys }) => keys.includes(key));
  if (earlier?.hasLostFiles) return yield* stillListed(earlier.shown.id);
  return earlier ? { seen: earlier, isOwn: false } : null;
});

/** Gives the link's transfer once that is on record, having started it only if put.io had none under way. */
export const startOnce = (
  start: Start,
): Effect.Effect<
  { state: LinkState; seen: SeenTransfer; askedFor: FileId | undefined } | null,
  JobError,
  StartNeeds
> =>
  inTurn(
    `link ${start.key}`,
    Effect.gen(function* () {
      const started = yield* findOrStart(start);
      if (!started) return null;
      const { seen, isOwn } = started;
      const state = withProgress(asked(start.key, 0, null), seen.shown, yield* Clock.currentTimeMillis);
      yield* (yield* Links).save(start.job, state, { isOwn });
      return { state, seen, askedFor: started.askedFor };
    }),
  );
