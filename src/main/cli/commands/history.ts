import { join } from "node:path";
import { Clock, Effect, Result, type Scope } from "effect";
import { maxPageSize } from "../../../shared/channels.ts";
import { formatBytes } from "../../../shared/format.ts";
import { groupBy } from "../../../shared/group-by.ts";
import {
  availabilityLabels,
  describeChange,
  describeUndo,
  type HistoryRow,
  type UndoFile,
  type UndoReport,
  type UndoTarget,
} from "../../../shared/history.ts";
import type { PairId } from "../../../shared/ids.ts";
import type { Pair } from "../../../shared/pair.ts";
import { Refusal, refusal } from "../../../shared/problem.ts";
import { isSpent } from "../../../shared/retry.ts";
import { isFixedTime, parseSince } from "../../../shared/since.ts";
import { reconnectionIn, type Status } from "../../../shared/status.ts";
import { type Connection, connect } from "../../engine/connection.ts";
import { connectBriefly } from "../connect-briefly.ts";
import { exitCodes } from "../exit-code.ts";
import { explain, localTime, say, sayJson, warn } from "../output.ts";
import { standstillIn } from "../progress/wording.ts";
import { awaitAccount, obstacleIn } from "../ready.ts";
import type { Command } from "../run.ts";
import { findPair, nothingIsPaired, pairsOf } from "./folder.ts";

const localOf = (pairs: ReadonlyArray<Pair>, pairId: PairId) =>
  pairs.find(({ id }) => id === pairId)?.local ?? "";

function sayRows(rows: ReadonlyArray<HistoryRow>): void {
  const table = rows.map((row) => [
    String(row.number),
    localTime(row.at),
    describeChange(row),
    formatBytes(row.size),
    availabilityLabels[row.available],
  ]);
  const widths = table.reduce<number[]>(
    (most, cells) => cells.map(({ length }, at) => Math.max(length, most[at] ?? 0)),
    [],
  );
  table.forEach((cells, index) => {
    say(`  ${cells.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join("  ")}  ${rows[index]?.path}`);
  });
}

export const history: (local: string | undefined, flags: { json?: boolean }) => Command = Effect.fnUntraced(
  function* (local, { json }) {
    const connection = yield* connectBriefly;
    const pairs = local === undefined ? yield* pairsOf(connection) : [yield* findPair(connection, local)];
    const id = local === undefined ? undefined : pairs[0]?.id;
    const rows: HistoryRow[] = [];
    for (let more = true; more; ) {
      const page = yield* connection.ask("history.list", {
        id,
        before: rows.at(-1)?.number,
        limit: maxPageSize,
      });
      rows.push(...page.rows);
      more = page.more;
    }
    if (json) sayJson({ history: rows.map((row) => ({ ...row, local: localOf(pairs, row.pairId) })) });
    else if (rows.length === 0)
      say(pairs.length === 0 ? nothingIsPaired : "Sync has replaced or deleted nothing.");
    else {
      for (const [pairId, own] of groupBy(rows.toReversed(), (row) => row.pairId)) {
        say(localOf(pairs, pairId));
        sayRows(own);
      }
      say('Put files back with "putaway undo <number>..." or "putaway undo <local> --since 2h".');
    }
    return exitCodes.done;
  },
);

const howToUndo =
  'Give numbers from "putaway history", or one folder and --since, such as "putaway undo Notes --since 2h".';

const targetOf = Effect.fnUntraced(function* (
  connection: Connection,
  items: ReadonlyArray<string>,
  since: string | undefined,
): Effect.fn.Return<UndoTarget, Refusal> {
  if (since === undefined) {
    const odd = items.find((item) => !/^\d{1,15}$/.test(item));
    if (odd !== undefined) return yield* refusal("usage", `"${odd}" is not a row's number.`, howToUndo);
    return { numbers: items.map(Number) };
  }
  const [local, ...others] = items;
  if (local === undefined || others.length > 0)
    return yield* refusal("usage", "--since takes one folder.", howToUndo);
  const time = parseSince(since, yield* Clock.currentTimeMillis);
  if (Result.isFailure(time)) return yield* refusal("usage", time.failure, "Nothing was undone.");
  return {
    id: (yield* findPair(connection, local)).id,
    since: time.success,
    includesUndos: isFixedTime(since),
  };
});

/** Runs the pairs, unless something else does, until the undo has ended or cannot go on. */
export const finishUndo = Effect.fnUntraced(function* (
  undoId: number,
): Effect.fn.Return<UndoReport, Refusal, Scope.Scope> {
  const connection = yield* connect({ env: process.env, role: "pass" });
  let told: string | null = null;
  function tell(status: Status): void {
    const standstill =
      status.owner === "upload" ? "Waiting for the upload that is running to end." : standstillIn(status);
    if (standstill && standstill !== told) warn(standstill);
    told = standstill;
  }
  yield* awaitAccount(connection, process.env, tell);
  for (;;) {
    const report = yield* connection.ask("history.follow", { undoId });
    if (report.pending === 0 || report.blockedBy) return report;
    const status = yield* connection.ask("status", {});
    const offline = reconnectionIn(status);
    if (offline && isSpent(offline.retry)) return yield* new Refusal({ problem: offline.problem });
    const obstacle = obstacleIn(status);
    if (obstacle) return yield* obstacle;
    tell(status);
  }
});

function sayReport(report: UndoReport, pairs: ReadonlyArray<Pair>): void {
  const words: Record<UndoFile["state"], string> = {
    pending: report.undoId === null ? "put back" : "waiting",
    restored: "put back",
    unchanged: "in place",
    failed: "failed",
  };
  for (const { state, pairId, path, problem } of report.files) {
    const line = `${words[state].padEnd(9)} ${join(localOf(pairs, pairId), path)}`;
    say(problem ? `${line}: ${explain(problem)}` : line);
  }
  say(describeUndo(report));
  if (report.blockedBy) warn(explain(report.blockedBy));
}

export const undo: (items: string[], flags: { since?: string; dryRun?: boolean; json?: boolean }) => Command =
  Effect.fnUntraced(function* (items, { since, dryRun = false, json }) {
    // Stored before any pair runs, so that no plan comes first and a slip in the arguments syncs nothing.
    const { pairs, stored } = yield* Effect.gen(function* () {
      const connection = yield* connectBriefly;
      const pairs = yield* pairsOf(connection);
      const target = yield* targetOf(connection, items, since);
      return { pairs, stored: yield* connection.ask("history.undo", { target, dryRun }) };
    }).pipe(Effect.scoped);

    const report =
      stored.undoId === null || stored.blockedBy?.code === "paused"
        ? stored
        : yield* Effect.tapError(finishUndo(stored.undoId), () =>
            Effect.sync(() => warn("The undo is stored, and the next sync finishes it.")),
          );
    if (json) {
      const files = report.files.map((file) => ({ ...file, local: localOf(pairs, file.pairId) }));
      sayJson({ ...report, dryRun, files });
    } else sayReport(report, pairs);
    return report.failed === 0 && (dryRun || report.pending === 0) ? exitCodes.done : exitCodes.incomplete;
  });
