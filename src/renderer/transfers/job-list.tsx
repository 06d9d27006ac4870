import { ArrowUpIcon, WarningCircleIcon } from "@phosphor-icons/react";
import { useVirtualizer } from "@tanstack/react-virtual";
import { type ReactElement, useEffect, useLayoutEffect, useRef, useState } from "react";
import { groupKey, type RowKey } from "../../shared/sheet-row.ts";
import { problemOf } from "../engine/problem-of.ts";
import { useCommand } from "../engine/use-command.ts";
import { Button } from "../ui/button.tsx";
import { EmptyState } from "../ui/empty-state.tsx";
import { GroupRow } from "./group-row.tsx";
import { titleOf } from "./group-wording.ts";
import type { JobSelection } from "./job-filters.tsx";
import { JobRow } from "./job-row.tsx";
import { ListItem } from "./list-item.tsx";
import { NoJobs } from "./no-jobs.tsx";
import { SelectionActions } from "./selection-actions.tsx";
import { useRevealedRow } from "./use-revealed-row.ts";
import { useRowFocus } from "./use-row-focus.ts";
import { useRowInput } from "./use-row-input.ts";
import { useRowSelection } from "./use-row-selection.ts";
import { useSheet } from "./use-sheet.ts";
import { useStillRows } from "./use-still-rows.ts";

/** A file's row with no problem to explain, on either side of Tailwind's `sm`. */
const usualHeight = () => (window.innerWidth < 640 ? 76 : 56);

export function JobList({
  selection: shown,
  onShowAll,
}: {
  selection: JobSelection;
  onShowAll(): void;
}): ReactElement {
  const scroller = useRef<HTMLElement>(null);
  const command = useCommand();
  /** The row to select and focus as soon as the list has it. */
  const [wanted, setWanted] = useState<{ key: RowKey; index: number } | null>(null);
  const still = useStillRows();
  const sheet = useSheet(shown, wanted === null && (still.isAiming || still.isScrolled));
  const { view, page, error, setOpen } = sheet;
  const total = page?.total ?? 0;
  const rowAt = (index: number) => page?.rows[index - page.offset];

  const virtualizer = useVirtualizer({
    count: total,
    getScrollElement: () => scroller.current,
    estimateSize: usualHeight,
    overscan: 4,
    useFlushSync: false,
  });
  sheet.readAround(virtualizer.range?.startIndex ?? 0);

  const selection = useRowSelection(view, page);
  const focus = useRowFocus(scroller, total, virtualizer.scrollToIndex, selection.extend);
  const input = useRowInput({
    selection,
    open: view.open,
    rowAt,
    setOpen,
    leaveGroup: (id) => {
      setOpen(id, false);
      const index = page?.rows.findIndex(({ key }) => key === groupKey(id)) ?? -1;
      if (page && index !== -1) focus.focusRow(page.offset + index);
    },
  });

  // biome-ignore lint/correctness/useExhaustiveDependencies: another filter or search is another list, read from its top.
  useLayoutEffect(() => {
    scroller.current?.scrollTo({ top: 0 });
    selection.clear();
  }, [shown]);

  useRevealedRow(async (key) => {
    onShowAll();
    const place = (await command("sheet.locate", { key }))?.place;
    if (!place) return;
    sheet.openOnly(place.open);
    setWanted(place);
  });
  useEffect(() => {
    if (!wanted || !page || sheet.isStale || view.upTo !== undefined) return;
    selection.selectKey(wanted);
    focus.focusRow(wanted.index);
    setWanted(null);
  });

  const items = virtualizer.getVirtualItems();
  const failure = error && problemOf(error);
  return (
    <div className="relative flex min-h-32 grow basis-0 flex-col">
      <section
        ref={scroller}
        aria-label="Transfers"
        aria-busy={!page && !error}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, and the arrow keys lead from it to its rows.
        tabIndex={0}
        {...focus.listProps}
        {...input.listProps}
        {...still.listProps}
        className="flex grow basis-0 flex-col overflow-y-auto bg-app will-change-scroll -outline-offset-2 [overflow-anchor:none]"
      >
        {failure ? (
          <EmptyState icon={WarningCircleIcon} title={failure.message} detail={failure.recoverySuggestion}>
            <Button onPress={() => sheet.refetch()}>Try again</Button>
          </EmptyState>
        ) : page?.total === 0 ? (
          <NoJobs {...shown} />
        ) : (
          <ul
            className="shrink-0"
            style={{ height: virtualizer.getTotalSize(), paddingTop: items[0]?.start }}
          >
            {items.map(({ index, size }) => {
              const row = rowAt(index);
              return row ? (
                <ListItem
                  key={row.key}
                  label={"group" in row ? titleOf(row.group) : row.job.name}
                  index={index}
                  total={total}
                  isSelected={selection.keys.has(row.key)}
                  isNested={"within" in row && row.within !== null}
                  onToggle={() => selection.select(index, "toggle")}
                  onResize={virtualizer.resizeItem}
                >
                  {"group" in row ? (
                    <GroupRow group={row.group} isOpen={view.open.includes(row.group.id)} onOpen={setOpen} />
                  ) : (
                    <JobRow job={row.job} />
                  )}
                </ListItem>
              ) : (
                <li
                  key={`loading-${index}`}
                  aria-hidden
                  style={{ height: size }}
                  className="flex items-center px-6"
                >
                  <div className="h-3 w-1/3 rounded-full bg-panel" />
                </li>
              );
            })}
          </ul>
        )}
      </section>
      {page?.hasNewer && still.isScrolled && (
        <div className="absolute top-2 left-1/2 -translate-x-1/2 rounded-md shadow-lg">
          <Button variant="primary" icon={ArrowUpIcon} onPress={() => scroller.current?.scrollTo({ top: 0 })}>
            New transfers
          </Button>
        </div>
      )}
      {selection.keys.size > 0 && (
        <SelectionActions
          keys={selection.keys}
          rows={page?.rows ?? []}
          menuAt={input.menuAt}
          onCloseMenu={input.closeMenu}
          onClear={selection.clear}
        />
      )}
    </div>
  );
}
