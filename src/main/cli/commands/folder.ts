import { join, resolve } from "node:path";
import { Effect } from "effect";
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
import { pairNeedsAttention } from "../../../shared/pair-wording.ts";
import { Refusal, refusal } from "../../../shared/problem.ts";
import type { Status } from "../../../shared/status.ts";
import { realpath } from "../../disk/calls.ts";
import { realDisk } from "../../disk/disk.ts";
import type { Connection } from "../../engine/connection.ts";
import { connectBriefly } from "../connect-briefly.ts";
import { exitCodes } from "../exit-code.ts";
import { say, sayJson } from "../output.ts";
import { maxPreviewSteps, pairTitle, pathLines, sayPair, sayPreview } from "../pair-lines.ts";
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
const locate = Effect.fnUntraced(function* (path: string) {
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

const sayIfNothingSyncs = ({ ask }: Connection) =>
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
    dryRun?: boolean;
    json?: boolean;
  },
) => Command = Effect.fnUntraced(function* (local, { to, mode, dryRun, json = false, ...options }) {
  const { real } = yield* locate(local);
  const connection = yield* connectBriefly;
  if (!connection.isOwner())
    yield* confirmAccount(connection, process.env, yield* connection.ask("session.account", {}));
  const choice = { local: real, remote: to, mode, ...options };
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
    const { session } = yield* connection.ask("status", {});
    const lacksTrash = session.state === "signed-in" && session.account.trashEnabled === false;
    say(`Paired ${pairTitle(pair)}`);
    say([describeMode(mode, lacksTrash), ...describeOptions(pair)].join(" "));
    yield* sayIfNothingSyncs(connection);
  }
  return exitCodes.done;
});

export const listFolders: (flags: { json?: boolean }) => Command = Effect.fnUntraced(function* ({ json }) {
  const folders = yield* pairsOf(yield* connectBriefly);
  if (json) sayJson({ folders });
  else if (folders.length === 0) say(nothingIsPaired);
  else folders.forEach(sayPair);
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
    sayPair({ ...pair, conflicts: 0, skipped: 0 });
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
