import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { Effect } from "effect";
import type { FileId } from "../../shared/ids.ts";
import type { Pair, PairChoice } from "../../shared/pair.ts";
import { faultInChoice } from "../../shared/pair-overlap.ts";
import { tidyExclusions } from "../../shared/pair-subfolders.ts";
import { Refusal, refusal } from "../../shared/problem.ts";
import { diskPlatform, mkdir, realpath, rename, rmdir, stat, tryLstat } from "../disk/calls.ts";
import { ensureLocalFolder } from "../disk/folders.ts";
import { interactively } from "../putio/client.ts";
import type { PutioError } from "../putio/errors.ts";
import { afresh } from "../remote/folder-cache.ts";
import { Remote } from "../remote/remote.ts";
import { otherDisk } from "../sync/delivery/assemble.ts";
import { pairStopped } from "../sync/errors.ts";
import { topOf } from "../sync/keys.ts";
import { changesRemote, policyOf } from "../sync/planner/policy.ts";
import { missingSubfolders } from "../sync/subfolders/both-sides.ts";
import type { LocalError } from "../system/local-error.ts";
import { localizeLocalError } from "../system/local-error.ts";
import { tidyRemote } from "./handlers.ts";

// What must hold of the folders and the program that a person chooses for a pair.

const refuseAbout = (path: string) => (error: LocalError) => {
  const { message, recoverySuggestion } = localizeLocalError(error);
  return refusal("usage", `${path}: ${message}`, recoverySuggestion);
};

/** The folder's real path, so that two ways to one folder cannot become two pairs. */
const realFolder = (path: string): Effect.Effect<string, Refusal> =>
  Effect.flatMap(stat(path), (stats) => (stats.isDirectory() ? realpath(path) : Effect.succeed(null))).pipe(
    Effect.mapError(refuseAbout(path)),
    Effect.filterOrFail(
      (real): real is string => real !== null && isAbsolute(path),
      () => refusal("usage", `${path} is not a folder, given by its full path.`, "Choose a folder."),
    ),
  );

/** For a folder that need not exist yet. */
const realStaging = (path: string): Effect.Effect<string, Refusal> =>
  Effect.flatMap(tryLstat(path), (stats) =>
    stats || dirname(path) === path
      ? realFolder(path)
      : Effect.map(realStaging(dirname(path)), (above) => join(above, basename(path))),
  );

const checkProgram = Effect.fnUntraced(function* (path: string) {
  const stats = yield* Effect.mapError(stat(path), refuseAbout(path));
  const isWindows = (yield* diskPlatform) === "win32";
  if (stats.isFile() && (isWindows ? /\.(exe|com)$/i.test(path) : stats.mode & 0o111n)) return;
  const advice = isWindows
    ? "Choose an .exe file. A script would need a shell."
    : 'Choose a program, or a script with a #! line after "chmod +x".';
  return yield* refusal("usage", `${path} cannot be run by itself.`, advice);
});

/** If put.io cannot be asked just now, the pair's first pass finds out. */
const isSharedByFriend = (path: string) =>
  Remote.use(({ findAll }) => afresh(findAll(topOf(path)))).pipe(
    interactively,
    Effect.match({
      onSuccess: (found) => found.length > 0 && found.every(({ isShared }) => isShared),
      onFailure: () => false,
    }),
  );

/** Gives the choice as it is to be stored. Changes nothing. */
export const checkChoice = Effect.fnUntraced(function* (
  typed: PairChoice,
): Effect.fn.Return<PairChoice, Refusal, Remote> {
  if (typed.deleteRemote && typed.mode !== "download")
    return yield* refusal(
      "usage",
      "Only a download pair can delete from put.io after downloading.",
      "Choose download mode, or leave that out.",
    );
  const choice = {
    ...typed,
    local: yield* realFolder(typed.local),
    remote: tidyRemote(typed.remote),
    ...(typed.staging !== undefined && { staging: yield* realStaging(resolve(typed.staging)) }),
    ...(typed.exclude && { exclude: tidyExclusions(typed.exclude) }),
  };
  const fault = faultInChoice(choice);
  if (fault) return yield* refusal("usage", `${fault}.`, "Change that, or leave it out.");
  if (choice.onComplete !== undefined) yield* checkProgram(choice.onComplete);
  if (changesRemote(policyOf(choice)) && (yield* isSharedByFriend(choice.remote)))
    return yield* new Refusal({ problem: { ...pairStopped("shared").problem, code: "usage" } });
  return choice;
});

/** The folder on put.io at this path, which may be a friend's. Null if there is none yet. */
export const findRemoteFolder = (path: string): Effect.Effect<FileId | null, PutioError, Remote> =>
  Effect.map(
    Remote.use(({ findAll }) => afresh(findAll(path))),
    (found) => found.find(({ isFolder }) => isFolder)?.id ?? null,
  );

/** A slip in a name would sync what was meant to be left out. put.io is asked only about what is not here. */
export const requireSubfolders = Effect.fnUntraced(function* <E, R>(
  local: string,
  remoteRoot: Effect.Effect<FileId | null, E, R>,
  subfolders: ReadonlyArray<string>,
): Effect.fn.Return<void, E | Refusal | LocalError | PutioError, R | Remote> {
  const notHere = yield* missingSubfolders({ path: local, id: null }, subfolders);
  if (notHere.length === 0) return;
  const [missing] = yield* missingSubfolders({ path: null, id: yield* remoteRoot }, notHere);
  if (missing !== undefined)
    return yield* refusal(
      "usage",
      `There is no subfolder "${missing}" in ${local} or in its folder on put.io.`,
      "Write it from that folder, in the same case. To leave out a file or a pattern, use an ignore rule.",
    );
}, interactively);

/** Makes the staging folder, and tries a rename out of it: two mounts of one disk look alike, and refuse that. */
export const prepareStaging = Effect.fnUntraced(function* ({
  id,
  local,
  staging,
}: Pair): Effect.fn.Return<void, Refusal> {
  if (staging === undefined) return;
  const name = `.putaway-${id}-trial`;
  const [from, to] = [join(staging, name), join(local, name)];
  yield* Effect.all([ensureLocalFolder(staging), mkdir(from), rename(from, to)]).pipe(
    Effect.ensuring(Effect.forEach([from, to], (path) => Effect.ignore(rmdir(path)))),
    Effect.mapError((error) =>
      error.code === "EXDEV" ? new Refusal({ problem: otherDisk(staging) }) : refuseAbout(staging)(error),
    ),
  );
});
