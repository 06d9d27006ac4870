import { nameOf } from "../../src/main/sync/keys.ts";
import type { Status } from "../../src/shared/status.ts";
import { faultsIn, hasLandedInRoot, isDamagedAndMoved, isSending } from "./checks.ts";
import type { Computer } from "./computer.ts";
import { type Place, remoteRoot } from "./places.ts";
import { checksumOf } from "./user/undos.ts";
import type { World } from "./world.ts";

/** Why this computer's disk has no place for something that put.io holds, if it has none. */
function whyNoPlace({ volume, place }: Computer, remote: Place, path: string) {
  const pathsOn = ({ folders, files }: Place) => [...folders(), ...files().map((file) => file.path)];
  if (!pathsOn(remote).includes(path)) return null;
  if (!volume.allowsName(nameOf(path))) return "forbidden-name";
  const hasRival = [remote, place]
    .flatMap(pathsOn)
    .some((other) => other !== path && other.toLowerCase() === path.toLowerCase());
  return hasRival && volume.traits.has("folds case") ? "case-clash" : null;
}

/** What the engine says that it has not done. Only a clash that a user must settle may be among that. */
async function complaints({ mode, journal, remote }: World, computer: Computer, status: Status) {
  const { ask } = computer;
  const {
    folders: [pair],
    problems,
    totals,
  } = status;
  const faults = problems.map(({ code }) => `problem: ${code}`);
  const { jobs } = await ask("jobs.list", { filter: "attention", search: "", offset: 0, limit: 500 });
  const skipped = pair ? (await ask("folders.details", { id: pair.id })).skipped : [];
  const reported = skipped.map(({ path }) => path);
  const cannotHold: string[] = [];
  for (const { path, problem } of skipped) {
    if (["duplicate", "changed-remotely"].includes(problem.code))
      journal.count(`ends with ${problem.code}`, path);
    else if (whyNoPlace(computer, remote, path) === problem.code) {
      journal.count(`reported as ${problem.code}`, path);
      cannotHold.push(path);
    } else faults.push(`skipped: ${path} ${problem.code}`);
  }
  for (const { name, remoteFolder, transfer } of jobs) {
    const code = "problem" in transfer ? transfer.problem?.code : undefined;
    if (isSending(mode) && ["missing", "is-folder", "file-in-the-way"].includes(code ?? ""))
      reported.push(`${remoteFolder}/${name}`.slice(remoteRoot.length + 1).normalize());
    else faults.push(`job left: ${name} ${JSON.stringify(transfer)}`);
  }
  if (pair && pair.state !== (skipped.length > 0 ? "attention" : "up-to-date"))
    faults.push(
      `status: ${pair.state} ${JSON.stringify([pair.problem, pair.troubled, totals.cancelled, totals.paused])}`,
    );
  return { faults, reported, cannotHold };
}

/** Every broken promise, once all has come to rest. It also counts the allowed endings. */
export async function judge(world: World) {
  const { mode, user, computers, remote, emulator, journal, races } = world;
  const { account } = emulator;
  const trashed = account.trashed().map((file) => file.crc32);
  const isTrashed = (text: string) => !account.trashEnabled || trashed.includes(checksumOf(text));
  const faults = [...world.faults, ...user.widened(), ...emulator.violations];
  const displaced: string[] = [];
  const locals = [];
  for (const computer of computers) {
    const { place } = computer;
    const told = await complaints(world, computer, await computer.ask("status", {}));
    const undone = await user.undos.review(
      computer,
      told.cannotHold,
      (text) => isTrashed(text) || place.kept().includes(text),
    );
    faults.push(...told.faults, ...undone.faults);
    displaced.push(...undone.displaced);
    locals.push({
      name: place.name,
      files: place.files(),
      folders: place.folders(),
      reported: told.reported,
      cannotHold: told.cannotHold,
    });
  }
  const outcome = {
    mode,
    versions: user.versions.byText,
    cleared: user.versions.cleared,
    movedAway: user.versions.movedAway,
    movedFolders: user.versions.movedFolders,
    displaced,
    swept: races.swept,
    mayLandInRoot: emulator.behaviour.parentDeleted === "lands-in-root",
    locals,
    remote: { name: remote.name, files: remote.files(), folders: remote.folders() },
    isTrashed,
  };

  for (const file of outcome.remote.files) {
    if (isDamagedAndMoved(outcome, file))
      journal.count("ends with a damaged upload that a user moved", file.path);
    if (hasLandedInRoot(outcome, file)) journal.count("ends with an upload in the root", file.path);
  }
  for (const text of outcome.swept) journal.count("ends with a file trashed with its folder", text);
  for (const { name, files } of [...locals, outcome.remote])
    journal.note(`${name} ends with ${files.map(({ path, text }) => `${path} = ${text}`).join(", ")}`);
  return [...faultsIn(outcome), ...faults];
}
