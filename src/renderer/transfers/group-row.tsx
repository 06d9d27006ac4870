import {
  ArrowsClockwiseIcon,
  CaretDownIcon,
  CaretUpIcon,
  FilesIcon,
  FolderIcon,
} from "@phosphor-icons/react";
import { memo, type ReactElement } from "react";
import type { GroupId } from "../../shared/ids.ts";
import type { Job } from "../../shared/job.ts";
import type { JobGroup } from "../../shared/job-group.ts";
import { sumOf, unfinished } from "../../shared/transfer.ts";
import { useStatus } from "../engine/queries.ts";
import { IconButton } from "../ui/button.tsx";
import { FileName } from "../ui/file-name.tsx";
import { describeCounts, progressOf, titleOf } from "./group-wording.ts";
import { RowActions } from "./row-actions.tsx";
import { commandsForGroup } from "./row-commands.ts";
import { destinationOfGroup } from "./row-places.ts";
import { inks, RowState } from "./row-state.tsx";
import { obstacleOf, wordingOf } from "./row-wording.ts";
import { useGroupWording } from "./use-group-wording.ts";
import { useTransferActor } from "./use-transfer-actor.ts";

function Trouble({ job }: { job: Job }): ReactElement {
  const snapshot = useTransferActor(job.transfer);
  const { text, tone } = wordingOf(job, snapshot, useStatus(obstacleOf));
  const cause = snapshot.matches("failed") ? snapshot.context.problem?.message : undefined;
  return (
    <span className="flex gap-1">
      <span className="max-w-2/5 shrink-0">
        <FileName name={`${job.name}:`} />
      </span>{" "}
      <span title={cause ?? text} className={`truncate ${inks[tone]}`}>
        {cause ?? text}
      </span>
    </span>
  );
}

interface Props {
  group: JobGroup;
  isOpen: boolean;
  onOpen(id: GroupId, isOpen: boolean): void;
}

/** It keeps its height whatever happens: a file in trouble takes the place of the destination. */
export const GroupRow = memo(function GroupRow({ group, isOpen, onOpen }: Props): ReactElement {
  const { id, kind, isFolder, totals, trouble, isReading, endedAt } = group;
  const title = titleOf(group);
  const isOver = !isReading && sumOf(totals, unfinished) === 0;
  const Glyph = kind === "sync" ? ArrowsClockwiseIcon : isFolder ? FolderIcon : FilesIcon;
  return (
    <div className="job-row border-b border-divider">
      <Glyph aria-hidden size={24} weight="duotone" className="row-icon" />
      <p className="font-medium [grid-area:name] sm:pr-3">
        <FileName name={title} />
      </p>
      <p className="truncate text-xs text-muted tabular-nums [grid-area:folder]">{describeCounts(group)}</p>
      <RowState
        label={title}
        {...useGroupWording(group)}
        bar={isOver ? null : progressOf(group)}
        endedAt={totals.held.files > 0 ? null : endedAt}
      />
      <RowActions commands={commandsForGroup(group)}>
        <IconButton
          icon={isOpen ? CaretUpIcon : CaretDownIcon}
          label={isOpen ? "Hide files" : "Show files"}
          aria-expanded={isOpen}
          onPress={() => onOpen(id, !isOpen)}
        />
      </RowActions>
      <p className="h-4 truncate text-xs tabular-nums [grid-area:problem]">
        {trouble ? (
          <Trouble key={trouble.id} job={trouble} />
        ) : (
          <span className="text-muted">{destinationOfGroup(group)}</span>
        )}
      </p>
    </div>
  );
});
