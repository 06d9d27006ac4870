import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { Effect, Result } from "effect";
import { countOf, formatCount } from "../../../shared/format.ts";
import { keptFolderName } from "../../../shared/history.ts";
import {
  describeMode,
  describeOptions,
  heldCount,
  type Pair,
  type PairStatus,
  type SyncMode,
} from "../../../shared/pair.ts";
import { parseSubfolder } from "../../../shared/pair-subfolders.ts";
import { describeExclusions, pairNeedsAttention } from "../../../shared/pair-wording.ts";
import { Refusal, refusal } from "../../../shared/problem.ts";
import type { Status } from "../../../shared/status.ts";
import { realpath } from "../../disk/calls.ts";
import { realDisk } from "../../disk/disk.ts";
import type { Connection } from "../../engine/connection.ts";
import { connectBriefly } from "../connect-briefly.ts";
import { exitCodes } from "../exit-code.ts";
import { say, sayJson } from "../output.ts";
import { commandFor, maxPreviewSteps, pairTitle, pathLines, sayPair, sayPreview } from "../pair-lines.ts";
import { confirmAccount } from "../ready.ts";
import type { Command } from "../run.ts";

export const nothingIsPaired = 'No folder is paired. Add one with "putaway folder add".';

/** An invalid settings file may hide pairs, so nothing is said about them until it is corrected. */
export const pairsOf = Effect.fnUntraced(function* ({
  ask,
}: Connection): Effect.fn.Return<Status["folders"], Refusal> {
  const { folders, problems } = yield* ask("status", {});
  const problem = problems.find(({ code }) => code === "settings");
  return problem ? yield* new Refusal({ problem }) : folders;
});

/** The path as typed and its real path, which a folder whose drive is gone does not have. */
export const locate = Effect.fnUntraced(function* (
  path: string,
): Effect.fn.Return<{ typed: string; real: string }, Refusal> {
  // An unset shell variable must not mean the current folder.
  if (path === "") return yield* refusal("usage", "The path is empty.", 'Use "." for the current folder.');
  const typed = resolve(path);
  return { typed, real: yield* Effect.orElseSucceed(realpath(path), () => typed) };
});

export const findPair = Effect.fnUntraced(function* (
  connection: Connection,
  path: string,
): Effect.fn.Return<PairStatus, Refusal> {
  const { typed, real } = yield* locate(path);
  const pair = (yield* pairsOf(connection)).find(({ local }) => local === typed || local === real);
  return (
    pair ??
    (yield* refusal("usage", `${typed} is not paired.`, '"putaway folder list" shows the folders that are.'))
  );
});

/** Reads a path that is given from the paired folder, or in full. */
export const pathInPair = Effect.fnUntraced(function* (
  root: string,
  typed: string,
): Effect.fn.Return<string, Refusal> {
  const below = isAbsolute(typed) ? relative(root, typed) : typed;
  const path = parseSubfolder(below.split(sep).join("/"));
  if (Result.isSuccess(path) && !isAbsolute(below)) return path.success;
  return yield* refusal(
    "usage",
    `"${typed}" is not inside ${root}.`,
    "Write it from that folder, such as Trips/2024.",
  );
});

/** Makes sure that the owner is signed in as this command is. */
export const requireOwnAccount = (connection: Connection): Effect.Effect<void, Refusal> =>
  connection.isOwner()
    ? Effect.void
    : Effect.asVoid(
        Effect.flatMap(connection.ask("session.account", {}), (account) =>
          confirmAccount(connection, process.env, account),
        ),
      );

export const sayWhatItDoes = Effect.fnUntraced(function* (
  connection: Connection,
  pair: Pair,
): Effect.fn.Return<void, Refusal> {
  const { session } = yield* connection.ask("status", {});
  const lacksTrash = session.state === "signed-in" && session.account.trashEnabled === false;
  say(
    [describeMode(pair.mode, lacksTrash), ...describeOptions(pair), describeExclusions(pair)]
      .filter(Boolean)
      .join(" "),
  );
  yield* sayIfNothingSyncs(connection);
});

export const sayIfNothingSyncs = ({ ask }: Connection): Effect.Effect<void, Refusal> =>
  Effect.map(ask("status", {}), ({ owner }) => {
    if (owner !== "app" && owner !== "daemon")
      say('Nothing is syncing now. Open Putaway, or run "putaway sync".');
  });

