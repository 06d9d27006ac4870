import { FoldersIcon, PlusIcon } from "@phosphor-icons/react";
import { type ReactElement, useRef, useState } from "react";
import type { PairId } from "../../shared/ids.ts";
import type { PairStatus } from "../../shared/pair.ts";
import { useStatus } from "../engine/queries.ts";
import { useCommand } from "../engine/use-command.ts";
import { HistoryScreen } from "../history/history-screen.tsx";
import { useOpenItem } from "../shell/use-screen.ts";
import { Banner } from "../ui/banner.tsx";
import { Button } from "../ui/button.tsx";
import { EmptyState } from "../ui/empty-state.tsx";
import { AddPair } from "./add-pair.tsx";
import { PairRow } from "./pair-row.tsx";
import { goToFolders, historyItemOf } from "./routes.ts";

export function FoldersScreen(): ReactElement {
  const pairs = useStatus(({ folders }) => folders);
  const item = useOpenItem();
  const open = pairs.find(({ id }) => historyItemOf(id) === item);
  const [cameFrom, setCameFrom] = useState<PairId | null>(null);
  if (!open) return <PairList pairs={pairs} cameFrom={cameFrom} wanted={item} />;
  const goBack = () => {
    setCameFrom(open.id);
    goToFolders();
  };
  return <HistoryScreen key={open.id} pair={open} onBack={goBack} />;
}

interface Props {
  pairs: ReadonlyArray<PairStatus>;
  /** The pair whose history was just left. */
  cameFrom: PairId | null;
  /** The pair to bring into view: a new one, or that of a notification. */
  wanted: string | undefined;
}

function PairList({ pairs, cameFrom, wanted }: Props): ReactElement {
  const isAllPaused = useStatus(({ paused }) => paused);
  const command = useCommand();
  const [isAdding, setAdding] = useState(false);
  const heading = useRef<HTMLHeadingElement>(null);
  // For when what had the focus has gone.
  const refocus = () => heading.current?.focus();
  const add = (
    <Button variant="primary" icon={PlusIcon} onPress={() => setAdding(true)}>
      Add folder
    </Button>
  );

  return (
    <div className="relative flex grow flex-col px-4 sm:px-6">
      <div className="flex h-17 shrink-0 items-center justify-between border-b border-divider">
        <h1
          ref={heading}
          tabIndex={-1}
          className="text-base font-semibold tracking-tight outline-none sm:text-title"
        >
          Folders
        </h1>
        {pairs.length > 0 && add}
      </div>
      {isAllPaused && (
        <div className="mt-3">
          <Banner
            tone="warning"
            message="Everything is paused."
            recoverySuggestion="No folder syncs until you resume."
          >
            <Button onPress={() => command("queue.resume", {})}>Resume all</Button>
          </Banner>
        </div>
      )}
      {pairs.length > 0 ? (
        <ul aria-label="Synced folders">
          {pairs.map((pair) => (
            <PairRow
              key={pair.id}
              pair={pair}
              takesFocus={pair.id === cameFrom}
              isWanted={pair.id === wanted}
              onRemoved={refocus}
            />
          ))}
        </ul>
      ) : (
        <EmptyState
          icon={FoldersIcon}
          title="Keep a folder in sync with put.io"
          detail="Back it up, mirror it, or have files come down by themselves. You see what will happen before it starts."
        >
          {add}
        </EmptyState>
      )}
      {isAdding && <AddPair onAdded={goToFolders} onClose={() => setAdding(false)} />}
    </div>
  );
}
