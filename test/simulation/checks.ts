import { dirname } from "node:path/posix";
import type { OnConflict } from "../../src/shared/job.ts";
import type { SyncMode } from "../../src/shared/pair.ts";
import { isAtOrBelow } from "../../src/shared/remote-path.ts";
import type { File } from "./places.ts";
import type { Version } from "./user/versions.ts";

export type Mode = Exclude<SyncMode, "torrents"> | OnConflict;

export const isSending = (mode: Mode) => mode === "keep-both" || mode === "replace" || mode === "skip";

interface Contents {
  readonly name: string;
  readonly files: ReadonlyArray<File>;
  readonly folders: ReadonlyArray<string>;
}

interface LocalContents extends Contents {
  /** Paths that the pair tells its user it has not synced. */
  readonly reported: ReadonlyArray<string>;
}

export interface Outcome {
  readonly mode: Mode;
  readonly versions: ReadonlyMap<string, Version>;
  readonly cleared: ReadonlyArray<string>;
  readonly movedAway: ReadonlyArray<string>;
  /** Texts that an undo put out of the way, and that can be had back. */
  readonly displaced: ReadonlyArray<string>;
  /** What the races in races.ts did, by text. */
  readonly swept: ReadonlyArray<string>;
  /** Paths on put.io at which only the user's own files are left. A pair would tidy them, and an upload may not. */
  readonly usersDuplicates: ReadonlyArray<string>;
  /** Whether put.io stores an upload in the root when its folder is deleted under it. */
  readonly mayLandInRoot: boolean;
  readonly locals: LocalContents[];
  readonly remote: Contents;
  /** Whether put.io's trash holds this version. */
  isTrashed(text: string): boolean;
}

type Sides = Pick<Outcome, "mode" | "versions" | "remote">;

const holds = (files: ReadonlyArray<File>, text: string) => files.some((file) => file.text === text);
const show = ({ path, text }: File) => `${path} = ${text}`;

function lost({ mode, versions, locals, remote, isTrashed, swept, displaced }: Outcome) {
  return [...versions].flatMap(([text, { giveUps, keeper }]) => {
    const isKept =
      [...locals, remote].some(({ name, files }) => name === keeper.name && holds(files, text)) ||
      displaced.includes(text) ||
      ((mode === "replace" || swept.includes(text)) && isTrashed(text));
    return giveUps.size > 0 || isKept ? [] : [`lost: ${text}`];
  });
}

/** A known limit. A damaged upload whose answer was lost cannot be found again once a user has moved that very file. */
export const isDamagedAndMoved = ({ versions, movedAway }: Outcome, { text }: File) =>
  text !== "" && !versions.has(text) && movedAway.includes(text);

/** A known limit. Unless the engine sees it land there, such a file could as well have been moved by a user. */
export const hasLandedInRoot = ({ mayLandInRoot, cleared }: Outcome, { path }: File) =>
  mayLandInRoot && cleared.length > 0 && /^\.\.\/[^/]+$/.test(path);

/** Where changes only go up, a file goes up again once the user has moved its copy or its folder on put.io. */
const isSentAgain = ({ mode, cleared }: Outcome, path: string) =>
  mode !== "two-way" && mode !== "download" && cleared.some((top) => isAtOrBelow(path, top));

/** On a disk that folds case, a send that was queued for `A` rightly reads the `a` that has taken its place. */
function isOtherSpelling({ mode }: Outcome, ...paths: [string, string]) {
  const [one, other] = paths.map((path) => path.replace(/ \(\d+\)/, ""));
  return isSending(mode) && one !== other && one?.toLowerCase() === other?.toLowerCase();
}

function strays(outcome: Outcome) {
  return [...outcome.locals, outcome.remote].flatMap(({ name: side, files }) =>
    files.flatMap((file, index) => {
      if (/(^|\/)\.putaway/.test(file.path)) return [`temporary file: ${side} ${show(file)}`];
      if (file.path.startsWith("../"))
        return hasLandedInRoot(outcome, file) ? [] : [`outside the folder: ${show(file)}`];
      const earlier = files
        .slice(0, index)
        .filter(({ path, text }) => text === file.text && !path.startsWith("../"));
      if (earlier.some(({ path }) => path === file.path))
        return outcome.usersDuplicates.includes(file.path) ? [] : [`duplicate: ${side} ${show(file)}`];
      if (file.text === "") return [];
      const version = outcome.versions.get(file.text);
      if (!version)
        return file.path.includes("(damaged)") || isDamagedAndMoved(outcome, file)
          ? []
          : [`corrupt: ${side} ${show(file)}`];
      const copies = [...earlier, file].filter(
        ({ path }) => !isSentAgain(outcome, path) && !isOtherSpelling(outcome, path, file.path),
      );
      return copies.length > 1 + version.placings ? [`second copy: ${side} ${show(file)}`] : [];
    }),
  );
}

/** What the mode promises to carry across, and has neither carried nor reported. */
function notCarried({ mode, versions, remote: there }: Sides, here: LocalContents) {
  const [local, remote, { reported }] = [here.files, there.files, here];
  const isAt = (files: ReadonlyArray<File>, { path, text }: File) =>
    files.some((file) => file.path === path && file.text === text);
  const isSent = (file: File) =>
    remote.some(({ path, text }) => text === file.text && dirname(path) === dirname(file.path));
  const isTaken = (file: File) => [...remote.map(({ path }) => path), ...there.folders].includes(file.path);
  const isLeftAlone = ({ text }: File) => {
    const version = versions.get(text);
    return !version || version.giveUps.size > 0 || version.wasChangedLocally;
  };
  const missing = {
    "two-way": () => [
      ...local.filter((file) => !isAt(remote, file)),
      ...remote.filter((file) => !isAt(local, file)),
    ],
    backup: () => local.filter((file) => !isAt(remote, file)),
    mirror: () => local.filter((file) => !isAt(remote, file)),
    download: () => remote.filter((file) => !isAt(local, file) && !isLeftAlone(file)),
    "keep-both": () => local.filter((file) => !isSent(file)),
    replace: () => local.filter((file) => !isSent(file)),
    skip: () => local.filter((file) => !isSent(file) && !isTaken(file)),
  }[mode]();
  const oddFolders =
    mode === "two-way"
      ? [...here.folders, ...there.folders].filter(
          (path) => here.folders.includes(path) !== there.folders.includes(path),
        )
      : [];
  const isReported = ({ path }: File) => reported.some((told) => isAtOrBelow(path, told));
  return [...missing, ...oddFolders.map((path) => ({ path, text: "a folder" }))].filter(
    (file) => !isReported(file) && !file.path.startsWith("../"),
  );
}

/**
 * While a name cannot be synced, what was moved to it keeps its old place. No other file may wait for it: none that
 * still lies where it was written, in a folder that put.io has.
 */
export const heldUp = (sides: Sides, here: LocalContents) =>
  notCarried(sides, here)
    .filter(({ path, text }) => {
      const version = sides.versions.get(text);
      const isUntouched = version?.placings === 0 && version.giveUps.size === 0;
      return isUntouched && [".", ...sides.remote.folders].includes(dirname(path));
    })
    .map((file) => `held up: ${here.name} ${show(file)}`);

/** Every broken promise in an end state. */
export const faultsIn = (outcome: Outcome) => [
  ...lost(outcome),
  ...strays(outcome),
  ...outcome.locals.flatMap((local) =>
    notCarried(outcome, local).map((file) => `not carried: ${local.name} ${show(file)}`),
  ),
];
