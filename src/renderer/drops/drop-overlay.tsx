import { ClockCounterClockwiseIcon, FolderOpenIcon, TrayArrowUpIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { folderLabel } from "../../shared/recent-folders.ts";
import { splitRemote } from "../../shared/remote-path.ts";
import { useDestinations } from "../destinations/use-destinations.ts";
import { EmptyState } from "../ui/empty-state.tsx";
import { useDrops } from "./use-drops.ts";

const maxRecentShown = 3;

const zone = (isUnderPointer: boolean) =>
  `rounded-[10px] border-2 border-dashed ${isUnderPointer ? "border-accent-text bg-accent-wash" : ""}`;

/** With no folder, a drop on it asks for one. */
function Choice({ folder, isUnderPointer }: { folder?: string; isUnderPointer: boolean }): ReactElement {
  const Glyph = folder === undefined ? FolderOpenIcon : ClockCounterClockwiseIcon;
  const { folder: parent, name } = splitRemote(folder ?? "");
  return (
    <div
      data-drop-choice
      data-drop-folder={folder}
      className={`pointer-events-auto flex h-18 min-w-0 grow basis-36 items-center justify-center gap-2 px-3 sm:h-24 sm:basis-0 ${zone(isUnderPointer)}`}
    >
      <Glyph aria-hidden size={20} className="shrink-0 text-muted" />
      <p className="min-w-0">
        <span className="line-clamp-2 font-medium wrap-anywhere">
          {folder === undefined ? "Another folder…" : folderLabel(name)}
        </span>
        {parent && <span className="block truncate text-xs text-muted">in {parent}</span>}
      </p>
    </div>
  );
}

export function DropOverlay(): ReactElement | null {
  const { isOver, folder: under, isChoice = false } = useDrops();
  const { recent, defaultFolder } = useDestinations();
  if (!isOver) return null;
  if (under !== undefined && !isChoice)
    return (
      <p
        role="status"
        className="pointer-events-none fixed inset-x-4 bottom-4 z-10 mx-auto w-fit rounded-lg bg-accent px-3 py-2 font-medium text-on-accent shadow-lg wrap-anywhere"
      >
        Drop to send to {folderLabel(under)}
      </p>
    );
  // Only the choices take the pointer, so that the folders of the Files screen below can too.
  return (
    <div className="pointer-events-none fixed inset-0 z-10 flex flex-col gap-2 bg-app p-3">
      <div className={`flex min-h-0 grow ${zone(!isChoice)}`}>
        <EmptyState
          icon={TrayArrowUpIcon}
          title="Drop to send"
          detail={`It goes to ${folderLabel(defaultFolder)} on put.io.`}
        />
      </div>
      <div className="flex flex-wrap gap-2">
        {recent.slice(0, maxRecentShown).map((folder) => (
          <Choice key={folder} folder={folder} isUnderPointer={isChoice && folder === under} />
        ))}
        <Choice isUnderPointer={isChoice && under === undefined} />
      </div>
    </div>
  );
}
