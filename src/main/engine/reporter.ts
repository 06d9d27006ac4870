import { existsSync } from "node:fs";
import { Context, Effect, Layer } from "effect";
import type { Update } from "../../shared/channels.ts";
import type { Status } from "../../shared/status.ts";
import { Batches } from "../ledger/batches.ts";
import { Database } from "../ledger/database.ts";
import { type LedgerError, ledgerWasSetAside, localizeLedgerError } from "../ledger/errors.ts";
import { Flags } from "../ledger/flags.ts";
import { HeldJobs } from "../ledger/held-jobs.ts";
import { JobQueries } from "../ledger/job-queries.ts";
import { toJob } from "../ledger/job-record.ts";
import { Jobs } from "../ledger/jobs.ts";
import { Gate } from "../putio/gate.ts";
import { Session } from "../putio/session.ts";
import { SettingsStore } from "../settings/settings-store.ts";
import { Supervisor } from "../sync/pairs/supervisor.ts";
import { Changes } from "../system/changes.ts";
import { Meter } from "../transfers/queue/meter.ts";
import { watchBatches } from "./batch-watch.ts";
import { EngineOptions } from "./options.ts";
import { Progress } from "./progress.ts";
import { Sends } from "./sends.ts";
import { SignIn } from "./sign-in.ts";

export const updateMillis = 100;
const jobsPerUpdate = 100;

/** Tells the outside what the engine is doing. */
export class Reporter extends Context.Service<
  Reporter,
  {
    readonly status: Effect.Effect<Status, LedgerError>;
    /** Sends the state now and after each change, at most ten times a second. An idle engine runs no timer. */
    publish(send: (update: Update) => Effect.Effect<void>): Effect.Effect<never>;
  }
>()("putaway/Reporter") {
  static readonly layer: Layer.Layer<
    Reporter,
    never,
    | EngineOptions
    | Database
    | Jobs
    | JobQueries
    | Batches
    | Flags
    | Session
    | SignIn
    | Sends
    | Gate
    | Meter
    | Progress
    | HeldJobs
    | SettingsStore
    | Supervisor
    | Changes
  > = Layer.effect(Reporter, Effect.suspend(makeReporter));
}

function makeReporter() {
  return Effect.gen(function* () {
    const { role } = yield* EngineOptions;
    const database = yield* Database;
    const jobs = yield* Jobs;
    const queries = yield* JobQueries;
    const batches = yield* Batches;
    const flags = yield* Flags;
    const session = yield* Session;
    const signIn = yield* SignIn;
    const sends = yield* Sends;
    const gate = yield* Gate;
    const meter = yield* Meter;
    const progress = yield* Progress;
    const held = yield* HeldJobs;
    const settings = yield* SettingsStore;
    const changes = yield* Changes;
    const supervisor = yield* Supervisor;

    const status = Effect.gen(function* (): Effect.fn.Return<Status, LedgerError> {
      // In this order, so that a walk that ends in between cannot look like an empty queue.
      const walking = yield* batches.hasUnread();
      const folders = yield* supervisor.statuses;
      const totals = yield* queries.totals();
      const trouble = database.trouble();
      const paused = yield* flags.has("paused");
      // The meter looks back some seconds, so it still has a speed when nothing moves any more.
      const isMoving =
        totals.active.files > 0 || (totals.queued.files > 0 && !paused && gate.state().state === "open");
      return {
        owner: role,
        session: session.state(),
        tokenPlace: signIn.tokenPlace(),
        gate: gate.state(),
        paused,
        walking,
        totals,
        folders,
        progress: yield* progress.ofQueue(totals),
        bytesPerSecond: isMoving ? meter.bytesPerSecond() : 0,
        shortages: yield* progress.shortages(totals),
        problems: [trouble && localizeLedgerError(trouble), settings.problem(), signIn.problem()].filter(
          (problem) => problem !== null,
        ),
        notices: database.setAside.filter((file) => existsSync(file)).map(ledgerWasSetAside),
      };
    });

    const publish = Effect.fnUntraced(function* (send: (update: Update) => Effect.Effect<void>) {
      const nextChange = yield* changes.subscribe;
      let sentRevision = jobs.revision();
      const finishedBatches = watchBatches({ batches, queries, held, progress }, sends.gathering);

      const sendUpdate = Effect.gen(function* () {
        const revision = jobs.revision();
        const running = yield* queries.running();
        const records = [...(yield* queries.latestSince(sentRevision, jobsPerUpdate)), ...running];
        const latest = new Map(records.map((record) => [record.id, progress.ofJob(record)]));
        const update = {
          finishedBatches: yield* finishedBatches,
          endedLinks: (yield* queries.linksEndedSince(sentRevision))
            .filter((link) => link.revision <= revision)
            .map(toJob),
          status: yield* status,
          settings: settings.current(),
          jobs: [...latest.values()],
          groups: yield* progress.ofGroups(new Set(running.flatMap(({ groupId }) => groupId ?? []))),
          revision,
        };
        sentRevision = revision;
        yield* send(update);
        return update.status.totals.active.files > 0 || update.status.bytesPerSecond > 0;
      });

      for (;;) {
        const isMoving = yield* Effect.orElseSucceed(sendUpdate, () => false);
        yield* Effect.sleep(updateMillis);
        if (!isMoving) yield* nextChange;
      }
    }, Effect.scoped);

    return Reporter.of({ status, publish });
  });
}
