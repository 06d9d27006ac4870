import {
  ArrowClockwiseIcon,
  BroomIcon,
  CaretDownIcon,
  CaretRightIcon,
  FolderOpenIcon,
  XIcon,
} from "@phosphor-icons/react";
import { useQuery } from "@tanstack/react-query";
import type { ReactElement } from "react";
import { useState } from "react";
import { Button as AriaButton } from "react-aria-components";
import { formatCount } from "../../shared/format.ts";
import type { ListedTransfer } from "../../shared/remote-transfer.ts";
import { describeStage, figuresOf, isUnderWayOnPutio } from "../../shared/remote-transfer.ts";
import { ask } from "../engine/bridge.ts";
import { useStatus } from "../engine/queries.ts";
import { useCommand } from "../engine/use-command.ts";
import { IconButton } from "../ui/button.tsx";
import { Confirm } from "../ui/confirm.tsx";
import { ProgressBar } from "../ui/progress-bar.tsx";
import { JobIcon } from "./job-icon.tsx";

const mostShown = 100;

function OtherTransfer({ transfer, onChange }: { transfer: ListedTransfer; onChange(): void }): ReactElement {
  const { id, name, stage, status, error, fileId, downloaded, size } = transfer;
  const command = useCommand();
  const [isConfirming, setConfirming] = useState(false);
  return (
    <li aria-label={name} className="job-row mx-4 border-t border-divider sm:mx-6">
      <JobIcon kind="link" name={name} />
      <p
        title={name}
        className="overflow-hidden font-medium text-ellipsis whitespace-pre select-text [grid-area:name]"
      >
        {name}
      </p>
      <p className="truncate text-xs text-muted tabular-nums [grid-area:folder]">
        {figuresOf(transfer).join(" · ") || "Size not known"}
      </p>
      <div className="flex items-center gap-x-3 gap-y-1.5 [grid-area:state] sm:flex-col sm:items-start">
        <p className={`shrink-0 text-xs ${stage === "failed" ? "font-medium text-danger" : "text-muted"}`}>
          {describeStage(transfer)}
        </p>
        {stage === "running" && <ProgressBar label={name} done={downloaded} total={size} isMoving />}
      </div>
      <div className="-mr-1.5 flex justify-end [grid-area:actions]">
        {stage === "failed" && (
          <IconButton
            icon={ArrowClockwiseIcon}
            label="Retry now"
            onPress={() => command("transfers.retry", { ids: [id] }).then(onChange)}
          />
        )}
        {stage === "ready" && fileId !== null && (
          <IconButton
            icon={FolderOpenIcon}
            label="Show in Files"
            onPress={() => location.assign(`#files/${fileId}`)}
          />
        )}
        {status === "COMPLETED" ? (
          <IconButton
            icon={BroomIcon}
            label="Clear from the list"
            onPress={() => command("transfers.clean", { which: [id] }).then(onChange)}
          />
        ) : (
          <IconButton
            icon={XIcon}
            label={stage === "ready" ? "Stop seeding" : "Cancel"}
            onPress={() => setConfirming(true)}
          />
        )}
      </div>
      {error && <p className="mt-1 text-xs wrap-anywhere select-text [grid-area:problem]">{error}</p>}
      {isConfirming && (
        <Confirm
          title={`${stage === "ready" ? "Stop seeding" : "Cancel"} ${name}?`}
          detail={
            stage === "ready"
              ? "Its files stay on put.io."
              : "put.io stops fetching it, and takes it off its list."
          }
          confirmLabel={stage === "ready" ? "Stop seeding" : "Cancel the transfer"}
          onConfirm={() => command("transfers.cancel", { ids: [id] }).then(onChange)}
          onClose={() => setConfirming(false)}
        />
      )}
    </li>
  );
}

/** The account's transfers that have no row in the queue, with those that are not finished first. */
export function OtherTransfers(): ReactElement | null {
  const [isOpen, setOpen] = useState(() => window.innerWidth >= 640);
  const mayAsk = useStatus(({ session, gate }) => session.state === "signed-in" && gate.state === "open");
  const { data = [], refetch } = useQuery({
    queryKey: ["other-transfers"],
    queryFn: async () => {
      const others = (await ask("transfers.list", {})).transfers.filter(({ job }) => job === null);
      return others.toSorted((a, b) => Number(a.stage === "ready") - Number(b.stage === "ready"));
    },
    enabled: mayAsk,
    refetchInterval: ({ state }) => (state.data?.some(isUnderWayOnPutio) ? 5000 : 60_000),
    refetchOnWindowFocus: true,
    gcTime: 0,
  });
  if (data.length === 0) return null;
  const Caret = isOpen ? CaretDownIcon : CaretRightIcon;
  return (
    <section aria-label="Also on put.io" className="flex max-h-[35%] shrink-0 flex-col border-t bg-panel/50">
      <AriaButton
        aria-expanded={isOpen}
        onPress={() => setOpen(!isOpen)}
        className="flex h-9 shrink-0 items-center gap-2 px-4 text-xs font-medium -outline-offset-2 sm:px-6"
      >
        <Caret aria-hidden size={14} className="text-muted" />
        Also on put.io <span className="font-normal text-muted tabular-nums">{formatCount(data.length)}</span>
      </AriaButton>
      {isOpen && (
        <ul className="overflow-y-auto">
          {data.slice(0, mostShown).map((transfer) => (
            <OtherTransfer key={transfer.id} transfer={transfer} onChange={refetch} />
          ))}
          {data.length > mostShown && (
            <li className="px-4 py-2 text-xs text-muted sm:px-6">
              And {formatCount(data.length - mostShown)} older ones.
            </li>
          )}
        </ul>
      )}
    </section>
  );
}
