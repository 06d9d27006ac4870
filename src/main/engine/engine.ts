import { Effect, Layer, type Scope } from "effect";
import { engineChannels, type Update } from "../../shared/channels.ts";
import { type Answer, answerCalls } from "../../shared/envelope.ts";
import type { Refusal } from "../../shared/problem.ts";
import { Batches } from "../ledger/batches.ts";
import { Database } from "../ledger/database.ts";
import { Session } from "../putio/session.ts";
import { SettingsStore } from "../settings/settings-store.ts";
import { Supervisor } from "../sync/pairs/supervisor.ts";
import { followLinks } from "../transfers/links/follower.ts";
import { cleanUpCancelled } from "../transfers/queue/clean-up.ts";
import { Controls } from "../transfers/queue/controls.ts";
import { Queue } from "../transfers/queue/queue.ts";
import { prepareFolders } from "../transfers/upload/look-ahead.ts";
import { fileHandlers } from "./file-handlers.ts";
import { folderHandlers } from "./folder-handlers.ts";
import { historyHandlers } from "./history-handlers.ts";
import { EngineOptions } from "./options.ts";
import { queueHandlers } from "./queue-handlers.ts";
import { refuseOnError } from "./refuse.ts";
import { Reporter } from "./reporter.ts";
import { servicesFor } from "./services.ts";
import { sessionHandlers } from "./session-handlers.ts";
import { settingsHandlers } from "./settings-handlers.ts";
import { transferHandlers } from "./transfer-handlers.ts";

/** The engine as its callers see it: the channel map, and one stream of updates. */
export interface Engine {
  answer(call: unknown): Effect.Effect<Answer>;
  publish(send: (update: Update) => Effect.Effect<void>): Effect.Effect<never>;
}

/** A bug in a loop is logged and the loop begun again. Otherwise the queue would stall in silence. */
const keepAlive = <R>(loop: Effect.Effect<never, never, R>) =>
  Effect.forkScoped(
    Effect.forever(
      Effect.catchDefect(loop, (defect) =>
        Effect.andThen(Effect.logError("A loop failed", defect), Effect.sleep(5000)),
      ),
    ),
  );

const startLoops = Effect.gen(function* () {
  const { role, oldestBatch, rehearsal, pairsMayBegin } = yield* EngineOptions;
  if (role === "command") return;
  const oldest =
    role === "upload" ? (oldestBatch ?? (yield* (yield* Batches).nextId)) : Number.MIN_SAFE_INTEGER;
  yield* keepAlive((yield* Session).keepIdentified);
  yield* keepAlive((yield* SettingsStore).followEdits);
  if (role !== "upload") {
    const supervisor = yield* Supervisor;
    yield* supervisor.clearLastRun;
    yield* (yield* Queue).revive;
    if (role === "pass") yield* (yield* Controls).lookAtLinks;
    else yield* keepAlive(followLinks);
    const runPairs = supervisor.run({ watches: role !== "pass" });
    yield* keepAlive(pairsMayBegin ? pairsMayBegin.whenOpen(runPairs) : runPairs);
  }
  yield* keepAlive((yield* Queue).run(oldest));
  if (!rehearsal) yield* keepAlive(prepareFolders(oldest));
  yield* keepAlive(cleanUpCancelled);
});

/** A pair that is about to make its first pass must not read as one that nothing syncs. */
const withPairsStarting = ({ status, ...update }: Update): Update => ({
  ...update,
  status: {
    ...status,
    folders: status.folders.map((pair) => (pair.state === "waiting" ? { ...pair, state: "scanning" } : pair)),
  },
});

const assemble = Effect.gen(function* () {
  const { setAsideAs } = yield* Database;
  if (setAsideAs) yield* Effect.logError(`The ledger was damaged and is kept as ${setAsideAs}`);
  const handlers = {
    ...(yield* queueHandlers),
    ...(yield* sessionHandlers),
    ...(yield* settingsHandlers),
    ...(yield* folderHandlers),
    ...(yield* historyHandlers),
    ...(yield* transferHandlers),
    ...(yield* fileHandlers),
  };
  yield* startLoops;
  const [reporter, { pairsMayBegin }] = [yield* Reporter, yield* EngineOptions];
  const publish: Engine["publish"] = (send) =>
    reporter.publish((update) =>
      send(pairsMayBegin?.isOpen() === false ? withPairsStarting(update) : update),
    );
  return { answer: answerCalls(engineChannels, handlers, refuseOnError), publish };
});

/** Runs until the scope closes. The caller owns the home, unless this is a rehearsal. */
export const startEngine = (options: EngineOptions["Service"]): Effect.Effect<Engine, Refusal, Scope.Scope> =>
  refuseOnError(
    Effect.flatMap(Layer.build(servicesFor(options)), (services) => Effect.provide(assemble, services)),
  );
