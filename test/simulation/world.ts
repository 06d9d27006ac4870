import { type Behaviour, startEmulator } from "../../src/emulator/index.ts";
import type { Status } from "../../src/shared/status.ts";
import { sumOf, underWay } from "../../src/shared/transfer.ts";
import { makeTestClock } from "../support/clock.ts";
import { isSending, type Mode } from "./checks.ts";
import { type Computer, startComputer } from "./computer.ts";
import { makeDice } from "./dice.ts";
import { drawTraits, type Traits } from "./disks/traits.ts";
import type { Journal } from "./journal.ts";
import { drawBehaviour } from "./network.ts";
import { remotePlace, remoteRoot } from "./places.ts";
import { watchRaces } from "./races.ts";
import { makeStepper } from "./stepper.ts";
import { namesFor } from "./user/names.ts";
import { makeUser } from "./user/user.ts";

const otherModes: Mode[] = ["backup", "mirror", "download", "keep-both", "replace", "skip"];

export const isAtRest = ({ totals, folders, gate, session, walking }: Status) =>
  gate.state === "open" &&
  session.state !== "checking" &&
  !walking &&
  sumOf(totals, underWay) === 0 &&
  !folders.some(({ state }) => ["waiting", "scanning", "syncing", "settling"].includes(state));

export type World = Awaited<ReturnType<typeof makeWorld>>;

/** What a seed draws before its story begins. */
export interface Setting {
  readonly mode: Mode;
  readonly behaviour: Partial<Behaviour>;
  readonly hasTrash: boolean;
  /** One for each computer. */
  readonly disks: [Traits, Traits?];
}

export function drawSetting(seed: number): Setting {
  const dice = makeDice(seed, "setting");
  const mode = dice.chance(0.55) ? "two-way" : dice.pick(otherModes);
  const behaviour = drawBehaviour(dice);
  const disks: Setting["disks"] = [drawTraits(dice)];
  if (mode === "two-way" && dice.chance(0.35)) disks.push(drawTraits(dice));
  // Only then does the user vary the case of names.
  if (disks.some((traits) => traits?.has("folds case")) && dice.chance(0.7)) behaviour.nameMatch = "exact";
  return { mode, behaviour, disks, hasTrash: dice.chance(0.9) };
}

/** One seed's put.io, computers and user. */
export async function makeWorld(seed: number, setting: Setting, root: string, journal: Journal) {
  const { mode, behaviour, hasTrash, disks } = setting;
  const dice = makeDice(seed, "story");
  journal.count(`mode ${mode}`, JSON.stringify(behaviour));
  const clock = makeTestClock(Date.UTC(2026, 0, 15, 12));
  const emulator = await startEmulator({ now: clock.now, behaviour, trashEnabled: hasTrash });
  const stepper = makeStepper(clock, emulator, makeDice(seed, "steps"), journal);
  const pageSize = makeDice(seed, "pages").pick([1, 3, 500]);
  if (pageSize < 500) journal.count("plans in pieces");
  const start = (name: string, traits: Traits) =>
    startComputer(name, root, traits, { clock, emulator, stepper, journal, pageSize });
  const computers: [Computer, ...Computer[]] = [await start("A", disks[0])];
  if (disks[1]) {
    journal.count("second computer");
    computers.push(await start("B", disks[1]));
  }
  const remote = remotePlace(emulator.account);
  const names = namesFor(
    computers.map(({ volume }) => volume.traits),
    emulator.behaviour,
  );
  const user = makeUser({ dice: makeDice(seed, "user"), clock, journal, remote, names });
  stepper.observers.add(user.undos.observe);
  emulator.account.mkdir(remoteRoot);

  const rested = new Set<Computer>();
  const askForWork = ({ tryTo, folder }: Computer) =>
    isSending(mode)
      ? tryTo("queue.add", { paths: [folder], to: "", onConflict: mode })
      : tryTo("folders.syncNow", {});
  const signIn = ({ tryTo }: Computer) => tryTo("session.signIn", { token: emulator.account.issueToken() });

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
    /** Promises that were seen broken on the way. */
    faults: [] as string[],
    /** The computers that have been in sync once, and so know their drives. */
    rested,
    races: watchRaces(emulator, clock),
    askForWork,
    signIn,
    async setUp(computer: Computer) {
      await signIn(computer);
      if (isSending(mode)) await askForWork(computer);
      else await computer.ask("folders.add", { local: computer.folder, remote: remoteRoot, mode });
    },
    /** For when no faults are drawn. */
    async comeToRest(computer: Computer) {
      for (let waits = 0; ; waits++) {
        await stepper.run();
        const status = await computer.ask("status", {});
        if (isAtRest(status)) {
          rested.add(computer);
          return status;
        }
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
