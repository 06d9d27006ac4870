import { memo, type ReactElement } from "react";
import type { Job } from "../../shared/job.ts";
import { describeProblem } from "../../shared/problem.ts";
import { figuresOf } from "../../shared/remote-transfer.ts";
import { useStatus } from "../engine/queries.ts";
import { FileName } from "../ui/file-name.tsx";
import { JobIcon } from "./job-icon.tsx";
import { RowActions } from "./row-actions.tsx";
import { commandsForJob, usePairRoots } from "./row-commands.ts";
import { destinationOf } from "./row-places.ts";
import { RowState } from "./row-state.tsx";
import { obstacleOf, wordingOf } from "./row-wording.ts";
import { useTransferActor } from "./use-transfer-actor.ts";

export const JobRow = memo(function JobRow({ job }: { job: Job }): ReactElement {
  const { kind, name, size, bytesDone, endedAt } = job;
  const snapshot = useTransferActor(job.transfer);
  const wording = wordingOf(job, snapshot, useStatus(obstacleOf));
  const { hold, problem } = snapshot.context;
  const onPutio = snapshot.matches("fetching") ? job.link?.onPutio : null;
  const bar = onPutio ? { done: onPutio.downloaded, total: onPutio.size } : { done: bytesDone, total: size };
  const hasBar =
    wording.tone === "moving" ||
    (bar.done > 0 && snapshot.can({ type: "CANCEL" }) && !snapshot.matches("failed"));

  // A banner explains a lack of space. Only what needs a person gets more lines, which move the rows below.
  const told = hold === "quota" ? null : problem;
  const needsRoom =
    wording.tone === "danger" || kind === "link" || (snapshot.matches("done") && told?.code !== "identical");
  const subtitle = told && !needsRoom ? describeProblem(told) : destinationOf(job);

  return (
    <div className="job-row border-b border-divider">
      <JobIcon kind={kind} name={name} />
      <p className="font-medium [grid-area:name] sm:pr-3">
        <FileName name={name} />
      </p>
      <p
        title={subtitle}
        className="overflow-hidden text-xs text-ellipsis whitespace-pre text-muted [grid-area:folder]"
      >
        {subtitle}
      </p>
      <RowState label={name} {...wording} bar={hasBar ? bar : null} endedAt={endedAt} />
      <RowActions commands={commandsForJob(job, snapshot, usePairRoots())} />
      <div className="text-xs wrap-anywhere select-text [grid-area:problem] *:mt-1">
        {onPutio && onPutio.size > 0 && (
          <p className="text-muted tabular-nums">{figuresOf(onPutio).join(" · ")}</p>
        )}
        {told && needsRoom && (
          <p>
            {told.message} <span className="text-muted">{told.recoverySuggestion}</span>
          </p>
        )}
      </div>
    </div>
  );
});