export const addFolder: (
  local: string,
  flags: {
    to: string;
    mode: SyncMode;
    deleteRemote?: boolean;
    staging?: string;
    onComplete?: string;
    exclude?: string[];
    dryRun?: boolean;
    json?: boolean;
  },
) => Command = Effect.fnUntraced(function* (local, { to, mode, dryRun, json = false, exclude, ...options }) {
  const { real } = yield* locate(local);
  const connection = yield* connectBriefly;
  yield* requireOwnAccount(connection);
  const excluded = exclude && { exclude: yield* Effect.forEach(exclude, (path) => pathInPair(real, path)) };
  const choice = { local: real, remote: to, mode, ...options, ...excluded };
  // An owner from an earlier release refuses this. It would pass over `exclude` without a word, and sync everything.
  if (excluded) yield* connection.ask("folders.subfolders", { local: real, remote: to });
  if (dryRun) {
    sayPreview(
      choice,
      yield* connection.ask("folders.previewNew", { choice, maxSteps: maxPreviewSteps }),
      json,
    );
    return exitCodes.done;
  }
  const pair = yield* connection.ask("folders.add", choice);
  if (json) sayJson(pair);
  else {
    say(`Paired ${pairTitle(pair)}`);
    yield* sayWhatItDoes(connection, pair);
  }
  return exitCodes.done;
});

export const listFolders: (flags: { json?: boolean }) => Command = Effect.fnUntraced(function* ({ json }) {
  const folders = yield* pairsOf(yield* connectBriefly);
  if (json) sayJson({ folders });
  else if (folders.length === 0) say(nothingIsPaired);
  else for (const pair of folders) sayPair(pair);
  return exitCodes.done;
});

export const showFolder: (local: string, flags: { json?: boolean }) => Command = Effect.fnUntraced(function* (
  local,
  { json },
) {
  const connection = yield* connectBriefly;
  const pair = yield* findPair(connection, local);
  const details = yield* connection.ask("folders.details", { id: pair.id });
  if (json) sayJson({ folder: pair, ...details });
  else {
    sayPair(pair, pair.conflicts > 0 ? [`${commandFor("resolve", pair)} shows both versions of each.`] : []);
    if (pair.held) {
      const { examples } = pair.held;
      const unlisted = heldCount(pair.held) - examples.length;
      for (const path of examples) say(`  held      ${path}`);
      if (unlisted > 0)
        say(`  held      and ${formatCount(unlisted)} more; "putaway sync --dry-run" lists them`);
    }
    for (const path of details.conflicts) say(`  conflict  ${path}`);
    for (const line of pathLines(details)) say(line);
  }
  return pairNeedsAttention(pair) ? exitCodes.incomplete : exitCodes.done;
});

type Change = "remove" | "pause" | "resume" | "confirm" | "restore";

const outcomes: Record<Change, (pair: Pair, changed: number) => string> = {
  remove: ({ local }) => `Removed the pair for ${local}. Its files stay on both sides.`,
  pause: ({ local }) => `Paused ${local}.`,
  resume: ({ local }) => `Resumed ${local}.`,
  confirm: (_, changed) => `${countOf(changed, "held change")} will go ahead.`,
  restore: ({ deleteRemote }, changed) =>
    `${countOf(changed, "item")} will ${deleteRemote ? "stay on put.io" : "be copied back"}.`,
};

export const changeFolder: (action: Change, path: string, flags: { json?: boolean }) => Command =
  Effect.fnUntraced(function* (action, path, { json }) {
    const connection = yield* connectBriefly;
    const pair = yield* findPair(connection, path);
    const { id, local } = pair;
    const changed =
      action === "confirm" || action === "restore"
        ? (yield* connection.ask(`folders.${action}`, { id })).changed
        : yield* Effect.as(connection.ask(`folders.${action}`, { id }), 1);
    if (json) sayJson({ action, id, local, changed });
    else {
      say(outcomes[action](pair, changed));
      const store = join(local, keptFolderName);
      if (action === "remove" && realDisk.existsSync(store))
        say(`The versions that sync replaced stay in ${store}. Delete it if you do not need them.`);
      if (action !== "remove" && action !== "pause") yield* sayIfNothingSyncs(connection);
    }
    return exitCodes.done;
  });
