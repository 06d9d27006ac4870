import {
  ArrowClockwiseIcon,
  BroomIcon,
  ExportIcon,
  FolderSimpleIcon,
  PauseIcon,
  PlayIcon,
  UploadSimpleIcon,
  XCircleIcon,
} from "@phosphor-icons/react";
import { type ReactElement, useState } from "react";
import { countOf } from "../../shared/format.ts";
import type { Status } from "../../shared/status.ts";
import { finished, needingAttention, sumOf, underWay, unended } from "../../shared/transfer.ts";
import { UploadToMenu } from "../destinations/upload-to-menu.tsx";
import { useStatus } from "../engine/queries.ts";
import { useCommand } from "../engine/use-command.ts";
import { Button } from "../ui/button.tsx";
import { Confirm } from "../ui/confirm.tsx";
import { MoreMenu } from "../ui/menu.tsx";
import { useNotify } from "../ui/notice.tsx";
import type { JobSelection } from "./job-filters.tsx";

const abilitiesOf = ({ paused, walking, totals }: Status) => ({
  resume: paused || (totals.paused.files > 0 && sumOf(totals, underWay) === 0),
  retry: sumOf(totals, [...needingAttention, "waiting"]) > 0,
  clear: sumOf(totals, finished) > 0,
  cancel: walking || sumOf(totals, [...unended, ...needingAttention]) > 0,
});

/** A button's words, which a narrow window keeps for screen readers only. */
const roomy = (words: string) => <span className="max-sm:sr-only">{words}</span>;

export function QueueActions({ selection }: { selection: JobSelection }): ReactElement {
  const can = useStatus(abilitiesOf);
  const command = useCommand();
  const notify = useNotify();
  const [isConfirming, setConfirming] = useState(false);

  async function exportCsv() {
    const reply = await command("app.exportCsv", selection);
    if (reply && reply.rows !== null)
      notify({ tone: "info", message: `Exported ${countOf(reply.rows, "row")}.` });
  }

  return (
    <div className="flex gap-2">
      <Button
        variant="primary"
        icon={UploadSimpleIcon}
        onPress={() => command("app.pickAndUpload", { pick: "files" })}
      >
        Upload files
      </Button>
      <Button icon={FolderSimpleIcon} onPress={() => command("app.pickAndUpload", { pick: "folders" })}>
        {roomy("Upload folder")}
      </Button>
      <UploadToMenu />
      <div className="ml-auto flex gap-2">
        <Button
          icon={can.resume ? PlayIcon : PauseIcon}
          onPress={() => command(can.resume ? "queue.resume" : "queue.pause", {})}
        >
          {roomy(can.resume ? "Resume all" : "Pause all")}
        </Button>
        <MoreMenu
          actions={[
            {
              label: "Retry all",
              icon: ArrowClockwiseIcon,
              isDisabled: !can.retry,
              run: () => command("queue.retry", {}),
            },
            {
              label: "Clear finished",
              icon: BroomIcon,
              isDisabled: !can.clear,
              run: () => command("queue.clearFinished", {}),
            },
            { label: "Export as CSV…", icon: ExportIcon, run: exportCsv },
            {
              label: "Cancel all…",
              icon: XCircleIcon,
              isDisabled: !can.cancel,
              run: () => setConfirming(true),
            },
          ]}
        />
      </div>
      {isConfirming && (
        <Confirm
          title="Cancel every unfinished transfer?"
          detail="This covers the whole queue, whatever the list shows. Files that have arrived stay where they are. put.io stops fetching the links that were sent from here."
          confirmLabel="Cancel all"
          onConfirm={() => command("queue.cancel", {})}
          onClose={() => setConfirming(false)}
        />
      )}
    </div>
  );
}
