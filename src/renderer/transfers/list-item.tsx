import { type ReactElement, type ReactNode, useEffect, useRef } from "react";

interface Props {
  label: string;
  index: number;
  total: number;
  isSelected: boolean;
  /** It is a file of an open group. */
  isNested: boolean;
  onToggle(): void;
  onResize(index: number, height: number): void;
  children: ReactNode;
}

/** Reports its own height. The virtualiser's measuring loses track of an element whose index changes. */
export function ListItem({
  label,
  index,
  total,
  isSelected,
  isNested,
  onToggle,
  onResize,
  children,
}: Props): ReactElement {
  const item = useRef<HTMLLIElement>(null);
  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => {
      const height = entry?.borderBoxSize[0]?.blockSize;
      if (height) onResize(index, Math.round(height));
    });
    if (item.current) observer.observe(item.current);
    return () => observer.disconnect();
  }, [index, onResize]);

  return (
    <li
      ref={item}
      tabIndex={-1}
      aria-label={label}
      aria-posinset={index + 1}
      aria-setsize={total}
      data-selected={isSelected || undefined}
      className={`group/row relative pr-4 -outline-offset-2 hover:bg-panel/50 data-selected:bg-accent-wash sm:pr-6 ${isNested ? "pl-8 sm:pl-15" : "pl-4 sm:pl-6"}`}
    >
      {/* It stands in for the icon while the row is pointed at or selected. From the keyboard, Space does the same. */}
      <label className="absolute top-4 flex size-6 items-center justify-center opacity-0 group-hover/row:opacity-100 group-data-selected/row:opacity-100">
        <input
          type="checkbox"
          tabIndex={-1}
          aria-label="Selected"
          checked={isSelected}
          onChange={onToggle}
          className="size-4 accent-accent"
        />
      </label>
      {children}
    </li>
  );
}
