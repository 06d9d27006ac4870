import type { FileId } from "../../shared/ids.ts";

/** Rows are known by id, so a selection outlasts sorting and a new listing. */
export interface Selection {
  readonly ids: ReadonlySet<FileId>;
  /** The row that the keyboard is on. */
  readonly current: FileId | null;
  /** Where a range begins. */
  readonly anchor: FileId | null;
}

export const nothingSelected: Selection = { ids: new Set(), current: null, anchor: null };

type Rows = ReadonlyArray<{ readonly id: FileId }>;

export const indexIn = (rows: Rows, id: FileId | null): number => rows.findIndex((row) => row.id === id);

/** As file managers do: a plain click or key selects one, Shift a range, and Ctrl one more or less. */
export function select(
  before: Selection,
  rows: Rows,
  index: number,
  how: "only" | "range" | "toggle" | "visit",
): Selection {
  const at = Math.max(0, Math.min(rows.length - 1, index));
  const current = rows[at]?.id;
  if (current === undefined) return before;
  const from = indexIn(rows, before.anchor);
  if (how === "visit") return { ...before, current };
  if (how === "range" && from !== -1) {
    const ids = rows.slice(Math.min(from, at), Math.max(from, at) + 1).map(({ id }) => id);
    return { ...before, ids: new Set(ids), current };
  }
  const ids = new Set(how === "toggle" ? before.ids : []);
  if (!ids.delete(current)) ids.add(current);
  return { ids, current, anchor: current };
}
