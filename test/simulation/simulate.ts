import { mkdirSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { startEmulator } from "../../src/emulator/index.ts";
import { formatCrc32 } from "../../src/main/putio/remote-file.ts";
import type { Status } from "../../src/shared/status.ts";
import { sumOf, underWay } from "../../src/shared/transfer.ts";
import { makeTestClock } from "../support/clock.ts";
import { faultsIn, hasLandedInRoot, isDamagedAndMoved, isSending, type Mode } from "./checks.ts";
import { makeDice } from "./dice.ts";
import { type Journal, startMachine } from "./machine.ts";
import { drawBehaviour } from "./network.ts";
import { localPlace, remotePlace, remoteRoot } from "./places.ts";
import { watchRaces } from "./races.ts";
import { makeUser } from "./user.ts";

const otherModes: Mode[] = ["backup", "mirror", "download", "keep-both", "replace", "skip"];

const isAtRest = ({ totals, folders, gate, session, walking }: Status) =>
  gate.state === "open" &&
  session.state !== "checking" &&
  !walking &&
  sumOf(totals, underWay) === 0 &&
  !folders.some(({ state }) => ["waiting", "scanning", "syncing", "settling"].includes(state));

type World = Awaited<ReturnType<typeof makeWorld>>;

async function makeWorld(seed: number, root: string, journal: Journal) {
  const dice = makeDice(seed, "story");
  const mode = dice.chance(0.55) ? "two-way" : dice.pick(otherModes);
  const behaviour = drawBehaviour(makeDice(seed, "behaviour"));
  journal.count(`mode ${mode}`, JSON.stringify(behaviour));
  const clock = makeTestClock(Date.UTC(2026, 0, 15, 12));
  const emulator = await startEmulator({ now: clock.now, behaviour, trashEnabled: dice.chance(0.9) });
  const [home, folder] = [join(root, "home"), join(root, remoteRoot)];
  for (const path of [home, folder]) mkdirSync(path);
  const { PUTIO_TOKEN: _, ...addresses } = emulator.env;
  const env = { ...addresses, PUTAWAY_HOME: home, PUTAWAY_KEYCHAIN: "off" };
  const machine = await startMachine({ clock, emulator, env, dice: makeDice(seed, "machine"), journal });
  const races = watchRaces(emulator, clock);
  const user = makeUser(makeDice(seed, "user"), clock, journal);
  const [local, remote] = [localPlace(folder), remotePlace(emulator.account)];

  const askForWork = () =>
    isSending(mode)
      ? machine.tryTo("queue.add", { paths: [folder], to: "", onConflict: mode })
      : machine.tryTo("folders.syncNow", {});
  const signIn = () => machine.tryTo("session.signIn", { token: emulator.account.issueToken() });
  return {
    dice,
    mode,
    journal,
    clock,
    emulator,
    folder,
    machine,
    races,
    user,
    local,
    remote,
    askForWork,
    signIn,
  };
}

async function comeToRest({ machine }: World) {
  for (let waits = 0; ; waits++) {
    await machine.run();
    const status = await machine.ask("status", {});
    if (isAtRest(status)) return status;
    if (waits > 300) throw new Error(`It never comes to rest: ${JSON.stringify(status.folders)}`);
    await machine.wait();
  }
}

async function begin(world: World) {
  const { dice, mode, machine, user, emulator } = world;
  emulator.account.mkdir(remoteRoot);
  user.fill(world.local, dice.below(5));
  user.fill(world.remote, dice.below(4));
  await machine.wait(5000);
  await world.signIn();
  if (isSending(mode)) return void (await world.askForWork());
  await machine.ask("folders.add", { local: world.folder, remote: remoteRoot, mode });
  if (dice.chance(0.6)) await comeToRest(world);
}

async function storm(world: World) {
  const { dice, machine, emulator, user, journal, clock } = world;
  const { account } = emulator;
  const room = account.quotaBytes;
  machine.odds.fault = dice.pick([0, 0.04, 0.1, 0.2]);
  machine.odds.errorAfterUpload = dice.pick([0, 0, 0, 1]);
  machine.odds.crashAtWrite = dice.pick([0, 0.05, 0.2]);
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
    if ((await machine.tryTo("status", {}))?.session.state === "rejected") await world.signIn();
  }

  for (let rounds = 3 + dice.below(5); rounds > 0; rounds--) {
    for (let acts = dice.below(4); acts > 0; acts--) user.act(dice.chance(0.55) ? world.local : world.remote);
    if (dice.chance(0.25)) machine.killAfter(1 + dice.below(dice.pick([500, 5000])));
    if (dice.chance(isSending(world.mode) ? 0.4 : 0.8)) await world.askForWork();
    for (let stretches = 1 + dice.below(4); stretches > 0; stretches--) {
      if (await machine.run(dice.below(14))) await machine.wait(Math.min(clock.untilNext(), 60_000));
      else if (dice.chance(0.3)) user.act(dice.pick([world.local, world.remote]));
      if (dice.chance(0.08)) {
        const [name, trouble] = dice.pick(Object.entries(troubles));
        journal.count(name);
        trouble();
      }
    }
    if (dice.chance(0.4)) await mend();
    // The user's next change never falls between the engine's look at a file and its next call to the disk.
    await machine.run(0);
  }
  await machine.calm();
  await mend();
}

