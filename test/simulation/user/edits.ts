import { ancestorsOf, parentOf } from "../../../src/main/sync/keys.ts";
import { isAtOrBelow } from "../../../src/shared/remote-path.ts";
import type { File, Place } from "../places.ts";
import type { Ignoring } from "./ignoring.ts";
import type { Privacy } from "./privacy.ts";
import type { Versions } from "./versions.ts";

/** A change that was made. Null stands for one that was not possible. */
export interface Edit {
  readonly description: string;
  undo(): Edit | null;
}

interface Parts {
  versions: Versions;
  ignoring: Ignoring;
  privacy: Privacy;
  isFixed(path: string): boolean;
  /** The time that a written file is given. */
  stamp(place: Place): Date;
  /** Whether a deleted item comes back out of the trash, or as a copy. */
  prefersTrash(): boolean;
}

const isFile = (place: Place, path: string) => place.files().some((file) => file.path === path);

/** put.io can hold two things of one name, and a path then leads to only one of them. */
export const isReachable = (place: Place, path: string) =>
  !ancestorsOf(path).some((folder) => isFile(place, folder));

const hasRoom = (place: Place, path: string) =>
  place.allows(path) &&
  place.spell(path) === path &&
  !place.folders().includes(path) &&
  isReachable(place, path);
const exists = (place: Place, path: string) =>
  isReachable(place, path) && (isFile(place, path) || place.folders().includes(path));
const isFree = (place: Place, path: string) => hasRoom(place, path) && !isFile(place, path);

/** Of two files with one name, the website acts on the newer. */
function filesAt(place: Place, path: string) {
  const found = place.files().filter((file) => isAtOrBelow(file.path, path));
  return place.folders().includes(path) ? found : found.slice(-1);
}

/** Writes, moves and deletes, each of which the user remembers and can take back. */
export function makeEdits({ versions, ignoring, privacy, isFixed, stamp, prefersTrash }: Parts) {
  function put(place: Place, file: File) {
    if (!isFile(place, file.path)) privacy.release(file.path, place);
    ignoring.noteArrival(place, file);
    place.write(file.path, file.text, stamp(place));
  }

  function overwrite(place: Place, path: string, text: string): Edit {
    const [old] = filesAt(place, path);
    const takeBack = old && versions.giveUp(place, old.text);
    put(place, { path, text });
    return {
      description: `${path} = ${text}`,
      undo() {
        if (!hasRoom(place, path) || filesAt(place, path)[0]?.text !== text) return null;
        if (!old) return remove(place, path);
        takeBack?.();
        versions.adopt(place, old.text);
        versions.notePlacing(place, old.text);
        return overwrite(place, path, old.text);
      },
    };
  }

  function write(place: Place, name: string, length: number) {
    const path = place.spell(name);
    return hasRoom(place, path) && !isFixed(path)
      ? overwrite(place, path, versions.add(place, length))
      : null;
  }

  function move(place: Place, from: string, name: string): Edit | null {
    const isRespelling = name !== from && place.spell(name) === from && parentOf(name) === parentOf(from);
    const to = isRespelling ? name : place.spell(name);
    if (isAtOrBelow(to, from) || isFixed(from) || isFixed(to)) return null;
    if (!isRespelling && !hasRoom(place, to)) return null;
    if (isFile(place, to) && (place.side === "remote" || !isFile(place, from))) return null;
    for (const { text } of filesAt(place, to)) versions.giveUp(place, text);
    for (const { path, text } of place.files().filter((file) => isAtOrBelow(file.path, from))) {
      versions.notePlacing(place, text);
      ignoring.noteArrival(place, { path: to + path.slice(from.length), text });
      if (path === from && (place.side === "remote" || from.includes("(damaged)")))
        versions.movedAway.push(text);
    }
    for (const path of [from, to]) privacy.noteMove(path);
    place.move(from, to);
    if (place.side === "remote") versions.cleared.push(from);
    return {
      description: `${from} to ${to}`,
      undo: () => (exists(place, to) ? move(place, to, from) : null),
    };
  }

  function remove(place: Place, path: string): Edit {
    const files = filesAt(place, path);
    const takeBacks = files.flatMap((file) =>
      ignoring.shelter(place, file) ? [] : versions.giveUp(place, file.text),
    );
    privacy.release(path, place);
    privacy.noteRemoval(place, files);
    const restore = place.remove(path);
    if (place.side === "remote") versions.cleared.push(path);
    return {
      description: path,
      undo() {
        if (!isFree(place, path)) return null;
        const isRestored = prefersTrash() && restore();
        const hasTwins = new Set(files.map((file) => file.path)).size < files.length;
        if (!isRestored && (files.length === 0 || hasTwins)) return null;
        for (const takeBack of takeBacks) takeBack();
        privacy.release(path);
        for (const file of files) {
          versions.adopt(place, file.text);
          versions.notePlacing(place, file.text);
          if (isRestored) ignoring.noteArrival(place, file);
          else if (!file.path.includes(".putaway")) put(place, file);
        }
        return {
          description: `${path} is back${isRestored ? " from the trash" : ""}`,
          undo: () => (exists(place, path) ? remove(place, path) : null),
        };
      },
    };
  }

  /** Each file takes the name of the one before it. The first takes `free`, or in a circle the last one's name. */
  function shift(place: Place, paths: string[], free: string, isCircle: boolean): Edit | null {
    const isSingle = (path: string) =>
      hasRoom(place, path) && place.files().filter((file) => file.path === path).length === 1;
    if (!isFree(place, free) || !paths.every(isSingle)) return null;
    const names = [free, ...paths];
    for (const [index, path] of paths.entries()) move(place, path, names[index] ?? free);
    const [last = free, ...others] = names.toReversed();
    if (isCircle) move(place, free, last);
    return {
      description: names.slice(Number(isCircle)).join(" < "),
      undo: () =>
        isCircle ? shift(place, paths.toReversed(), free, true) : shift(place, others, last, false),
    };
  }

  return { write, move, remove, shift };
}
