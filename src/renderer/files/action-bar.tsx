import type { Icon } from "@phosphor-icons/react";
import {
  ArrowBendUpRightIcon,
  ArrowClockwiseIcon,
  ArrowsClockwiseIcon,
  DownloadSimpleIcon,
  FolderPlusIcon,
  PencilSimpleIcon,
  TrashIcon,
} from "@phosphor-icons/react";
import type { ReactElement } from "react";
import { Button } from "../ui/button.tsx";
import { MoreMenu } from "../ui/menu.tsx";
import type { FileAction, useFileActions } from "./use-file-actions.tsx";

interface Props {
  actions: ReturnType<typeof useFileActions>["actions"];
  summary: string;
  onRefresh(): void;
}

export function ActionBar({ actions, summary, onRefresh }: Props): ReactElement {
  const pressing = (action: FileAction) => ({
    isDisabled: !actions[action],
    onPress: () => actions[action]?.(),
  });
  const item = (action: FileAction, label: string, icon: Icon) => ({
    label,
    icon,
    isDisabled: !actions[action],
    run: () => actions[action]?.(),
  });
  return (
    <div className="flex items-center gap-2">
      <Button variant="primary" icon={DownloadSimpleIcon} {...pressing("download")}>
        Download
      </Button>
      <Button icon={FolderPlusIcon} {...pressing("makeFolder")}>
        <span className="max-sm:sr-only">New folder</span>
      </Button>
      <MoreMenu
        actions={[
          item("rename", "Rename…", PencilSimpleIcon),
          item("move", "Move…", ArrowBendUpRightIcon),
          item("trash", "Move to trash…", TrashIcon),
          item("sync", "Keep this folder in sync…", ArrowsClockwiseIcon),
          { label: "Refresh", icon: ArrowClockwiseIcon, run: onRefresh },
        ]}
      />
      <p role="status" className="ml-auto truncate text-xs text-muted tabular-nums">
        {summary}
      </p>
    </div>
  );
}
