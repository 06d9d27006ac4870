import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import type { HistoryRow } from "../../shared/history.ts";
import type { PairStatus } from "../../shared/pair.ts";
import { ask } from "../engine/bridge.ts";
import { historyKey } from "./use-undos.ts";

const pageSize = 50;

export interface HistoryPage {
  /** Undefined until the first answer. */
  readonly rows: ReadonlyArray<HistoryRow> | undefined;
  readonly error: Error | null;
  /** From 1. */
  readonly number: number;
  /** Null where there is no such page. */
  readonly newer: (() => void) | null;
  readonly older: (() => void) | null;
  retry(): void;
}

/** One page at a time, since the engine checks for each row whether it can still be had. */
export function useHistoryPage({ id, lastSyncAt, state }: PairStatus): HistoryPage {
  const [cursors, setCursors] = useState<ReadonlyArray<number>>([]);
  const before = cursors.at(-1);
  const { data, error, isPlaceholderData, refetch } = useQuery({
    queryKey: [...historyKey(id), before],
    queryFn: () => ask("history.list", { id, before, limit: pageSize }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });

  const isAtRest = state !== "scanning" && state !== "syncing";
  // biome-ignore lint/correctness/useExhaustiveDependencies: any pass may have added rows.
  useEffect(() => {
    if (isAtRest) void refetch();
  }, [isAtRest, lastSyncAt, refetch]);

  const last = data?.more ? data.rows.at(-1) : undefined;
  return {
    rows: data?.rows,
    error,
    number: cursors.length + 1,
    newer: before === undefined ? null : () => setCursors(cursors.slice(0, -1)),
    older: last ? () => isPlaceholderData || setCursors([...cursors, last.number]) : null,
    retry: () => void refetch(),
  };
}
