import { mkdirSync, mkdtempSync, realpathSync, utimesSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Clock, Effect, Exit, Logger, Scope } from "effect";
import { expect, onTestFinished } from "vitest";
import { type EmulatorOptions, startEmulator } from "../../src/emulator/index.ts";
import { Disk, realDisk } from "../../src/main/disk/disk.ts";
import { startEngine } from "../../src/main/engine/engine.ts";
import { PageSize } from "../../src/main/ledger/sync-trees.ts";
import { type EngineChannel, type EngineRequest, engineChannels } from "../../src/shared/channels.ts";
import { askThrough } from "../../src/shared/envelope.ts";
import type { Role, Status } from "../../src/shared/status.ts";
import { sumOf, underWay } from "../../src/shared/transfer.ts";
import { makeTestClock, type TestClock, until } from "./clock.ts";
import { moveToStandInTrash } from "./trash-stand-in.mjs";

export type Harness = Awaited<ReturnType<typeof startHarness>>;

/** The real disk, less the programs that it would start for each test on Windows and macOS. */
export const testDisk: Disk =
  process.platform === "linux" ? realDisk : { ...realDisk, trash: moveToStandInTrash, hide: async () => {} };

/** Runs effects on the test clock, without a log. */
export const runOn =
  (clock: TestClock, disk: Disk = testDisk) =>
  <A, E>(effect: Effect.Effect<A, E>) =>
    Effect.runPromise(
      effect.pipe(
        Effect.provideService(Clock.Clock, clock.service),
        Effect.provideService(Disk, disk),
        Effect.provide(Logger.layer([])),
      ),
    );

/** A folder that goes when the test ends. */
export function scratchFolder() {
  const folder = realpathSync.native(mkdtempSync(join(tmpdir(), "putaway-")));
  onTestFinished(() => rm(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

const isStopped = ({ paused, session }: Status) =>
  paused || session.state === "signed-out" || session.state === "rejected";

/** Whether the engine has work that needs no timer. */
function isWorking(status: Status) {
  const { totals, gate, session, walking } = status;
  if (gate.state === "open" && status.folders.some(({ state }) => state === "scanning")) return true;
  if (walking || gate.state === "rate-limited") return walking;
  const mayStart = gate.state === "open" && session.state === "signed-in" && !isStopped(status);
  return totals.active.files > 0 || (mayStart && totals.queued.files > 0);
}

/** Just after a start, pairs wait for the account to be known. */
const isAboutToRun = ({ gate, session }: Status) =>
  gate.state === "open" && (session.state !== "checking" || session.problem === null);

const isAtRest = (status: Status) =>
  isStopped(status) ||
  (sumOf(status.totals, underWay) === 0 &&
    !(isAboutToRun(status) && status.folders.some(({ state }) => state === "waiting")) &&
    !status.folders.some(({ state }) => ["scanning", "syncing", "settling"].includes(state)));

/** The real engine and the emulator on one test clock, in a throwaway home. Closed when the test ends. */
export async function startHarness(
  options: EmulatorOptions & {
    env?: Record<string, string>;
    role?: Role;
    disk?: Partial<Disk>;
    pageSize?: number;
  } = {},
) {
  const root = scratchFolder();
  const clock = makeTestClock();
  const run = runOn(clock, { ...testDisk, ...options.disk });
  const emulator = await startEmulator({ now: clock.now, ...options });
  const home = join(root, "home");
  mkdirSync(home);
  const env = { ...emulator.env, PUTAWAY_HOME: home, PUTAWAY_KEYCHAIN: "off", ...options.env };

  async function start() {
    const scope = Scope.makeUnsafe();
    const starting = Scope.provide(startEngine({ role: options.role ?? "daemon", env }), scope);
    const { answer } = await run(
      options.pageSize ? Effect.provideService(starting, PageSize, options.pageSize) : starting,
    );
    return { ask: askThrough(engineChannels, answer), stop: () => run(Scope.close(scope, Exit.void)) };
  }
  let engine = await start();
  onTestFinished(async () => {
    await engine.stop();
    await emulator.close();
    expect(emulator.violations).toEqual([]);
  });

  const ask = <C extends EngineChannel>(channel: C, request: EngineRequest<C>) =>
    run(engine.ask(channel, request));
  const status = () => ask("status", {});
  const jobs = async () =>
    (await ask("jobs.list", { filter: "all", search: "", offset: 0, limit: 500 })).jobs;
  const path = (name = "") => join(root, "local", name);

  /** Returns once only a timer could make anything happen. Leaves the clock alone. */
  async function idle() {
    let quietTurns = 0;
    // One turn commits the ledger and another wakes the loops, so a single quiet look proves nothing.
    let seen = await status();
    await until(async () => {
      seen = await status();
      quietTurns = isWorking(seen) || clock.openRequests() > 0 ? 0 : quietTurns + 1;
      return quietTurns > 5;
    }, jobs);
    return seen;
  }

  /**
   * Drives the clock past waits until nothing more will happen unaided, or `isThere`. It never moves while
   * a request is open, so a test of a stall or a speed limit moves it by hand.
   */
  async function settle(isThere: (status: Status) => boolean = isAtRest) {
    // The status that met the condition: a watcher's late event could already show in a second look.
    let seen = await status();
    await until(
      async () => {
        seen = await idle();
        return isThere(seen) || clock.next();
      },
      async () => [seen.folders, await jobs()],
    );
    return seen;
  }

  /** Sends paths below the local folder, to put.io's root unless told otherwise. */
  const send = (names: string[], request: Omit<EngineRequest<"queue.add">, "paths"> = {}) =>
    ask("queue.add", { to: "", ...request, paths: names.map((name) => path(name)) });

  await idle();
  return {
    emulator,
    account: emulator.account,
    clock,
    home,
    /** Read at each start. */
    env,
    ask,
    status,
    jobs,
    path,
    idle,
    settle,
    send,
    upload: (...request: Parameters<typeof send>) => send(...request).then(() => settle()),
    /** Writes a local file, by default one that stopped changing an hour ago. */
    write(name: string, data: string | Uint8Array, ageMillis = 3_600_000) {
      const modified = new Date(clock.now() - ageMillis);
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), data);
      utimesSync(path(name), modified, modified);
    },
    /** Every file on put.io as [path, text], duplicates included. */
    remote: () =>
      emulator.account.files().map((file) => [file.path, String(emulator.account.read(file.path))]),
    count: (method: string, prefix: string) =>
      emulator.requests.filter((request) => request.method === method && request.path.startsWith(prefix))
        .length,
    /** Stops the engine as Ctrl-C would, and starts another on the same home. */
    async restart(whileDown?: () => unknown) {
      await engine.stop();
      await whileDown?.();
      engine = await start();
    },
  };
}
