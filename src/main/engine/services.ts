import { Layer, Result } from "effect";
import type { Refusal } from "../../shared/problem.ts";
import { parseSize } from "../../shared/size.ts";
import { limitAt } from "../../shared/timetable.ts";
import { Batches } from "../ledger/batches.ts";
import { Database } from "../ledger/database.ts";
import { DownloadRecords } from "../ledger/download-records.ts";
import type { LedgerError } from "../ledger/errors.ts";
import { Flags } from "../ledger/flags.ts";
import { Groups } from "../ledger/groups.ts";
import { HeldJobs } from "../ledger/held-jobs.ts";
import { History } from "../ledger/history.ts";
import { JobQueries } from "../ledger/job-queries.ts";
import { Jobs } from "../ledger/jobs.ts";
import { Links } from "../ledger/links.ts";
import { ledgerFileIn } from "../ledger/open.ts";
import { PairStates } from "../ledger/pair-states.ts";
import { Receipts } from "../ledger/receipts.ts";
import { SyncJobs } from "../ledger/sync-jobs.ts";
import { Undos } from "../ledger/undos.ts";
import { AccountListing } from "../putio/account-listing.ts";
import { Accounts } from "../putio/accounts.ts";
import { ChangeSocket } from "../putio/change-socket.ts";
import { Client } from "../putio/client.ts";
import { Credentials } from "../putio/credentials.ts";
import { Downloads } from "../putio/downloads.ts";
import { Endpoints, endpointsOf } from "../putio/endpoints.ts";
import { Files } from "../putio/files.ts";
import { Gate } from "../putio/gate.ts";
import { Session } from "../putio/session.ts";
import { RemoteTransfers } from "../putio/transfers.ts";
import { Transport } from "../putio/transport.ts";
import { RemoteTrash } from "../putio/trash.ts";
import { Tus } from "../putio/tus.ts";
import { Remote } from "../remote/remote.ts";
import { SettingsStore } from "../settings/settings-store.ts";
import { TokenStore } from "../settings/token-store.ts";
import { ActivePairs } from "../sync/pairs/active-pair.ts";
import { PairList } from "../sync/pairs/pair-list.ts";
import { Supervisor } from "../sync/pairs/supervisor.ts";
import { Changes } from "../system/changes.ts";
import { type Environment, Home, homeOf } from "../system/home.ts";
import { Downloader } from "../transfers/download/downloader.ts";
import { Controls } from "../transfers/queue/controls.ts";
import { Meter } from "../transfers/queue/meter.ts";
import { Queue } from "../transfers/queue/queue.ts";
import { Runner } from "../transfers/queue/runner.ts";
import { Streams } from "../transfers/queue/streams.ts";
import { Tuning } from "../transfers/queue/tuning.ts";
import { Turns } from "../transfers/queue/turns.ts";
import { ReservedNames } from "../transfers/upload/placement.ts";
import { Quota } from "../transfers/upload/quota.ts";
import { EngineOptions } from "./options.ts";
import { Progress } from "./progress.ts";
import { Reporter } from "./reporter.ts";
import { Sends } from "./sends.ts";
import { SignIn } from "./sign-in.ts";
import { workersLayer } from "./workers.ts";

// Each pipeline reads from the top down: a layer may use those below it.

const putio = (env: Environment) =>
  Layer.mergeAll(
    Session.layer,
    Files.layer,
    RemoteTrash.layer,
    Tus.layer,
    RemoteTransfers.layer,
    Downloads.layer,
    AccountListing.layer,
    ChangeSocket.layer,
  ).pipe(
    Layer.provideMerge(Accounts.layer),
    Layer.provideMerge(Client.layer),
    Layer.provideMerge(Layer.mergeAll(Gate.layer, Credentials.layer)),
    Layer.provideMerge(Layer.mergeAll(Transport.layer, Layer.effect(Endpoints, endpointsOf(env)))),
  );

const ledger = (file: string) =>
  Layer.mergeAll(
    Jobs.layer,
    JobQueries.layer,
    Groups.layer,
    HeldJobs.layer,
    Batches.layer,
    Flags.layer,
    Receipts.layer,
    PairStates.layer,
    SyncJobs.layer,
    History.layer,
    Undos.layer,
    Links.layer,
    DownloadRecords.layer,
  ).pipe(Layer.provideMerge(Database.layer(file)));

const tuning = Layer.effect(
  Tuning,
  SettingsStore.useSync(({ current }) => ({
    concurrency: () => current().concurrency,
    uploadLimit: (now: number) => limitAt(current(), "uploadLimit", now),
    downloadLimit: (now: number) => limitAt(current(), "downloadLimit", now),
    settleMillis: () => current().settleSeconds * 1000,
    programMillis: () => current().onCompleteMinutes * 60_000,
    historyBytes: () => Result.getOrElse(parseSize(String(current().historyLimit)), () => 0),
  })),
);

const pairList = Layer.effect(
  PairList,
  SettingsStore.useSync(({ current }) => ({ current: () => current().folders })),
);

const work = (rehearsal: boolean) =>
  Supervisor.layer.pipe(
    Layer.provideMerge(Controls.layer),
    Layer.provideMerge(Queue.layer),
    Layer.provideMerge(Runner.layer),
    Layer.provideMerge(workersLayer({ rehearsal })),
    Layer.provideMerge(
      Layer.mergeAll(
        ActivePairs.layer,
        Downloader.layer,
        Streams.layer,
        ReservedNames.layer,
        Turns.layer,
        pairList,
      ),
    ),
    Layer.provideMerge(Layer.mergeAll(Remote.layer, Quota.layer, Meter.layer, tuning)),
  );

function wire(options: EngineOptions["Service"]) {
  const { env, rehearsal = false } = options;
  const home = homeOf(env);
  return Reporter.layer.pipe(
    Layer.provideMerge(Layer.mergeAll(Sends.layer, Progress.layer)),
    Layer.provideMerge(Layer.mergeAll(SignIn.layer, work(rehearsal))),
    Layer.provideMerge(ledger(rehearsal ? "" : ledgerFileIn(home.data))),
    Layer.provideMerge(Layer.mergeAll(putio(env), SettingsStore.layer, TokenStore.layer(env))),
    Layer.provideMerge(
      Layer.mergeAll(Changes.layer, Layer.succeed(Home, home), Layer.succeed(EngineOptions, options)),
    ),
  );
}

export type Services = Layer.Success<ReturnType<typeof wire>>;

/** The one root that every service is wired in. */
export const servicesFor: (
  options: EngineOptions["Service"],
) => Layer.Layer<Services, Refusal | LedgerError> = wire;

const wireRemote = (env: Environment) =>
  SignIn.layer.pipe(
    Layer.provideMerge(Layer.mergeAll(putio(env), TokenStore.layer(env))),
    Layer.provide(
      Layer.mergeAll(
        Changes.layer,
        Layer.succeed(Home, homeOf(env)),
        Layer.succeed(EngineOptions, { role: "command", env }),
      ),
    ),
  );

export type RemoteServices = Layer.Success<ReturnType<typeof wireRemote>>;

/** put.io alone, with no ledger: it works beside an owner, and when the ledger does not. */
export const remoteServicesFor: (env: Environment) => Layer.Layer<RemoteServices, Refusal> = wireRemote;
