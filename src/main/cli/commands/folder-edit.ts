import { Effect } from "effect";
import type { Pair } from "../../../shared/pair.ts";
import { cannotFetch, fetchesFiles, type PairChange, withChange } from "../../../shared/pair-change.ts";
import { describeTrashed } from "../../../shared/pair-subfolders.ts";
import { refusal } from "../../../shared/problem.ts";
import { isAtOrBelow } from "../../../shared/remote-path.ts";
import { connectBriefly } from "../connect-briefly.ts";
import { exitCodes } from "../exit-code.ts";
import { say, sayJson } from "../output.ts";
import { maxPreviewSteps, pairTitle, sayPreview } from "../pair-lines.ts";
import type { Command } from "../run.ts";
import {
  findPair,
  locate,
  pathInPair,
  requireOwnAccount,
  sayIfNothingSyncs,
  sayWhatItDoes,
} from "./folder.ts";

interface SetFlags {
  path?: string;
  to?: string;
  mode?: Pair["mode"];
  deleteRemote?: boolean;
  /** False clears it. */
  staging?: string | false;
  onComplete?: string | false;
  exclude?: string[];
  dryRun?: boolean;
  json?: boolean;
}

const pathsIn = (root: string, typed: ReadonlyArray<string>) =>
  Effect.forEach(typed, (path) => pathInPair(root, path));

export const setFolder: (local: string, flags: SetFlags) => Command = Effect.fnUntraced(function* (
  local,
  { dryRun, json = false, ...flags },
) {
  if (Object.keys(flags).length === 0)
    return yield* refusal(
      "usage",
      "There is nothing to change.",
      "Give an option, such as --mode or --path.",
    );
  const { path, to, mode, deleteRemote, staging, onComplete, exclude } = flags;
  const connection = yield* connectBriefly;
  const pair = yield* findPair(connection, local);
  const movedTo = path === undefined ? undefined : (yield* locate(path)).real;
  const change: PairChange = {
    ...{ local: movedTo, remote: to, mode, deleteRemote },
    staging: staging === false ? null : staging,
    onComplete: onComplete === false ? null : onComplete,
    exclude: exclude && [...(pair.exclude ?? []), ...(yield* pathsIn(movedTo ?? pair.local, exclude))],
  };
  if (dryRun || to !== undefined) yield* requireOwnAccount(connection);
  if (dryRun) {
    const request = { id: pair.id, ...change, maxSteps: maxPreviewSteps };
    sayPreview(withChange(pair, change), yield* connection.ask("folders.previewChange", request), json);
    return exitCodes.done;
  }
  const changed = yield* connection.ask("folders.set", { id: pair.id, ...change });
  if (json) sayJson(changed);
  else {
    say(`Changed to ${pairTitle(changed)}`);
    yield* sayWhatItDoes(connection, changed);
  }
  return exitCodes.done;
});

export const excludeSubfolders: (
  local: string,
  typed: string[],
  flags: { trashLocal?: boolean; json?: boolean },
) => Command = Effect.fnUntraced(function* (local, typed, { trashLocal, json }) {
  const connection = yield* connectBriefly;
  const { id, mode, exclude = [], local: root } = yield* findPair(connection, local);
  if (trashLocal && !fetchesFiles(mode)) return yield* cannotFetch(mode);
  const paths = yield* pathsIn(root, typed);
  const pair = yield* connection.ask("folders.set", { id, exclude: [...exclude, ...paths] });
  if (!json)
    say(`Left out ${paths.join(", ")}. Nothing was deleted on put.io${trashLocal ? "" : " or here"}.`);
  const copies = trashLocal ? yield* connection.ask("folders.trashExcluded", { id, paths }) : null;
  if (json) sayJson({ ...pair, ...copies });
  else if (copies) say(describeTrashed(copies));
  else if (fetchesFiles(mode))
    say(
      "To free the space here, run it again with --trash-local. That trashes only files verified on put.io.",
    );
  return copies?.kept ? exitCodes.incomplete : exitCodes.done;
});

export const includeSubfolders: (local: string, typed: string[], flags: { json?: boolean }) => Command =
  Effect.fnUntraced(function* (local, typed, { json }) {
    const connection = yield* connectBriefly;
    const { id, exclude = [], local: root } = yield* findPair(connection, local);
    const paths = yield* pathsIn(root, typed);
    const remaining = exclude.filter((excluded) => !paths.some((path) => isAtOrBelow(excluded, path)));
    for (const path of paths) {
      const above = remaining.find((top) => isAtOrBelow(path, top));
      if (above !== undefined)
        return yield* refusal(
          "usage",
          `"${path}" lies in "${above}", which is excluded as a whole.`,
          `Include "${above}", then exclude what you do not want in it.`,
        );
      if (!exclude.some((excluded) => isAtOrBelow(excluded, path)))
        return yield* refusal("usage", `"${path}" is not excluded.`, '"putaway folder list" shows what is.');
    }
    const pair = yield* connection.ask("folders.set", { id, exclude: remaining });
    if (json) sayJson(pair);
    else {
      say(
        `Included ${paths.join(", ")} again.${fetchesFiles(pair.mode) ? " What is missing here comes down." : ""}`,
      );
      yield* sayIfNothingSyncs(connection);
    }
    return exitCodes.done;
  });
