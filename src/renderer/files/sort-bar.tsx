import { ArrowDownIcon, ArrowUpIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { Button } from "react-aria-components";
import type { SortKey } from "../../shared/remote-item.ts";

export interface Order {
  readonly key: SortKey;
  readonly isDescending: boolean;
}

const columns: ReadonlyArray<{ key: SortKey; label: string; place: string }> = [
  { key: "name", label: "Name", place: "justify-self-start" },
  { key: "size", label: "Size", place: "justify-self-end" },
  { key: "updatedAt", label: "Modified", place: "justify-self-end max-sm:hidden" },
];

export function SortBar({ order, onChange }: { order: Order; onChange(order: Order): void }): ReactElement {
  const Arrow = order.isDescending ? ArrowDownIcon : ArrowUpIcon;
  return (
    <div className="file-row h-8 shrink-0 border-y border-divider text-xs text-muted">
      {columns.map(({ key, label, place }) => (
        <Button
          key={key}
          aria-label={`Sort by ${label.toLowerCase()}${key === order.key ? `, now ${order.isDescending ? "descending" : "ascending"}` : ""}`}
          // The largest and the newest are what people look for.
          onPress={() =>
            onChange({ key, isDescending: key === order.key ? !order.isDescending : key !== "name" })
          }
          className={`flex h-6 items-center gap-1 rounded-sm font-medium data-hovered:text-text ${place} ${key === order.key ? "text-text" : ""}`}
        >
          {label}
          {key === order.key && <Arrow aria-hidden size={12} weight="bold" />}
        </Button>
      ))}
    </div>
  );
}
