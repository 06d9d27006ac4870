import { FolderIcon, FolderUserIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { memo, useState } from "react";
import { formatBytes } from "../../shared/format.ts";
import { folderLabel } from "../../shared/recent-folders.ts";
import type { RemoteItem } from "../../shared/remote-item.ts";
import { splitRemote } from "../../shared/remote-path.ts";
import { iconForName } from "../ui/file-icon.ts";
import { FileName } from "../ui/file-name.tsx";
import { formatTime } from "../ui/format-time.ts";

export const rowHeight = 40;

interface Props {
  item: RemoteItem;
  index: number;
  total: number;
  isSelected: boolean;
  isCurrent: boolean;
  showsFolder: boolean;
}

export const rowIdOf = ({ id }: RemoteItem): string => `file-${id}`;

export const FileRow = memo(function FileRow({
  item,
  index,
  total,
  isSelected,
  isCurrent,
  showsFolder,
}: Props): ReactElement {
  const { name, path, isFolder, isShared, size, updatedAt } = item;
  const [isDraggedOver, setDraggedOver] = useState(false);
  const takesDrops = isFolder && !isShared;
  const Glyph = isFolder ? (isShared ? FolderUserIcon : FolderIcon) : iconForName(name);
  return (
    // biome-ignore lint/a11y/useFocusableInteractive: the list keeps the focus, and names this row as its active one.
    <div
      role="option"
      id={rowIdOf(item)}
      aria-selected={isSelected}
      aria-posinset={index + 1}
      aria-setsize={total}
      data-drop-folder={takesDrops ? path : undefined}
      onDragEnter={() => setDraggedOver(takesDrops)}
      onDragLeave={({ currentTarget, relatedTarget }) =>
        setDraggedOver(takesDrops && relatedTarget instanceof Node && currentTarget.contains(relatedTarget))
      }
      onDrop={() => setDraggedOver(false)}
      style={{ height: rowHeight }}
      className={`file-row outline-accent-text -outline-offset-2 hover:bg-panel/50 aria-selected:bg-accent-wash ${isDraggedOver ? "outline-2" : isCurrent ? "group-focus-visible:outline-2" : ""}`}
    >
      <span className="flex min-w-0 items-center gap-2.5">
        <Glyph
          aria-hidden
          size={20}
          weight={isFolder ? "fill" : "duotone"}
          className={`shrink-0 ${isFolder ? "text-accent" : "text-accent-text"}`}
        />
        <span className="min-w-0">
          <FileName name={name} />
          {showsFolder && (
            <span className="-mt-0.5 block truncate text-xs text-muted">
              {folderLabel(splitRemote(path).folder)}
            </span>
          )}
        </span>
      </span>
      <span className="text-right text-xs text-muted tabular-nums">
        {isFolder && size === 0 ? "" : formatBytes(size)}
      </span>
      <span className="text-right text-xs text-muted tabular-nums max-sm:hidden">
        {updatedAt && formatTime(updatedAt)}
      </span>
    </div>
  );
});
