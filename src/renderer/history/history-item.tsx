import {
  ArrowCounterClockwiseIcon,
  ClockCounterClockwiseIcon,
  FolderOpenIcon,
  SwapIcon,
  TrashIcon,
} from "@phosphor-icons/react";
import { type ReactElement, useRef } from "react";
import { formatBytes } from "../../shared/format.ts";
import {
  type Availability,
  availabilityLabels,
  canUndo,
  describeChange,
  type HistoryRow,
} from "../../shared/history.ts";
import { problemOf } from "../engine/problem-of.ts";
import { useCommand } from "../engine/use-command.ts";
import { Button } from "../ui/button.tsx";
import { formatTime } from "../ui/format-time.ts";
import { MoreMenu } from "../ui/menu.tsx";
import { useNotify } from "../ui/notice.tsx";
import { useIsUndoing, useStartUndo } from "./use-undos.ts";

const inks: Partial<Record<Availability, string>> = { "in-place": "text-success", gone: "text-danger" };

export function HistoryItem({ row, onUndoSince }: { row: HistoryRow; onUndoSince(): void }): ReactElement {
  const { number, path, available, keptAt } = row;
  const command = useCommand();
  const notify = useNotify();
  const start = useStartUndo(row.pairId);
  const isUndoing = useIsUndoing(row) || start.isPending;
  const item = useRef<HTMLLIElement>(null);
  const Glyph = row.change === "deleted" ? TrashIcon : SwapIcon;

  function undo() {
    // The button is disabled meanwhile, and goes once the file is back.
    item.current?.focus();
    start.mutate(
      { numbers: [number] },
      { onError: (error) => notify({ tone: "danger", ...problemOf(error) }) },
    );
  }

  return (
    <li
      ref={item}
      tabIndex={-1}
      aria-label={path}
      className="flex items-center gap-3 border-b border-divider py-2.5 outline-none"
    >
      <Glyph aria-hidden size={20} className="shrink-0 text-muted max-sm:hidden" />
      <div className="flex min-w-0 grow gap-x-3 max-sm:flex-col sm:items-center">
        <div className="min-w-0 grow">
          <p className="font-medium whitespace-pre-wrap wrap-anywhere select-text">{path}</p>
          <p className="text-xs text-muted tabular-nums">
            {describeChange(row)} · <span className="whitespace-nowrap">{formatBytes(row.size)}</span>
            <span className="max-sm:hidden"> · </span>
            <time dateTime={row.at} className="whitespace-nowrap max-sm:block">
              {formatTime(row.at)}
            </time>
          </p>
        </div>
        <p className={`shrink-0 text-xs sm:w-40 ${inks[available] ?? ""}`}>{availabilityLabels[available]}</p>
      </div>
      <div className="flex shrink-0 items-center justify-end gap-1 sm:w-32">
        {canUndo(row) && (
          <Button icon={ArrowCounterClockwiseIcon} isDisabled={isUndoing} onPress={undo}>
            Undo
          </Button>
        )}
        <MoreMenu
          variant="quiet"
          actions={[
            { label: "Undo this and everything since…", icon: ClockCounterClockwiseIcon, run: onUndoSince },
            {
              label: "Show kept version",
              icon: FolderOpenIcon,
              isDisabled: keptAt === null,
              run: () => keptAt !== null && command("app.showInFolder", { path: keptAt }),
            },
          ]}
        />
      </div>
    </li>
  );
}