/** A sign-in is refused during a rate limit, so the user tries again when that ends. */
async function signInPatiently({ machine, clock, signIn }: World) {
  if (await signIn()) return;
  const { gate } = await machine.ask("status", {});
  if (gate.state !== "rate-limited") return;
  await machine.wait(Date.parse(gate.until) - clock.now());
  await machine.run();
  await signIn();
}

/** The user does what the status asks of them, and then asks for one more pass. */
async function recover(world: World) {
  const { machine, journal } = world;
  journal.note("the faults stop");
  // Past every lag of put.io's.
  await machine.run();
  await machine.wait(3000);
  for (let round = 0; ; round++) {
    await machine.tryTo("queue.wake", {});
    await machine.run();
    if (round === 0) await signInPatiently(world);
    await machine.ask("queue.retry", {});
    if (isSending(world.mode)) await comeToRest(world);
    await world.askForWork();
    const status = await comeToRest(world);
    const [pair] = status.folders;
    if (pair?.held) await machine.ask("folders.confirm", { id: pair.id });
    if (!pair || pair.state === "up-to-date" || round === 2) return status;
    // Tidying up after a withdrawn upload is tried again once a minute.
    await machine.wait(60_000);
  }
}

/** What the engine says that it has not done. Only a clash that a user must settle may be among that. */
async function complaints({ machine, mode, journal }: World, { folders: [pair], problems, totals }: Status) {
  const faults = problems.map(({ code }) => `problem: ${code}`);
  const { jobs } = await machine.ask("jobs.list", { filter: "attention", search: "", offset: 0, limit: 500 });
  const skipped = pair ? (await machine.ask("folders.details", { id: pair.id })).skipped : [];
  const reported = skipped.map(({ path }) => path);
  for (const { path, problem } of skipped) {
    if (["duplicate", "changed-remotely"].includes(problem.code))
      journal.count(`ends with ${problem.code}`, path);
    else faults.push(`skipped: ${path} ${problem.code}`);
  }
  for (const { name, remoteFolder, transfer } of jobs) {
    const code = "problem" in transfer ? transfer.problem?.code : undefined;
    if (isSending(mode) && ["missing", "is-folder", "file-in-the-way"].includes(code ?? ""))
      reported.push(`${remoteFolder}/${name}`.slice(remoteRoot.length + 1));
    else faults.push(`job left: ${name} ${JSON.stringify(transfer)}`);
  }
  if (pair && pair.state !== (skipped.length > 0 ? "attention" : "up-to-date"))
    faults.push(
      `status: ${pair.state} ${JSON.stringify([pair.problem, pair.troubled, totals.cancelled, totals.paused])}`,
    );
  return { faults, reported };
}

async function judge(world: World, status: Status) {
  const { mode, user, local, remote, emulator, journal } = world;
  const { faults, reported } = await complaints(world, status);
  const trashed = emulator.account.trashed().map((file) => file.crc32);
  const outcome = {
    mode,
    versions: user.versions,
    cleared: user.cleared,
    movedAway: user.movedAway,
    swept: world.races.swept,
    disowned: world.races.disowned(),
    mayLandInRoot: emulator.behaviour.parentDeleted === "lands-in-root",
    local: local.files(),
    remote: remote.files(),
    folders: { local: local.folders(), remote: remote.folders() },
    isTrashed: (text: string) => !emulator.account.trashEnabled || trashed.includes(formatCrc32(crc32(text))),
    reported,
  };
  for (const file of outcome.remote) {
    if (isDamagedAndMoved(outcome, file))
      journal.count("ends with a damaged upload that a user moved", file.path);
    if (hasLandedInRoot(outcome, file)) journal.count("ends with an upload in the root", file.path);
  }
  for (const text of outcome.swept) journal.count("ends with a file trashed with its folder", text);
  for (const text of outcome.disowned)
    if (text !== "" && outcome.remote.filter((file) => file.text === text).length > 1)
      journal.count("ends with a second copy under another name", text);
  for (const side of [local, remote])
    journal.note(
      `${side.name} ends with ${side
        .files()
        .map(({ path, text }) => `${path} = ${text}`)
        .join(", ")}`,
    );
  return [...faultsIn(outcome), ...faults, ...emulator.violations];
}

async function play(seed: number, trouble: typeof storm, journal: Journal) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), "putaway-")));
  const world = await makeWorld(seed, root, journal);
  try {
    await begin(world);
    await trouble(world);
    return await judge(world, await recover(world));
  } catch (error) {
    return [String(error)];
  } finally {
    await world.machine.stop();
    await world.emulator.close();
    rmSync(root, { recursive: true });
  }
}

/** Plays one seed's story. `faults` has every promise that the engine broke in it. */
export async function simulate(seed: number, trouble = storm) {
  const trace: string[] = [];
  const injected: string[] = [];
  const faults = await play(seed, trouble, {
    note: (line) => void trace.push(line),
    count(what, detail = "") {
      injected.push(what);
      trace.push(`${what} ${detail}`);
    },
  });
  return { faults, trace, injected, replay: `npm run soak -- --from ${seed} --seeds 1 --trace` };
}
