import type { Status } from "../../src/shared/status.ts";
import { faultsIn, hasLandedInRoot, isDamagedAndMoved, isSending } from "./checks.ts";
import type { Computer } from "./computer.ts";
import { contentsOf, remoteRoot } from "./places.ts";
import { asOnPutio } from "./stand-ins.ts";
import { checksumOf } from "./user/undos.ts";
import type { World } from "./world.ts";

/** What the engine says that it has not done. Only a clash that a user must settle may be among that. */
async function complaints({ mode, journal }: World, computer: Computer, status: Status) {
  const { ask } = computer;
  const {
    folders: [pair],
    problems,
    totals,
  } = status;
  const faults = problems.map(({ code }) => `problem: ${code}`);
  const { jobs } = await ask("jobs.list", { filter: "attention", search: "", offset: 0, limit: 500 });
  const skipped = pair ? (await ask("folders.details", { id: pair.id })).skipped : [];
  const reported = skipped.map(({ path }) => asOnPutio(path));
  for (const { path, problem } of skipped) {
    if (["duplicate", "changed-remotely"].includes(problem.code))
      journal.count(`ends with ${problem.code}`, path);
    else faults.push(`skipped: ${path} ${problem.code}`);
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
  return { faults, reported };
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
      (text) => isTrashed(text) || place.kept().includes(text),
    );
    faults.push(...told.faults, ...undone.faults);
    displaced.push(...undone.displaced);
    locals.push({ ...contentsOf(place), reported: told.reported });
  }
  const outcome = {
    mode,
    versions: user.versions.byText,
    cleared: user.versions.cleared,
    movedAway: user.versions.movedAway,
    displaced,
    swept: races.swept,
    usersDuplicates: isSending(mode) ? races.usersDuplicates() : [],
    mayLandInRoot: emulator.behaviour.parentDeleted === "lands-in-root",
    locals,
    remote: contentsOf(remote),
    isTrashed,
  };

  for (const file of outcome.remote.files) {
    if (isDamagedAndMoved(outcome, file))
      journal.count("ends with a damaged upload that a user moved", file.path);
    if (hasLandedInRoot(outcome, file)) journal.count("ends with an upload in the root", file.path);
  }
  for (const path of outcome.usersDuplicates) journal.count("ends with a user's own duplicate", path);
  for (const text of outcome.swept) journal.count("ends with a file trashed with its folder", text);
  for (const { name, files } of [...locals, outcome.remote])
    journal.note(`${name} ends with ${files.map(({ path, text }) => `${path} = ${text}`).join(", ")}`);
  return [...faultsIn(outcome), ...faults];
}
