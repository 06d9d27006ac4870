import { type DOMAttributes, useState } from "react";
import type { GroupId } from "../../shared/ids.ts";
import type { SheetRow } from "../../shared/sheet-row.ts";
import { indexOf } from "./use-row-focus.ts";
import type { RowSelection } from "./use-row-selection.ts";

interface Parts {
  readonly selection: RowSelection;
  readonly open: ReadonlyArray<GroupId>;
  rowAt(index: number): SheetRow | undefined;
  setOpen(id: GroupId, isOpen: boolean): void;
  /** Closes the group that a file is in, and leaves the focus on it. */
  leaveGroup(id: GroupId): void;
}

interface RowInput {
  readonly menuAt: { x: number; y: number } | null;
  closeMenu(): void;
  readonly listProps: DOMAttributes<HTMLElement>;
}

/** What clicks and keys on the rows do, other than moving the focus. */
export function useRowInput({ selection, open, rowAt, setOpen, leaveGroup }: Parts): RowInput {
  const [menuAt, setMenuAt] = useState<RowInput["menuAt"]>(null);

  function aimOf(target: EventTarget) {
    const element = target instanceof Element ? target : null;
    const item = element?.closest("li") ?? null;
    const index = indexOf(item);
    const row = rowAt(index);
    const group = row && "group" in row ? row.group.id : null;
    return { item, index, row, group, isControl: Boolean(element?.closest("button, label")) };
  }

  const listProps: RowInput["listProps"] = {
    onClick: ({ target, shiftKey, ctrlKey, metaKey }) => {
      const { index, isControl } = aimOf(target);
      if (!isControl) selection.select(index, shiftKey ? "range" : ctrlKey || metaKey ? "toggle" : "only");
    },
    onDoubleClick: ({ target }) => {
      const { group, isControl } = aimOf(target);
      if (group && !isControl) setOpen(group, !open.includes(group));
    },
    onContextMenu: (event) => {
      const { index, row } = aimOf(event.target);
      if (!row) return;
      event.preventDefault();
      if (!selection.keys.has(row.key)) selection.select(index, "only");
      setMenuAt({ x: event.clientX, y: event.clientY });
    },
    onKeyDown: (event) => {
      const { key, ctrlKey, metaKey, shiftKey } = event;
      const { item, index, row, group, isControl } = aimOf(event.target);
      if (key.toLowerCase() === "a" && (ctrlKey || metaKey)) selection.selectAll();
      else if (key === "Escape") selection.clear();
      else if (!item || !row) return;
      // macOS has no menu key, and makes nothing of Shift+F10.
      else if (key === "F10" && shiftKey) {
        if (!selection.keys.has(row.key)) selection.select(index, "only");
        const { left, bottom } = item.getBoundingClientRect();
        setMenuAt({ x: left + 56, y: bottom });
      } else if (isControl) return;
      else if (key === " ") selection.select(index, "toggle");
      else if (group && key === "Enter") setOpen(group, !open.includes(group));
      else if (group && (key === "ArrowRight" || key === "ArrowLeft")) setOpen(group, key === "ArrowRight");
      else if (key === "ArrowLeft" && "within" in row && row.within) leaveGroup(row.within);
      else return;
      event.preventDefault();
    },
  };
  return { menuAt, closeMenu: () => setMenuAt(null), listProps };
}
