import { useVirtualizer } from "@tanstack/react-virtual";
import type { KeyboardEvent, MouseEvent, ReactElement, RefObject } from "react";
import type { RemoteItem } from "../../shared/remote-item.ts";
import { FileRow, rowHeight, rowIdOf } from "./file-row.tsx";
import type { Selection } from "./selection.ts";
import { indexIn, nothingSelected, select } from "./selection.ts";

interface Props {
  list: RefObject<HTMLDivElement | null>;
  items: ReadonlyArray<RemoteItem>;
  showsFolders: boolean;
  selection: Selection;
  onSelect(selection: Selection): void;
  onOpen(item: RemoteItem): void;
  /** By key, such as "Delete". */
  shortcuts: Readonly<Record<string, () => void>>;
}

/** Only the rows in view exist, so the list itself holds the focus. */
export function FileList({
  list,
  items,
  showsFolders,
  selection,
  onSelect,
  onOpen,
  shortcuts,
}: Props): ReactElement {
  const virtualizer = useVirtualizer({
    count: items.length,
    getScrollElement: () => list.current,
    estimateSize: () => rowHeight,
    overscan: 6,
    useFlushSync: false,
  });
  const rows = virtualizer.getVirtualItems().flatMap(({ index, start }) => {
    const item = items[index];
    return item ? [{ item, index, start }] : [];
  });
  const currentRow = rows.find(({ item }) => item.id === selection.current);

  const indexUnder = ({ target }: MouseEvent) =>
    Number((target instanceof Element && target.closest("[role=option]")?.ariaPosInSet) || 0) - 1;

  function onClick(event: MouseEvent) {
    const index = indexUnder(event);
    const how = event.shiftKey ? "range" : event.ctrlKey || event.metaKey ? "toggle" : "only";
    onSelect(index === -1 ? nothingSelected : select(selection, items, index, how));
  }

  function onKeyDown(event: KeyboardEvent) {
    const { key, shiftKey } = event;
    const isControl = event.ctrlKey || event.metaKey;
    const at = indexIn(items, selection.current);
    const page = Math.floor(event.currentTarget.clientHeight / rowHeight);
    const moves: Record<string, number> = {
      ArrowDown: at + 1,
      ArrowUp: at - 1,
      PageDown: at + page,
      PageUp: at - page,
      Home: 0,
      End: items.length,
    };
    const [to, current] = [moves[key], items[at]];
    if (to !== undefined) {
      onSelect(select(selection, items, to, shiftKey ? "range" : isControl ? "visit" : "only"));
      virtualizer.scrollToIndex(Math.max(0, Math.min(items.length - 1, to)));
    } else if (key === " ") onSelect(select(selection, items, at, "toggle"));
    else if (key === "a" && isControl) onSelect({ ...selection, ids: new Set(items.map(({ id }) => id)) });
    else if (key === "Escape") onSelect({ ...selection, ids: new Set() });
    else if (key === "Enter" && current) onOpen(current);
    else if (shortcuts[key]) shortcuts[key]();
    else return;
    event.preventDefault();
  }

  return (
    <div
      ref={list}
      role="listbox"
      aria-label="Files"
      aria-multiselectable
      aria-activedescendant={currentRow && rowIdOf(currentRow.item)}
      tabIndex={0}
      onClick={onClick}
      onDoubleClick={(event) => {
        const item = items[indexUnder(event)];
        if (item) onOpen(item);
      }}
      onKeyDown={onKeyDown}
      className={`group absolute inset-0 overflow-y-auto will-change-scroll -outline-offset-2 [overflow-anchor:none] ${currentRow ? "outline-none" : ""}`}
    >
      <div style={{ height: virtualizer.getTotalSize(), paddingTop: rows[0]?.start }}>
        {rows.map(({ item, index }) => (
          <FileRow
            key={item.id}
            item={item}
            index={index}
            total={items.length}
            isSelected={selection.ids.has(item.id)}
            isCurrent={item.id === selection.current}
            showsFolder={showsFolders}
          />
        ))}
      </div>
    </div>
  );
}
