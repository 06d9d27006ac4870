import type { Pair, PairReport, PairStatus } from "../../../shared/pair.ts";
import { needingAttention, sumOf, type Totals, unfinished } from "../../../shared/transfer.ts";
import type { PairControl } from "./pair-loop.ts";

function stateOf(
  pair: Pair,
  report: PairReport,
  totals: Totals | null,
  control: PairControl | undefined,
): PairStatus["state"] {
  const count = (...tallies: (keyof Totals)[]) => (totals ? sumOf(totals, tallies) : 0);
  const phase = control?.phase ?? "waiting";
  if (pair.paused) return "paused";
  // The report is about the last pass, and says nothing about one that has been asked for.
  if (phase === "scanning" || control?.request) return phase === "waiting" ? "waiting" : "scanning";
  if (report.problem) return "stopped";
  if (phase === "syncing" || (phase !== "waiting" && count("queued", "active", "waiting") > 0))
    return "syncing";
  if (report.held) return "held";
  if (phase === "settling" || (phase !== "waiting" && count("changing") > 0)) return "settling";
  if (report.troubled > 0 || report.stuck || count("failed", "held") > 0) return "attention";
  return phase !== "waiting" && count("paused", "cancelled") > 0 ? "attention" : phase;
}

/** One word for a pair, from its last report, its jobs and its loop. It is "up-to-date" only if all three agree. */
export function pairStatusOf(
  pair: Pair,
  report: PairReport,
  totals: Totals | null,
  control: PairControl | undefined,
): PairStatus {
  const { problem, held, lastSyncAt, files, conflicts, skipped, troubled } = report;
  return {
    ...pair,
    ...{ problem, held, lastSyncAt, files, conflicts, skipped, troubled },
    state: stateOf(pair, report, totals, control),
    notInSync: Math.max(
      report.notInSync ?? 0,
      totals ? sumOf(totals, [...unfinished, ...needingAttention]) : 0,
    ),
    stuck: Math.max(report.stuck ?? 0, totals ? sumOf(totals, needingAttention) : 0),
    filesLeft: totals ? sumOf(totals, unfinished) : 0,
    watchProblem: control?.watchProblem ?? null,
  };
}
