import { ArrowLeftIcon, ClockCounterClockwiseIcon } from "@phosphor-icons/react";
import { type ReactElement, useEffect, useRef, useState } from "react";
import { keptDays } from "../../shared/history.ts";
import type { PairStatus } from "../../shared/pair.ts";
import { pairName } from "../../shared/pair-notice.ts";
import { problemOf } from "../engine/problem-of.ts";
import { Banner } from "../ui/banner.tsx";
import { Button, IconButton } from "../ui/button.tsx";
import { EmptyState } from "../ui/empty-state.tsx";
import { HistoryItem } from "./history-item.tsx";
import { UndoSince } from "./undo-since.tsx";
import { UndoStatuses } from "./undo-status.tsx";
import { useHistoryPage } from "./use-history-page.ts";

export function HistoryScreen({ pair, onBack }: { pair: PairStatus; onBack(): void }): ReactElement {
  const { rows, error, number, newer, older, retry } = useHistoryPage(pair);
  const [undoSince, setUndoSince] = useState<{ startAt: number | null } | null>(null);
  const heading = useRef<HTMLHeadingElement>(null);
  const list = useRef<HTMLUListElement>(null);
  const title = `History of ${pairName(pair)}`;
  useEffect(() => heading.current?.focus(), []);

  const turnTo = (page: (() => void) | null) => () => {
    page?.();
    list.current?.scrollTo({ top: 0 });
    // The button is disabled at either end.
    list.current?.focus();
  };

  return (
    <div className="relative flex min-h-80 grow basis-0 flex-col">
      <div className="mx-4 flex min-h-17 shrink-0 flex-wrap items-center gap-2 border-b border-divider py-2 sm:mx-6">
        <div className="-ml-1.5 flex min-w-0 grow basis-40 items-center gap-1.5">
          <IconButton icon={ArrowLeftIcon} label="Back to folders" onPress={onBack} />
          <h1
            ref={heading}
            tabIndex={-1}
            title={title}
            className="overflow-hidden text-base font-semibold tracking-tight text-ellipsis whitespace-pre outline-none sm:text-title"
          >
            {title}
          </h1>
        </div>
        {rows && rows.length > 0 && (
          <Button icon={ClockCounterClockwiseIcon} onPress={() => setUndoSince({ startAt: null })}>
            Undo everything since…
          </Button>
        )}
      </div>
      <div className="flex max-h-1/2 shrink-0 flex-col gap-2 overflow-y-auto px-4 pt-3 empty:hidden sm:px-6">
        {error && (
          <Banner tone="danger" {...problemOf(error)}>
            <Button onPress={retry}>Retry</Button>
          </Banner>
        )}
        <UndoStatuses id={pair.id} onDismissed={() => heading.current?.focus()} />
      </div>
      {!rows && !error && <p className="p-6 text-center text-muted">Loading…</p>}
      {rows?.length === 0 && number === 1 ? (
        <EmptyState
          icon={ClockCounterClockwiseIcon}
          title="Nothing has been replaced or deleted"
          detail={`When sync replaces or deletes a file, here or on put.io, it is listed for ${keptDays} days and you can undo it.`}
        />
      ) : (
        <ul
          ref={list}
          tabIndex={-1}
          aria-label="History"
          className="min-h-0 grow overflow-y-auto px-4 outline-none sm:px-6"
        >
          {rows?.map((row) => (
            <HistoryItem
              key={row.number}
              row={row}
              onUndoSince={() => setUndoSince({ startAt: Date.parse(row.at) })}
            />
          ))}
        </ul>
      )}
      {(newer || older) && (
        <nav
          aria-label="Pages"
          className="flex shrink-0 items-center gap-2 border-t border-divider px-4 py-2 sm:px-6"
        >
          <p role="status" className="grow text-muted tabular-nums">
            Page {number}
          </p>
          <Button isDisabled={!newer} onPress={turnTo(newer)}>
            Newer
          </Button>
          <Button isDisabled={!older} onPress={turnTo(older)}>
            Older
          </Button>
        </nav>
      )}
      {undoSince && <UndoSince id={pair.id} {...undoSince} onClose={() => setUndoSince(null)} />}
    </div>
  );
}
