import { isAbsolute, resolve } from "node:path";
import { Effect } from "effect";
import { type EngineRequest, maxPageSize } from "../../shared/channels.ts";
import { isPairPending } from "../../shared/pair-wording.ts";
import { refusal } from "../../shared/problem.ts";
import { sumOf, unfinished } from "../../shared/transfer.ts";
import type { NewBatch } from "../ledger/batches.ts";
import { Batches } from "../ledger/batches.ts";
import { Database } from "../ledger/database.ts";
import { DownloadRecords } from "../ledger/download-records.ts";
import type { Groups } from "../ledger/groups.ts";
import { JobQueries } from "../ledger/job-queries.ts";
import type { NewJob } from "../ledger/job-record.ts";
import { Jobs } from "../ledger/jobs.ts";
import { Session } from "../putio/session.ts";
import { SettingsStore } from "../settings/settings-store.ts";
import { Supervisor } from "../sync/pairs/supervisor.ts";
import { Changes } from "../system/changes.ts";
import { downloadJob } from "../transfers/download/download-worker.ts";
import type { CleanUpNeeds } from "../transfers/queue/clean-up.ts";
import { cleanUpNow } from "../transfers/queue/clean-up.ts";
import { Controls } from "../transfers/queue/controls.ts";
import { Meter } from "../transfers/queue/meter.ts";
import { Queue } from "../transfers/queue/queue.ts";
import { type HandlersOf, knownAccount, tidyRemote } from "./handlers.ts";
import { EngineOptions } from "./options.ts";
import { Progress } from "./progress.ts";
import { Reporter, updateMillis } from "./reporter.ts";
import { linkJobsOf, Sends } from "./sends.ts";
import { sheetHandlers } from "./sheet-handlers.ts";

const fullPath = (path: string) =>
  isAbsolute(path) && !path.includes("\0")
    ? Effect.succeed(resolve(path))
    : Effect.fail(refusal("usage", `"${path}" is not a full path.`, "Give the path from the root."));

export const queueHandlers: Effect.Effect<
  HandlersOf<"status" | `queue.${string}` | `jobs.${string}` | `sheet.${string}`>,
  never,
  | Batches
  | Database
  | CleanUpNeeds
  | Jobs
  | JobQueries
  | Session
  | SettingsStore
  | Changes
  | Controls
  | Meter
  | Queue
  | Reporter
  | Progress
  | Groups
  | Sends
  | Supervisor
  | EngineOptions
