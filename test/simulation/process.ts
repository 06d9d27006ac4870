import { unwatchFile } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { Clock, Context, Effect, Logger, Scheduler, Scope } from "effect";
import { Disk } from "../../src/main/disk/disk.ts";
import { startEngine } from "../../src/main/engine/engine.ts";
import { PageSize } from "../../src/main/ledger/sync-trees.ts";
import { engineChannels } from "../../src/shared/channels.ts";
import { askThrough } from "../../src/shared/envelope.ts";
import type { TestClock } from "../support/clock.ts";
import { playedDisk } from "./disks/played-disk.ts";
import type { Volume } from "./disks/volume.ts";

/** The ledger connections of the process that took the latest step. */
let running: Set<Database.Database> | undefined;
const { pragma } = Database.prototype;
Database.prototype.pragma = function (this: Database.Database, ...request) {
  running?.add(this);
  return pragma.apply(this, request);
};

const isUnderWay = (resource: string) => /Req/.test(resource);

/** Returns once no call to the system is under way, and what was written to a connection has been read. */
export async function ioLanded() {
  do await new Promise(setImmediate);
  while (process.getActiveResourcesInfo().some(isUnderWay));
}

export type Process = ReturnType<typeof makeProcess>;

/**
 * One life of the engine, run in steps. A fiber whose I/O has landed waits in `ready` until it is picked, so the
 * seed decides every race. After `killAfter` operations no fiber ever runs again, finalizers included.
 */
export function makeProcess(
  clock: TestClock,
  volume: Volume,
  env: Record<string, string>,
  log: (line: string) => void,
  pageSize: number,
) {
  const ready: { fiber: number; resume(): void }[] = [];
  // What the system would close for a killed process.
  const connections = new Set<Database.Database>();
  const disk = playedDisk(volume);
  let operationsLeft = Number.POSITIVE_INFINITY;
  let isInStep = false;
  let latestFiber = 0;
  const settingsFile = join(env.PUTAWAY_HOME ?? "", "settings.json");
  const isDead = () => operationsLeft <= 0;

  const scheduler: Scheduler.Scheduler = {
    executionMode: "async",
    shouldYield(fiber) {
      latestFiber = fiber.id;
      return !isInStep || --operationsLeft <= 0;
    },
    makeDispatcher: () => ({
      scheduleTask(resume) {
        if (!isDead()) ready.push({ fiber: latestFiber, resume });
      },
      flush() {},
    }),
  };
  const services = Context.make(Clock.Clock, clock.service).pipe(
    Context.add(Disk, disk),
    Context.add(PageSize, pageSize),
    Context.add(Scheduler.Scheduler, scheduler),
    Context.add(Logger.CurrentLoggers, new Set([Logger.make(({ message }) => log(`log: ${message}`))])),
  );

  /** Closing rolls back what is not committed, so it must come before the event loop turns. */
  function closeLedger() {
    for (const connection of connections) connection.close();
    connections.clear();
  }

  function step<A>(work: () => A) {
    running = connections;
    isInStep = true;
    const result = work();
    isInStep = false;
    // That watch polls in real time, which a replay cannot repeat.
    unwatchFile(settingsFile);
    if (isDead()) closeLedger();
    return result;
  }

  return {
    isDead,
    readyCount: () => (isDead() ? 0 : ready.length),
    /** In the order of the fibers' birth, which does not depend on which call landed first. */
    resume: (index: number) =>
      step(() =>
        ready
          .sort((a, b) => a.fiber - b.fiber)
          .splice(index, 1)[0]
          ?.resume(),
      ),
    fork: <A, E>(effect: Effect.Effect<A, E>) => step(() => Effect.runForkWith(services)(effect)),
    start: Effect.map(Scope.provide(startEngine({ role: "pass", env }), Scope.makeUnsafe()), ({ answer }) =>
      askThrough(engineChannels, answer),
    ),
    killAfter(operations: number) {
      operationsLeft = Math.min(operationsLeft, operations);
    },
    spare() {
      operationsLeft = Number.POSITIVE_INFINITY;
    },
    /** Ends it now if it still runs, and releases what it held. */
    async reap() {
      operationsLeft = 0;
      closeLedger();
      await ioLanded();
      await disk.closeAll();
    },
  };
}
