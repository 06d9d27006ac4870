import { useRef, useState } from "react";
import type { RowKey, SheetView } from "../../shared/sheet-row.ts";
import type { SheetPage } from "../engine/queries.ts";
import { useCommand } from "../engine/use-command.ts";

export interface RowSelection {
  readonly keys: ReadonlySet<RowKey>;
  /** As file managers do: a plain click selects one, Shift a range, and Ctrl one more or less. */
  select(index: number, how: "only" | "range" | "toggle"): void;
  /** For Shift with a key that moves the focus. */
  extend(from: number, to: number): void;
  /** For a row that may be out of view. */
  selectKey(row: { key: RowKey; index: number }): void;
  selectAll(): void;
  clear(): void;
}

/** Rows are known by key, so a selection outlasts scrolling and new rows. */
export function useRowSelection(view: SheetView, page: SheetPage | undefined): RowSelection {
  const [keys, setKeys] = useState<ReadonlySet<RowKey>>(new Set());
  const anchor = useRef<{ key: RowKey; index: number } | null>(null);
  /** Counts changes, so that a range that is read late does not undo a later click. */
  const turn = useRef(0);
  const command = useCommand();
  const { rows = [], offset = 0, total = 0 } = page ?? {};

  function set(chosen: Iterable<RowKey>): void {
    turn.current += 1;
    setKeys(new Set(chosen));
  }

  async function selectRange(from: number, to: number): Promise<void> {
    if (from >= offset && to < offset + rows.length)
      return set(rows.slice(from - offset, to - offset + 1).map(({ key }) => key));
    const mine = ++turn.current;
    const reply = await command("sheet.keys", { view, offset: from, limit: to - from + 1 });
    if (reply && mine === turn.current) set(reply.keys);
  }

  function select(index: number, how: "only" | "range" | "toggle"): void {
    if (how === "range" && anchor.current) {
      const { key, index: before } = anchor.current;
      const now = rows.findIndex((row) => row.key === key);
      const from = now === -1 ? before : offset + now;
      return void selectRange(Math.min(from, index), Math.max(from, index));
    }
    const key = rows[index - offset]?.key;
    if (!key) return;
    anchor.current = { key, index };
    const chosen = new Set(how === "toggle" ? keys : []);
    if (!chosen.delete(key)) chosen.add(key);
    set(chosen);
  }

  return {
    keys,
    select,
    extend: (from, to) => {
      if (keys.size === 0) select(from, "only");
      select(to, "range");
    },
    selectKey: (row) => {
      anchor.current = row;
      set([row.key]);
    },
    selectAll: () => total > 0 && void selectRange(0, total - 1),
    clear: () => {
      anchor.current = null;
      set([]);
    },
  };
}
