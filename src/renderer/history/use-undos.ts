import { queryOptions, skipToken, useMutation, useQueries, useQuery } from "@tanstack/react-query";
import type { HistoryRow, UndoReport, UndoTarget } from "../../shared/history.ts";
import type { PairId } from "../../shared/ids.ts";
import { ask } from "../engine/bridge.ts";
import { queryClient } from "../engine/queries.ts";

/** An undo that was begun in this window, with the engine's first answer. */
export interface Undo {
  readonly key: string;
  readonly target: UndoTarget;
  readonly report: UndoReport;
}

const forever = Number.POSITIVE_INFINITY;
const undosKey = (id: PairId) => ["undos", id] as const;
const reportKey = ({ key }: Undo) => ["undo-report", key] as const;
export const historyKey = (id: PairId) => ["history", id] as const;

const changeUndos = (id: PairId, change: (undos: ReadonlyArray<Undo>) => ReadonlyArray<Undo>) =>
  queryClient.setQueryData<ReadonlyArray<Undo>>(undosKey(id), (undos = []) => change(undos));

/** They are in the cache, so that a result is still there after a look at another screen. */
export const useUndos = (id: PairId): ReadonlyArray<Undo> =>
  useQuery<ReadonlyArray<Undo>>({ queryKey: undosKey(id), queryFn: skipToken, gcTime: forever }).data ?? [];

export function dismissUndo(id: PairId, undo: Undo): void {
  changeUndos(id, (undos) => undos.filter(({ key }) => key !== undo.key));
  queryClient.removeQueries({ queryKey: reportKey(undo) });
}

/** Makes way for a new undo. One that is under way, or that left a file out, stays until it is dismissed. */
function dismissSucceeded(id: PairId): void {
  for (const undo of queryClient.getQueryData<ReadonlyArray<Undo>>(undosKey(id)) ?? []) {
    const { pending, failed } = queryClient.getQueryData<UndoReport>(reportKey(undo)) ?? undo.report;
    if (pending + failed === 0) dismissUndo(id, undo);
  }
}

function showUndo(id: PairId, target: UndoTarget, report: UndoReport): void {
  dismissSucceeded(id);
  changeUndos(id, (undos) => [{ key: crypto.randomUUID(), target, report }, ...undos]);
}

/** Shows one that the engine has begun for no row of the history, as it does to settle a conflict. */
export const followUndo = async (id: PairId, undoId: number): Promise<void> =>
  showUndo(id, { numbers: [] }, await ask("history.follow", { undoId }));

export const useStartUndo = (id: PairId) =>
  useMutation({
    mutationFn: (target: UndoTarget) => ask("history.undo", { target }),
    onSuccess: (report, target) => showUndo(id, target, report),
  });

/** Follows an undo to its end, and then has the history read again. */
const reportQuery = (id: PairId, undo: Undo) =>
  queryOptions({
    queryKey: reportKey(undo),
    queryFn: async () => {
      const { undoId } = undo.report;
      const report = undoId === null ? undo.report : await ask("history.follow", { undoId });
      if (report.pending === 0) void queryClient.invalidateQueries({ queryKey: historyKey(id) });
      return report;
    },
    refetchInterval: ({ state }) => {
      if (state.data?.pending === 0) return false;
      return state.error || state.data?.blockedBy ? 2000 : 100;
    },
    staleTime: forever,
    gcTime: forever,
  });

export function useUndoReport(id: PairId, undo: Undo): { report: UndoReport; error: Error | null } {
  const { data = undo.report, error } = useQuery(reportQuery(id, undo));
  return { report: data, error };
}

/** Whether an undo of this row alone is under way. */
export function useIsUndoing({ pairId, number }: HistoryRow): boolean {
  const own = useUndos(pairId).filter(({ target }) => "numbers" in target && target.numbers.includes(number));
  const reports = useQueries({ queries: own.map((undo) => reportQuery(pairId, undo)) });
  return reports.some(({ data }) => data?.pending !== 0);
}
