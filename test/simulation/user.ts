import { ancestorsOf, isAtOrBelow } from "../../src/main/sync/keys.ts";
import type { TestClock } from "../support/clock.ts";
import type { Dice } from "./dice.ts";
import type { Journal } from "./machine.ts";
import type { Place } from "./places.ts";

/** The content of one write. No two writes have the same, except empty files, which are not followed. */
export interface Version {
  readonly writtenAt: Place["name"];
  /** A user replaced or deleted it, or a copy of it. Nothing else allows it to go. */
  isGivenUp: boolean;
  /** How often a user moved it on each side. Each time may leave a copy at the old place. */
  readonly moves: Record<Place["name"], number>;
}

const fileNames = ["a", "b.txt", "ü 1"];
const folderNames = ["d", "e", "d/f"];
const filePaths = [...fileNames, ...folderNames.flatMap((folder) => [`${folder}/a`, `${folder}/b.txt`])];

/** Someone who changes files on either side, and remembers every version that they wrote. */
export function makeUser(dice: Dice, clock: TestClock, journal: Journal) {
  const versions = new Map<string, Version>();

  /** Paths on put.io that the user cleared. A file that is sent again rightly goes there, wherever it went before. */
  const cleared: string[] = [];
  /** Texts of the files that the user moved on put.io, other than with their folder, or whose "(damaged)" they took off. */
  const movedAway: string[] = [];

  const versionsAt = (place: Place, path: string) =>
    place.files().flatMap((file) => (isAtOrBelow(file.path, path) ? (versions.get(file.text) ?? []) : []));

  function giveUp(place: Place, path: string) {
    const found = versionsAt(place, path);
    // Of two files with one name, the website acts on the newer.
    for (const version of place.folders().includes(path) ? found : found.slice(-1)) version.isGivenUp = true;
  }

  const isFile = (place: Place, path: string) => place.files().some((file) => file.path === path);
  const hasRoom = (place: Place, path: string) =>
    !place.folders().includes(path) && !ancestorsOf(path).some((folder) => isFile(place, folder));

  function write(place: Place, path: string, length = dice.chance(0.06) ? 0 : 5 + dice.below(16)) {
    if (!hasRoom(place, path)) return null;
    giveUp(place, path);
    const text = length === 0 ? "" : `v${versions.size + 1}`.padEnd(length, ".");
    if (text) versions.set(text, { writtenAt: place.name, isGivenUp: false, moves: { local: 0, remote: 0 } });
    place.write(path, text, new Date(clock.now() - dice.pick([0, 3_600_000]) - versions.size));
    return `${path} = ${text}`;
  }

  function move(place: Place, from: string, to: string) {
    if (isAtOrBelow(to, from) || !hasRoom(place, to)) return null;
    if (isFile(place, to)) {
      if (place.name === "remote" || !isFile(place, from)) return null;
      giveUp(place, to);
    }
    for (const version of versionsAt(place, from)) version.moves[place.name]++;
    if (place.name === "remote" || from.includes("(damaged)"))
      movedAway.push(...place.files().flatMap(({ path, text }) => (path === from ? [text] : [])));
    place.move(from, to);
    if (place.name === "remote") cleared.push(from);
    return `${from} to ${to}`;
  }

  function remove(place: Place, path: string) {
    giveUp(place, path);
    place.remove(path);
    if (place.name === "remote") cleared.push(path);
    return path;
  }

  function act(place: Place) {
    // put.io can hold two things of one name, and a path then leads to only one of them.
    const isReachable = (path: string) => !ancestorsOf(path).some((folder) => isFile(place, folder));
    const newestByPath = new Map(place.files().map((file) => [file.path, file]));
    const files = [...newestByPath.values()].filter(
      ({ path }) => !/(^|\/)\.(putaway|\.)/.test(path) && isReachable(path),
    );
    const folders = place.folders().filter(isReachable);
    const file = files.length > 0 ? dice.pick(files) : null;
    const folder = folders.length > 0 ? dice.pick(folders) : null;
    const actions = {
      write: () => write(place, dice.pick(filePaths)),
      edit: () => file && write(place, file.path),
      "same-size edit": () => file && write(place, file.path, file.text.length),
      "move file": () => file && move(place, file.path, dice.pick(filePaths)),
      "move folder": () => folder && move(place, folder, dice.pick([...folderNames, "g", "e/h"])),
      "delete file": () => file && remove(place, file.path),
      "delete folder": () => folder && remove(place, folder),
      "file-folder swap": () =>
        folder && dice.chance(0.5)
          ? write(place, remove(place, folder))
          : file && write(place, `${remove(place, file.path)}/a`),
    };
    const [name, action] = dice.chance(0.2) ? ["write", actions.write] : dice.pick(Object.entries(actions));
    const done = action();
    if (done) journal.count(`${place.name} ${name}`, done);
  }

  return {
    versions,
    cleared,
    movedAway,
    act,
    fill(place: Place, count: number) {
      for (let made = 0; made < count; made++)
        journal.note(`${place.name} has ${write(place, dice.pick(filePaths))}`);
    },
  };
}
