import { Effect } from "effect";
import { formatBytes } from "../../../shared/format.ts";
import {
  type Conflict,
  type ConflictVersion,
  describeResolution,
  type Keep,
  originOf,
} from "../../../shared/pair-conflict.ts";
import { Refusal, refusal } from "../../../shared/problem.ts";
import { connectBriefly } from "../connect-briefly.ts";
import { exitCodes } from "../exit-code.ts";
import { localTime, say, sayJson, warn } from "../output.ts";
import { commandFor } from "../pair-lines.ts";
import type { Command } from "../run.ts";
import { findPair, pathInPair, sayIfNothingSyncs } from "./folder.ts";
import { finishUndo } from "./history.ts";

function versionLine(version: ConflictVersion | null): string {
  if (!version) return "not on this computer";
  const { isFolder, size, modifiedAt, path, isHere } = version;
  const facts = [
    isFolder ? "folder" : formatBytes(size),
    modifiedAt && localTime(modifiedAt),
    originOf(version),
  ];
  return `${facts.filter(Boolean).join(", ")}: ${path}${isHere ? "" : " (on put.io)"}`;
}

function sayConflict({ path, mine, theirs }: Conflict): void {
  say(path);
  say(`  mine    ${versionLine(mine)}`);
  say(`  theirs  ${versionLine(theirs)}`);
}

const look = Effect.fnUntraced(function* (local: string, typed: string | undefined) {
  const connection = yield* connectBriefly;
  const pair = yield* findPair(connection, local);
  const path = typed === undefined ? undefined : yield* pathInPair(pair.local, typed);
  const { conflicts } = yield* connection.ask("folders.conflicts", { id: pair.id, path });
  if (path !== undefined && conflicts.length === 0)
    return yield* refusal(
      "usage",
      `"${path}" has no conflict.`,
      `${commandFor("resolve", pair)} lists them.`,
    );
  return { connection, pair, conflicts };
});

const list = Effect.fnUntraced(function* (local: string, typed: string | undefined, json: boolean) {
  const { pair, conflicts } = yield* look(local, typed);
  if (json) sayJson({ conflicts });
  else if (conflicts.length === 0) say(`${pair.local} has no conflicts.`);
  else {
    conflicts.forEach(sayConflict);
    say("To settle one, add its path and --keep mine, --keep theirs or --keep both.");
  }
  return exitCodes.done;
});

const settle = Effect.fnUntraced(function* (local: string, typed: string, keep: Keep, json: boolean) {
  const { connection, pair, conflicts } = yield* look(local, typed);
  const [conflict, ...others] = conflicts;
  if (!conflict || others.length > 0)
    return yield* refusal(
      "usage",
      `"${typed}" has several conflict copies.`,
      `Name one of them: ${conflicts.map(({ copy }) => `"${copy}"`).join(", ")}.`,
    );
  const { copy, stamp, path } = conflict;
  const { keptAs, undoId } = yield* connection.ask("folders.resolve", { id: pair.id, copy, stamp, keep });
  const report = () =>
    json
      ? sayJson({ id: pair.id, local: pair.local, path, copy, keep, keptAs })
      : say(describeResolution(conflict, keep, keptAs));
  if (undoId !== null) return { undoId, report };
  report();
  if (!json) yield* sayIfNothingSyncs(connection);
  return null;
}, Effect.scoped);

export const resolveFolder: (
  local: string,
  path: string | undefined,
  flags: { keep?: Keep; json?: boolean },
) => Command = Effect.fnUntraced(function* (local, path, { keep, json = false }) {
  if (keep === undefined) return yield* list(local, path, json);
  if (path === undefined)
    return yield* refusal("usage", "--keep needs the path of a file.", "Leave it out to list the conflicts.");
  const coming = yield* settle(local, path, keep, json);
  if (!coming) return exitCodes.done;

  const warnOfWait = Effect.sync(() =>
    warn("The choice is stored, and the next sync brings that version down."),
  );
  const { blockedBy, files } = yield* Effect.tapError(finishUndo(coming.undoId), () => warnOfWait);
  if (blockedBy) yield* warnOfWait;
  const problem = blockedBy ?? files.find(({ state }) => state === "failed")?.problem;
  if (problem) return yield* new Refusal({ problem });
  coming.report();
  return exitCodes.done;
});
