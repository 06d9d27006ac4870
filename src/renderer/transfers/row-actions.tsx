import {
  ArrowClockwiseIcon,
  ArrowLineUpIcon,
  ArrowSquareOutIcon,
  FolderOpenIcon,
  PauseIcon,
  PlayIcon,
  XIcon,
} from "@phosphor-icons/react";
import { memo, type ReactElement } from "react";
import type { Job } from "../../shared/job.ts";
import { putioPages } from "../../shared/putio-pages.ts";
import type { TransferSnapshot } from "../../shared/transfer-machine.ts";
import { useCommand } from "../engine/use-command.ts";
import { IconButton } from "../ui/button.tsx";

type Props = Pick<Job, "id" | "kind" | "fileId"> & { localFile: string | null; snapshot: TransferSnapshot };

/** The machine decides which buttons there are. The engine acts, and the row sees the result. */
export const RowActions = memo(function RowActions({
  id,
  kind,
  localFile,
  fileId,
  snapshot,
}: Props): ReactElement {
  const command = useCommand();
  const ids = [id];
  const isPaused = snapshot.can({ type: "RESUME" });
  const isDelete = kind === "delete-local" || kind === "delete-remote";
  const page = fileId !== null ? putioPages.file(fileId) : kind === "link" ? putioPages.transfers : null;

  return (
    <div className="-mr-1.5 flex justify-end [grid-area:actions]">
      {snapshot.can({ type: "START" }) && (
        <IconButton
          icon={ArrowLineUpIcon}
          label={kind === "upload" || kind === "link" ? "Send first" : "Do first"}
          onPress={() => command("queue.sendFirst", { id })}
        />
      )}
      {snapshot.can({ type: "RETRY" }) && (
        <IconButton
          icon={ArrowClockwiseIcon}
          label="Retry now"
          onPress={() => command("queue.retry", { ids })}
        />
      )}
      {/* One button, so that it keeps the focus as it changes. */}
      {(isPaused || snapshot.can({ type: "PAUSE" })) && (
        <IconButton
          icon={isPaused ? PlayIcon : PauseIcon}
          label={isPaused ? "Resume" : "Pause"}
          onPress={() => command(isPaused ? "queue.resume" : "queue.pause", { ids })}
        />
      )}
      {snapshot.can({ type: "CANCEL" }) && (
        <IconButton icon={XIcon} label="Cancel" onPress={() => command("queue.cancel", { ids })} />
      )}
      {snapshot.matches("done") && page && !isDelete && (
        <IconButton
          icon={ArrowSquareOutIcon}
          label="Open on put.io"
          onPress={() => command("app.openExternal", { url: page })}
        />
      )}
      {localFile !== null && (
        <IconButton
          icon={FolderOpenIcon}
          label="Show in folder"
          onPress={() => command("app.showInFolder", { path: localFile })}
        />
      )}
    </div>
  );
});
