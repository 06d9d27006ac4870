import {
  ArrowsClockwiseIcon,
  ClockCounterClockwiseIcon,
  EyeSlashIcon,
  FolderOpenIcon,
  PauseIcon,
  PencilSimpleIcon,
  PlayIcon,
  TreeStructureIcon,
  XCircleIcon,
} from "@phosphor-icons/react";
import { type ReactElement, useEffect, useRef, useState } from "react";
import { countOf, formatCount } from "../../shared/format.ts";
import type { PairStatus } from "../../shared/pair.ts";
import { pairName } from "../../shared/pair-notice.ts";
import { describeExclusions, isOnlyLooking } from "../../shared/pair-wording.ts";
import { useCommand } from "../engine/use-command.ts";
import { UndoStatuses } from "../history/undo-status.tsx";
import { BurstProgress } from "../transfers/burst-progress.tsx";
import { Banner } from "../ui/banner.tsx";
import { Button, IconButton } from "../ui/button.tsx";
import { Confirm } from "../ui/confirm.tsx";
import { MoreMenu } from "../ui/menu.tsx";
import { useSteady } from "../ui/use-steady.ts";
import { ConflictsDialog } from "./conflicts-dialog.tsx";
import { EditPair } from "./edit-pair.tsx";
import { HeldChanges } from "./held-changes.tsx";
import { modes } from "./modes.ts";
import { PairDetailsDialog, type Topic } from "./pair-details.tsx";
import { PairPlaces } from "./pair-places.tsx";
import { PairState } from "./pair-state.tsx";
import { goToFolders, historyItemOf } from "./routes.ts";

interface Props {
  pair: PairStatus;
  takesFocus: boolean;
  /** Brings it into view, once. */
  isWanted: boolean;
  onRemoved(): void;
}

export function PairRow({ pair, takesFocus, isWanted, onRemoved }: Props): ReactElement {
  const { id, paused, problem, held, watchProblem, conflicts, skipped, notInSync, stuck } = pair;
  const command = useCommand();
  const [open, setOpen] = useState<Topic | "conflicts" | "edit" | "subfolders" | "remove" | null>(null);
  const row = useRef<HTMLLIElement>(null);
  const state = useSteady(pair.state, isOnlyLooking(pair));
  // Work that is simply under way is in the pair's state already.
  const showsWaiting = stuck > 0 || (notInSync > 0 && state !== "syncing" && state !== "scanning");
  const name = pairName(pair);
  const Glyph = modes[pair.mode].icon;
  const close = () => setOpen(null);
  const exclusions = describeExclusions(pair);

  useEffect(() => {
    if (!isWanted) return;
    // After a dialog that has just closed has handed the focus back.
    const timer = setTimeout(() => {
      row.current?.scrollIntoView({ block: "nearest" });
      row.current?.focus({ preventScroll: true });
      goToFolders();
    });
    return () => clearTimeout(timer);
  }, [isWanted]);

  function closeConflicts(): void {
    close();
    // The button that opened them has gone with the last.
    if (conflicts === 0) setTimeout(() => row.current?.focus());
  }

  return (
    <li ref={row} tabIndex={-1} aria-label={name} className="border-b border-divider pt-2 pb-3 outline-none">
      <div className="flex items-center">
        <Glyph aria-hidden size={24} className="mr-3 shrink-0 text-accent-text" />
        <h2 title={name} className="grow overflow-hidden font-medium text-ellipsis whitespace-pre">
          {name}
        </h2>
        <IconButton
          icon={ArrowsClockwiseIcon}
          label="Sync now"
          isDisabled={paused}
          onPress={() => command("folders.syncNow", { id })}
        />
        <IconButton
          icon={paused ? PlayIcon : PauseIcon}
          label={paused ? "Resume" : "Pause"}
          onPress={() => command(paused ? "folders.resume" : "folders.pause", { id })}
        />
        <IconButton
          icon={FolderOpenIcon}
          label="Open folder"
          onPress={() => command("app.openFolder", { id })}
        />
        <IconButton
          icon={ClockCounterClockwiseIcon}
          label="History"
          autoFocus={takesFocus}
          onPress={() => goToFolders(historyItemOf(id))}
        />
        <MoreMenu
          variant="quiet"
          actions={[
            { label: "Edit…", icon: PencilSimpleIcon, run: () => setOpen("edit") },
            { label: "Subfolders…", icon: TreeStructureIcon, run: () => setOpen("subfolders") },
            { label: "Ignore rules…", icon: EyeSlashIcon, run: () => setOpen("rules") },
            { label: "Remove…", icon: XCircleIcon, run: () => setOpen("remove") },
          ]}
        />
      </div>
      <div className="flex flex-col gap-2 sm:pl-9">
        <PairPlaces local={pair.local} remote={pair.remote} />
        {exclusions && <p className="text-xs text-muted wrap-anywhere">{exclusions}</p>}
        <PairState pair={pair} />
        <BurstProgress id={id} />
        {problem && <Banner tone="danger" {...problem} />}
        {held && (
          <HeldChanges
            id={id}
            held={held}
            isAfterDownload={pair.deleteRemote === true}
            onAnswered={() => row.current?.focus()}
          />
        )}
        <UndoStatuses id={id} onDismissed={() => row.current?.focus()} />
        {watchProblem && <Banner tone="info" {...watchProblem} />}
        <div className="flex flex-wrap gap-2 empty:hidden">
          {showsWaiting && (
            <Button onPress={() => setOpen("waiting")}>{formatCount(notInSync)} waiting</Button>
          )}
          {conflicts > 0 && (
            <Button onPress={() => setOpen("conflicts")}>Settle {countOf(conflicts, "conflict")}…</Button>
          )}
          {skipped > 0 && <Button onPress={() => setOpen("skipped")}>{formatCount(skipped)} skipped</Button>}
          {state === "attention" && (
            <Button onPress={() => command("app.showWindow", { screen: "transfers" })}>See transfers</Button>
          )}
        </div>
      </div>
      {open === "remove" ? (
        <Confirm
          title={`Stop syncing ${name}?`}
          detail="Its files stay where they are, on this computer and on put.io."
          confirmLabel="Remove"
          onConfirm={() => command("folders.remove", { id }).then(onRemoved)}
          onClose={close}
        />
      ) : open === "conflicts" ? (
        <ConflictsDialog pair={pair} onClose={closeConflicts} />
      ) : open === "edit" || open === "subfolders" ? (
        <EditPair pair={pair} part={open} onClose={close} />
      ) : (
        open && <PairDetailsDialog pair={pair} topic={open} onClose={close} />
      )}
    </li>
  );
}