> = Effect.gen(function* () {
  const batches = yield* Batches;
  const database = yield* Database;
  const jobs = yield* Jobs;
  const queries = yield* JobQueries;
  const session = yield* Session;
  const settings = yield* SettingsStore;
  const changes = yield* Changes;
  const controls = yield* Controls;
  const meter = yield* Meter;
  const queue = yield* Queue;
  const reporter = yield* Reporter;
  const progress = yield* Progress;
  const sends = yield* Sends;
  const supervisor = yield* Supervisor;
  const { role } = yield* EngineOptions;
  const startRevision = jobs.revision();

  const prepare = Effect.fnUntraced(function* (request: EngineRequest<"queue.add">) {
    yield* Effect.forEach(request.paths, fullPath, { discard: true });
    const { defaultFolder, linkFolder, downloadLinksTo, onConflict } = settings.current();
    const downloadTo = request.downloadTo ?? downloadLinksTo;

    changes.personAsked();
    if (sumOf(yield* queries.totals(), unfinished) === 0) meter.reset();
    return {
      accountId: session.account()?.userId ?? null,
      paths: request.paths.map((path) => resolve(path)),
      links: request.links ?? [],
      linkFolder: tidyRemote(request.to ?? linkFolder ?? defaultFolder),
      linkOptions: downloadTo === null ? {} : { downloadTo: yield* fullPath(downloadTo) },
      remoteFolder: tidyRemote(request.to ?? defaultFolder),
      onConflict: request.onConflict ?? onConflict,
      concurrency: request.concurrency ?? null,
      bytesPerSecond: request.bytesPerSecond ?? null,
    };
  });

  const addWith = Effect.fnUntraced(function* (batch: NewBatch, known: ReadonlyArray<NewJob>) {
    const revision = jobs.revision();
    const batchId = yield* batches.add(batch);
    if (known.length > 0) yield* Effect.andThen(jobs.add(batchId, known), database.flush);
    return { batchId, revision };
  });

  const add = Effect.fnUntraced(function* (request: EngineRequest<"queue.add">) {
    const batch = yield* prepare(request);
    return { ...(yield* addWith(batch, linkJobsOf(batch))), to: batch.remoteFolder };
  });

  const download = Effect.fnUntraced(function* ({ items, to, ...request }: EngineRequest<"queue.download">) {
    const root = yield* fullPath(to);
    const wanted = items.map(({ path, id }) =>
      downloadJob(
        { path: path.split("/").filter(Boolean).join("/"), id },
        root,
        request.onConflict ?? "keep-both",
      ),
    );
    return { ...(yield* addWith(yield* prepare({ ...request, paths: [] }), wanted)), to: root };
  });

  const send = Effect.fnUntraced(function* (request: EngineRequest<"queue.send">) {
    const batch = yield* prepare(request);
    return {
      batchId: yield* sends.add(batch, request.launch),
      to: batch.remoteFolder,
      linksTo: batch.linkFolder,
    };
  });

  const look = Effect.fnUntraced(function* ({ batchId, afterRevision }: EngineRequest<"queue.follow">) {
    // Read in the order that work moves, so that nothing can slip between two reads and look finished.
    const walking = yield* batches.hasUnread(batchId, batchId);
    const totals = yield* queries.totals(batchId);
    const latest = jobs.revision();
    const changed = yield* queries.stoppedSince(afterRevision ?? latest, maxPageSize, batchId);
    const more = changed.length === maxPageSize;
    const last = changed.at(-1)?.revision ?? 0;
    return {
      status: yield* reporter.status,
      totals,
      walking,
      active: (yield* queries.running(batchId)).map(progress.ofJob),
      changed: changed.map(progress.ofJob),
      revision: more ? last : Math.max(latest, last),
      startRevision,
      more,
    };
  });

  const follow = Effect.fnUntraced(function* (request: EngineRequest<"queue.follow">) {
    const { batchId, afterRevision } = request;
    const isBusy =
      (yield* batches.hasUnread(batchId, batchId)) ||
      sumOf(yield* queries.totals(batchId), unfinished) > 0 ||
      (batchId === undefined &&
        (yield* supervisor.statuses).some((pair) => isPairPending(pair, role) || pair.state === "settling"));
    const isBehind = afterRevision !== undefined && jobs.revision() - afterRevision > maxPageSize;
    if (isBusy && !isBehind && request.waits !== false)
      yield* Effect.timeoutOption(Effect.raceFirst(queue.nextIdle, supervisor.scansEnd), updateMillis);
    return yield* look(request);
  });

  /** An owner that is about to leave would let a cancelled link go on at put.io until the next one runs. */
  const cleanUpBeforeLeaving = Effect.gen(function* () {
    if (role === "app" || role === "daemon" || !(yield* (yield* DownloadRecords).hasLeftovers)) return;
    yield* Effect.andThen(knownAccount(session), cleanUpNow);
  }).pipe(
    Effect.timeout("10 seconds"),
    Effect.ignore,
    Effect.provideContext(yield* Effect.context<CleanUpNeeds>()),
  );

  const control = (act: Controls["Service"]["pause"]) => (request: EngineRequest<"queue.pause">) =>
    Effect.map(act(request), (changed) => ({ changed }));

  return {
    ...(yield* sheetHandlers),
    status: () => reporter.status,
    "queue.add": add,
    "queue.download": download,
    "queue.send": send,
    "queue.follow": follow,
    "queue.pause": control(controls.pause),
    "queue.resume": control(controls.resume),
    "queue.retry": control(controls.retry),
    "queue.cancel": control((selection) => Effect.tap(controls.cancel(selection), cleanUpBeforeLeaving)),
    "queue.retryHeld": () => Effect.map(controls.retryHeld, (changed) => ({ changed })),
    "queue.sendFirst": ({ id }) => Effect.as(jobs.sendFirst(id), {}),
    "queue.clearFinished": () => Effect.map(jobs.clearFinished, (changed) => ({ changed })),
    "queue.wake": () =>
      Effect.as(
        Effect.map(controls.wake, () => supervisor.request("full-pass")),
        {},
      ),
    "jobs.export": (request) =>
      Effect.map(queries.pageById(request), (page) => ({ jobs: page.map(progress.ofJob) })),
    "jobs.list": (request) =>
      Effect.map(queries.page(request), (page) => ({
        jobs: page.jobs.map(progress.ofJob),
        total: page.total,
      })),
  };
});
