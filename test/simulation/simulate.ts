import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { heldDeletes } from "../../src/shared/pair.ts";
import { isSending } from "./checks.ts";
import type { Computer } from "./computer.ts";
import { renameImpossibleNames } from "./impossible-names.ts";
import { judge } from "./judge.ts";
import { storm } from "./storm.ts";
import { drawSetting, makeWorld, type Setting, type World } from "./world.ts";

/** Both sides have files before they are paired. */
async function begin(world: World) {
  const { dice, stepper, computers, user } = world;
  for (const { place } of computers) user.fill(place, dice.below(place === computers[0].place ? 5 : 3));
  user.fill(world.remote, dice.below(4));
  await stepper.wait(5000);
  for (const computer of computers) {
    await world.setUp(computer);
    if (!isSending(world.mode) && dice.chance(0.7)) await world.comeToRest(computer);
  }
}

async function wholeStory(world: World) {
  await begin(world);
  await storm(world);
}

/** A sign-in is refused during a rate limit, so the user tries again when that ends. */
async function signInPatiently({ stepper, signIn }: World, computer: Computer) {
  while (!(await signIn(computer)) && (await computer.ask("status", {})).gate.state === "rate-limited") {
    await stepper.wait();
    await stepper.run();
  }
}

/** The user does what the status asks of them, and then asks for one more pass. */
async function recover(world: World, computer: Computer, isFirstVisit: boolean) {
  const { stepper } = world;
  for (let round = 0; round < 3; round++) {
    await computer.tryTo("queue.wake", {});
    await stepper.run();
    if (round === 0 && isFirstVisit) await signInPatiently(world, computer);
    await computer.ask("queue.retry", {});
    if (isSending(world.mode)) await world.comeToRest(computer);
    await world.askForWork(computer);
    const [pair] = (await world.comeToRest(computer)).folders;
    // Every drive is there by now, and the user meant no file to go with one.
    if (pair?.held)
      await computer.ask(
        pair.held.missingDrives && heldDeletes(pair.held) > 0 ? "folders.restore" : "folders.confirm",
        { id: pair.id },
      );
    if (!pair || pair.state === "up-to-date" || round === 2) return;
    // Tidying up after a withdrawn upload is tried again once a minute.
    await stepper.wait(60_000);
  }
}

/** Two computers take turns, until each has made a pass that left put.io as it was. */
async function converge(world: World, isFirstTime: boolean) {
  const { stepper, computers, remote } = world;
  const contents = () => JSON.stringify([remote.files(), remote.folders()]);
  for (let turn = 0, quiet = 0; quiet < computers.length; turn++) {
    if (turn > 10) throw new Error("The computers never agree.");
    const before = contents();
    // Past every lag of put.io's.
    await stepper.wait(3000);
    await recover(
      world,
      computers[turn % computers.length] ?? computers[0],
      isFirstTime && turn < computers.length,
    );
    quiet = contents() === before ? quiet + 1 : Number(computers.length === 1);
  }
  for (const computer of computers) await world.comeToRest(computer);
}

async function end(world: World) {
  world.journal.note("the faults stop");
  await world.stepper.run();
  for (const computer of world.computers) world.user.unignore(computer);
  await converge(world, true);
  for (let round = 0; round < 10 && (await renameImpossibleNames(world)); round++)
    await converge(world, false);
}

/** Plays a story in a world of its own. `faults` has every promise that the engine broke in it. */
export async function playSeed(
  seed: number,
  name: string,
  setting: Setting,
  story: (world: World) => Promise<string[]>,
) {
  const trace: string[] = [];
  const injected: string[] = [];
  const root = realpathSync(mkdtempSync(join(tmpdir(), "putaway-")));
  const world = await makeWorld(seed, setting, root, {
    note: (line) => void trace.push(line),
    count(what, detail = "") {
      injected.push(what);
      trace.push(`${what} ${detail}`);
    },
  });
  const faults = await story(world).catch((error) => [String(error)]);
  await world.close();
  rmSync(root, { recursive: true });
  return {
    faults,
    trace,
    injected,
    replay: `npm run soak -- --story ${name} --from ${seed} --seeds 1 --trace`,
  };
}

export const simulate = (seed: number, story = wholeStory, setting = drawSetting(seed)) =>
  playSeed(seed, "files", setting, async (world) => {
    await story(world);
    await end(world);
    return judge(world);
  });
