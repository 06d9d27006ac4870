import { isSending } from "./checks.ts";
import type { Computer } from "./computer.ts";
import { isAtRest, type World } from "./world.ts";

/** Runs to where the user may act: never between the engine's look at a file and its next call to the disk. */
const pause = ({ stepper }: World) => stepper.run({ requests: 0 });

const waitAWhile = ({ stepper, clock }: World) => stepper.wait(Math.min(clock.untilNext(), 60_000));

/** Asks for a pass, and says whether it ended before the user's patience did. */
async function seePassThrough(world: World, computer: Computer) {
  if ((await computer.tryTo("folders.syncNow", {})) === null) return false;
  for (let waits = 0; waits < 6; waits++) {
    await world.stepper.run();
    const status = await computer.tryTo("status", {});
    if (status && isAtRest(status))
      return status.session.state === "signed-in" && status.folders[0]?.state !== "stopped";
    await waitAWhile(world);
  }
  return false;
}

async function ignoreOrNot(world: World, computer: Computer) {
  const { dice, user, remote } = world;
  if (user.ignoring.rulesOf(computer.place).length > 0 && dice.chance(0.7)) return user.unignore(computer);
  user.ignore(computer);
  if (dice.chance(0.25) || !(await seePassThrough(world, computer))) return;
  user.ignoring.notePass(computer.place);
  await pause(world);
  user.deleteOutOfSight(dice.pick([computer.place, remote]));
}

/** History has rows only once sync has replaced or deleted something. */
async function regret(world: World, computer: Computer) {
  const { dice, user, remote } = world;
  if (dice.chance(0.6)) {
    user.change(dice.pick([computer.place, remote]), /edit|delete|swap/);
    await seePassThrough(world, computer);
    await pause(world);
  }
  await user.runUndo(computer);
}

/** The user takes a change back just after sync has begun to pass it on, and may not know whether it has. */
async function thinkTwice(world: World, computer: Computer) {
  const { dice, user, remote, stepper } = world;
  const { odds } = stepper;
  const usual = { ...odds };
  user.change(dice.chance(0.65) ? computer.place : remote, /move|delete|edit|names/);
  await world.askForWork(computer);
  Object.assign(odds, dice.pick([{ lostAnswer: 0.8 }, { crashAtWrite: 0.8 }]));
  const last = stepper.delivered.effects + dice.pick([1, 1, 1, 2, 3]);
  for (let waits = 0; waits < 3; waits++) {
    await stepper.run({ effects: last - stepper.delivered.effects });
    if (stepper.delivered.effects >= last) break;
    await waitAWhile(world);
  }
  Object.assign(odds, usual);
  await stepper.run({ requests: dice.pick([0, 5, 15, 40]) });
  user.undoLastChange();
  if (dice.chance(0.7)) await world.askForWork(computer);
}

function mount({ journal, faults, rested }: World, computer: Computer) {
  const { name, volume } = computer;
  const isKnown = rested.has(computer) || volume.isAway(volume.root);
  const written = volume.mount();
  if (written) journal.count("drive is back", name);
  if (isKnown && written?.length) faults.push(`written to an empty mount point: ${written}`);
  return written !== null;
}

/** What the computer's own disk can do to it. */
function disturbDisk(world: World, computer: Computer) {
  const { dice, user, journal } = world;
  const { traits, root, mountPoints, unmount } = computer.volume;
  const drives = [...(traits.has("comes and goes") ? [root] : []), ...mountPoints()];
  if (traits.has("locks files") && dice.chance(0.3)) user.lock(computer);
  if (!dice.chance(0.25) || mount(world, computer) || drives.length === 0) return;
  const drive = dice.pick(drives);
  unmount(drive);
  journal.count(
    drive === root ? "drive with the folder goes" : "drive inside the folder goes",
    computer.name,
  );
}

async function act(world: World, oddsOfUndoing: number) {
  const { dice, user, remote } = world;
  const computer = dice.pick(world.computers);
  const isPaired = !isSending(world.mode);
  disturbDisk(world, computer);
  const roll = dice.below(100);
  if (dice.chance(oddsOfUndoing)) user.undoLastChange();
  else if (roll < 4) user.stepClock();
  else if (roll < 10) user.changeMode(computer);
  else if (roll < 17 && isPaired) await ignoreOrNot(world, computer);
  else if (roll < 25 && isPaired) await regret(world, computer);
  else if (roll < 37 && isPaired) await thinkTwice(world, computer);
  else user.change(dice.chance(0.55) ? computer.place : remote);
  await pause(world);
}

/** The user works while the network, put.io and the computers fail. */
export async function storm(world: World) {
  const { dice, stepper, computers, emulator, journal } = world;
  const { account } = emulator;
  const room = account.quotaBytes;
  Object.assign(stepper.odds, {
    fault: dice.pick([0, 0.04, 0.1, 0.2]),
    lostAnswer: dice.pick([0, 0.1, 0.25, 0.5]),
    errorAfterUpload: dice.pick([0, 0, 0, 1]),
    crashAtWrite: dice.pick([0, 0.1, 0.25, 0.5]),
  });
  const troubles: Record<string, () => unknown> = {
    "expired upload URLs": emulator.expireUploads,
    offline: () => emulator.setOffline(true),
    "revoked token": () => account.revokeToken(),
    "full quota": () => Object.assign(account, { quotaBytes: account.usedBytes + dice.below(10) }),
  };
  async function mend() {
    journal.note("mended");
    emulator.setOffline(false);
    account.quotaBytes = room;
    for (const computer of computers)
      if ((await computer.tryTo("status", {}))?.session.state === "rejected") await world.signIn(computer);
  }
  const stops = [
    () => ({ requests: dice.below(14) }),
    () => ({ effects: 1 }),
    () => ({ effects: 1 }),
    () => ({ beforeEffect: true }),
  ];

  for (let rounds = 3 + dice.below(5); rounds > 0; rounds--) {
    await pause(world);
    for (let acts = dice.below(4); acts > 0; acts--) await act(world, 0.1);
    for (const computer of computers) {
      if (dice.chance(0.25)) computer.killAfter(1 + dice.below(dice.pick([500, 5000])));
      if (dice.chance(isSending(world.mode) ? 0.4 : 0.8)) await world.askForWork(computer);
    }
    for (let stretches = 2 + dice.below(5); stretches > 0; stretches--) {
      const isIdle = await stepper.run(dice.pick(stops)());
      if (dice.chance(isIdle ? 0.1 : 0.5)) await act(world, 0.5);
      else if (isIdle) await waitAWhile(world);
      if (dice.chance(0.05)) {
        const [name, trouble] = dice.pick(Object.entries(troubles));
        journal.count(name);
        trouble();
      }
    }
    if (dice.chance(0.4)) await mend();
  }
  await stepper.calm();
  await pause(world);
  for (const computer of computers) {
    mount(world, computer);
    computer.volume.unlockAll();
  }
  await mend();
}
