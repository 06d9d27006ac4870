import { TrayArrowUpIcon } from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { useApp } from "../engine/queries.ts";
import { folderLabel } from "../remote-folders/folder-label.ts";
import { EmptyState } from "../ui/empty-state.tsx";
import { useDrops } from "./use-drops.ts";

export function DropOverlay(): ReactElement | null {
  const { isOver, folder: under } = useDrops();
  const folder = useApp(({ update }) => update.settings.defaultFolder);
  if (!isOver) return null;
  if (under !== undefined)
    return (
      <p
        role="status"
        className="pointer-events-none fixed inset-x-4 bottom-4 z-10 mx-auto w-fit rounded-lg bg-accent px-3 py-2 font-medium text-on-accent shadow-lg wrap-anywhere"
      >
        Drop to send to {folderLabel(under)}
      </p>
    );
  return (
    <div className="pointer-events-none fixed inset-0 z-10 flex bg-app p-3">
      <div className="flex grow rounded-[10px] border-2 border-dashed border-accent-text">
        <EmptyState
          icon={TrayArrowUpIcon}
          title="Drop to send"
          detail={`It goes to ${folderLabel(folder)} on put.io.`}
        />
      </div>
    </div>
  );
}
