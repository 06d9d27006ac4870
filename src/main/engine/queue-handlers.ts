import { isAbsolute, resolve } from "node:path";
import { Effect } from "effect";
import { type EngineRequest, maxPageSize } from "../../shared/channels.ts";
import { isPairPending } from "../../shared/pair-wording.ts";
import { refusal } from "../../shared/problem.ts";
import { sumOf, unfinished } from "../../shared/transfer.ts";
import { Batches } from "../ledger/batches.ts";
import { JobQueries } from "../ledger/job-queries.ts";
import { Jobs } from "../ledger/jobs.ts";
import { Session } from "../putio/session.ts";
import { SettingsStore } from "../settings/settings-store.ts";
import { Supervisor } from "../sync/pairs/supervisor.ts";
import { Changes } from "../system/changes.ts";
import { Controls } from "../transfers/queue/controls.ts";
import { Meter } from "../transfers/queue/meter.ts";
import { Queue } from "../transfers/queue/queue.ts";
import { type HandlersOf, tidyRemote } from "./handlers.ts";
import { EngineOptions } from "./options.ts";
import { Reporter, updateMillis } from "./reporter.ts";
import { Sends } from "./sends.ts";

export const queueHandlers: Effect.Effect<
  HandlersOf<"status" | `queue.${string}` | `jobs.${string}`>,
  never,
  | Batches
  | Jobs
  | JobQueries
  | Session
  | SettingsStore
  | Changes
  | Controls
  | Meter
  | Queue
  | Reporter
  | Sends
  | Supervisor
  | EngineOptions
> = Effect.gen(function* () {
  const batches = yield* Batches;
  const jobs = yield* Jobs;
  const queries = yield* JobQueries;
  const session = yield* Session;
  const settings = yield* SettingsStore;
  const changes = yield* Changes;
  const controls = yield* Controls;
  const meter = yield* Meter;
  const queue = yield* Queue;
  const reporter = yield* Reporter;
  const sends = yield* Sends;
  const supervisor = yield* Supervisor;
  const { role } = yield* EngineOptions;
  const startRevision = jobs.revision();

  const prepare = Effect.fnUntraced(function* (request: EngineRequest<"queue.add">) {
    const unusable = request.paths.find((path) => !isAbsolute(path) || path.includes("\0"));
    if (unusable !== undefined)
      return yield* refusal("usage", `"${unusable}" is not a full path.`, "Give the path from the root.");
    const { defaultFolder, onConflict } = settings.current();

    changes.personAsked();
    if (sumOf(yield* queries.totals(), unfinished) === 0) meter.reset();
    return {
      accountId: session.account()?.userId ?? null,
      paths: [...request.paths.map((path) => resolve(path)), ...(request.links ?? [])],
      remoteFolder: tidyRemote(request.to ?? defaultFolder),
      onConflict: request.onConflict ?? onConflict,
      concurrency: request.concurrency ?? null,
      bytesPerSecond: request.bytesPerSecond ?? null,
    };
  });

  const add = Effect.fnUntraced(function* (request: EngineRequest<"queue.add">) {
    const batch = yield* prepare(request);
    const revision = jobs.revision();
    return { batchId: yield* batches.add(batch), to: batch.remoteFolder, revision };
  });

  const send = Effect.fnUntraced(function* (request: EngineRequest<"queue.send">) {
    const batch = yield* prepare(request);
    return { batchId: yield* sends.add(batch, request.launch), to: batch.remoteFolder };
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
      active: (yield* queries.running(batchId)).map(reporter.view),
      changed: changed.map(reporter.view),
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

  const control = (act: Controls["Service"]["pause"]) => (request: EngineRequest<"queue.pause">) =>
    Effect.map(act(request.ids), (changed) => ({ changed }));

  return {
    status: () => reporter.status,
    "queue.add": add,
    "queue.send": send,
    "queue.follow": follow,
    "queue.pause": control(controls.pause),
    "queue.resume": control(controls.resume),
    "queue.retry": control(controls.retry),
    "queue.cancel": control(controls.cancel),
    "queue.sendFirst": ({ id }) => Effect.as(jobs.sendFirst(id), {}),
    "queue.clearFinished": () => Effect.map(jobs.clearFinished, (changed) => ({ changed })),
    "queue.wake": () =>
      Effect.as(
        Effect.map(controls.wake, () => supervisor.request("full-pass")),
        {},
      ),
    "jobs.export": (request) =>
      Effect.map(queries.pageById(request), (page) => ({ jobs: page.map(reporter.view) })),
    "jobs.list": (request) =>
      Effect.map(queries.page(request), (page) => ({
        jobs: page.jobs.map(reporter.view),
        total: page.total,
      })),
  };
});
