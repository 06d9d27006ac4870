import { startEmulator } from "../../src/emulator/index.ts";
import type { Status } from "../../src/shared/status.ts";
import { sumOf, underWay } from "../../src/shared/transfer.ts";
import { makeTestClock } from "../support/clock.ts";
import { isSending, type Mode } from "./checks.ts";
import { type Computer, startComputer } from "./computer.ts";
import { makeDice } from "./dice.ts";
import type { Journal } from "./journal.ts";
import { drawBehaviour } from "./network.ts";
import { remotePlace } from "./places.ts";
import { watchRaces } from "./races.ts";
import { makeStepper } from "./stepper.ts";
import { makeUser } from "./user/user.ts";

const otherModes: Mode[] = ["backup", "mirror", "download", "keep-both", "replace", "skip"];

export const isAtRest = ({ totals, folders, gate, session, walking }: Status) =>
  gate.state === "open" &&
  session.state !== "checking" &&
  !walking &&
  sumOf(totals, underWay) === 0 &&
  !folders.some(({ state }) => ["waiting", "scanning", "syncing", "settling"].includes(state));

export type World = Awaited<ReturnType<typeof makeWorld>>;

/** One seed's put.io, computers and user. */
export async function makeWorld(seed: number, root: string, journal: Journal) {
  const dice = makeDice(seed, "story");
  const mode = dice.chance(0.55) ? "two-way" : dice.pick(otherModes);
  const behaviour = drawBehaviour(makeDice(seed, "behaviour"));
  journal.count(`mode ${mode}`, JSON.stringify(behaviour));
  const clock = makeTestClock(Date.UTC(2026, 0, 15, 12));
  const emulator = await startEmulator({ now: clock.now, behaviour, trashEnabled: dice.chance(0.9) });
  const stepper = makeStepper(clock, emulator, makeDice(seed, "steps"), journal);
  const start = (name: string) => startComputer(name, root, { clock, emulator, stepper, journal });
  const computers: [Computer, ...Computer[]] = [await start("A")];
  if (mode === "two-way" && dice.chance(0.3)) {
    journal.count("second computer");
    computers.push(await start("B"));
  }
  const remote = remotePlace(emulator.account);
  const user = makeUser({ dice: makeDice(seed, "user"), clock, journal, remote });
  stepper.observers.add(user.undos.observe);

  return {
    dice,
    mode,
    journal,
    clock,
    emulator,
    stepper,
    computers,
    remote,
    user,
    races: watchRaces(emulator, clock),
    askForWork: ({ tryTo, folder }: Computer) =>
      isSending(mode)
        ? tryTo("queue.add", { paths: [folder], to: "", onConflict: mode })
        : tryTo("folders.syncNow", {}),
    signIn: ({ tryTo }: Computer) => tryTo("session.signIn", { token: emulator.account.issueToken() }),
    /** For when no faults are drawn. */
    async comeToRest({ ask }: Computer) {
      for (let waits = 0; ; waits++) {
        await stepper.run();
        const status = await ask("status", {});
        if (isAtRest(status)) return status;
        if (waits > 300) throw new Error(`It never comes to rest: ${JSON.stringify(status.folders)}`);
        await stepper.wait();
      }
    },
    async close() {
      await stepper.stop();
      for (const computer of computers) computer.close();
      await emulator.close();
    },
  };
}
