import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { Cause, type Effect, Exit } from "effect";
import type { Emulator } from "../../src/emulator/index.ts";
import type { EngineChannel, EngineRequest } from "../../src/shared/channels.ts";
import type { TestClock } from "../support/clock.ts";
import { localPlace } from "./disks/local-place.ts";
import type { Traits } from "./disks/traits.ts";
import { makeVolume } from "./disks/volume.ts";
import type { Journal } from "./journal.ts";
import { openLine } from "./line.ts";
import { remoteRoot } from "./places.ts";
import { ioLanded, makeProcess } from "./process.ts";
import type { Stepper } from "./stepper.ts";

interface Parts {
  clock: TestClock;
  emulator: Emulator;
  stepper: Stepper;
  journal: Journal;
  /** How many rows the engine plans at a time. */
  pageSize: number;
}

export type Computer = Awaited<ReturnType<typeof startComputer>>;

/** A home, a folder, and an engine that is started again after each crash. */
export async function startComputer(
  name: string,
  root: string,
  traits: Traits,
  { clock, emulator, stepper, journal, pageSize }: Parts,
) {
  const [home, folder] = [join(root, name, "home"), join(root, name, remoteRoot)];
  mkdirSync(home, { recursive: true });
  const volume = makeVolume(folder, traits, clock);
  for (const trait of traits) journal.count(`disk ${trait}`, name);
  const line = openLine(emulator);
  const url = `http://127.0.0.1:${line.port}`;
  const env = {
    PUTIO_API_URL: url,
    PUTIO_UPLOAD_URL: url,
    PUTIO_SOCKET_URL: emulator.socketUrl,
    PUTAWAY_HOME: home,
    PUTAWAY_KEYCHAIN: "off",
  };

  /** Null if the engine died first. */
  async function finish<A, E>(effect: Effect.Effect<A, E>) {
    const fiber = life.fork(effect);
    if (!fiber.pollUnsafe()) await ioLanded();
    while (!fiber.pollUnsafe() && !life.isDead()) if (!(await stepper.step())) await stepper.wait();
    return life.isDead() ? null : (fiber.pollUnsafe() ?? null);
  }

  function answerIn<A, E>(exit: Exit.Exit<A, E> | null) {
    if (exit && Exit.isSuccess(exit)) return exit.value;
    throw new Error(`The engine did not answer: ${exit ? Cause.pretty(exit.cause) : "it died"}`);
  }

  async function restart() {
    journal.count("crash", name);
    await life.reap();
    await stepper.flush(host);
    line.cut();
    await ioLanded();
    life = makeProcess(clock, volume, env, journal.note, pageSize);
    ask = answerIn(await finish(life.start));
  }

  let life = makeProcess(clock, volume, env, journal.note, pageSize);
  const host = { name, address: `:${line.port}`, process: () => life, restart };
  stepper.hosts.push(host);
  let ask = answerIn(await finish(life.start));

  return {
    name,
    folder,
    volume,
    place: localPlace(name, volume),
    /** Null if the engine refused, or died before it answered. */
    async tryTo<C extends EngineChannel>(channel: C, request: EngineRequest<C>) {
      if (life.isDead()) await restart();
      const exit = await finish(ask(channel, request));
      await ioLanded();
      return exit && Exit.isSuccess(exit) ? exit.value : null;
    },
    ask: async <C extends EngineChannel>(channel: C, request: EngineRequest<C>) =>
      answerIn(await finish(ask(channel, request))),
    killAfter: (operations: number) => life.killAfter(operations),
    close: line.close,
  };
}
