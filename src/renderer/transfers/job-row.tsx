import { CheckCircleIcon } from "@phosphor-icons/react";
import { useActor } from "@xstate/react";
import { memo, type ReactElement, useEffect, useState } from "react";
import type { Job } from "../../shared/job.ts";
import { figuresOf } from "../../shared/remote-transfer.ts";
import type { Status } from "../../shared/status.ts";
import { snapshotOf } from "../../shared/transfer-machine.ts";
import { useStatus } from "../engine/queries.ts";
import { ProgressBar } from "../ui/progress-bar.tsx";
import { JobIcon } from "./job-icon.tsx";
import { RowActions } from "./row-actions.tsx";
import { rowMachine } from "./row-machine.ts";
import { destinationOf, localFileOf } from "./row-places.ts";
import { type Obstacle, type Tone, wordingOf } from "./row-wording.ts";

const machine = rowMachine(() => Date.now());

const inks: Record<Tone, string> = {
  plain: "text-muted",
  moving: "text-text",
  waiting: "text-accent-text",
  success: "text-muted",
  danger: "font-medium text-danger",
};

const obstacleOf = ({ paused, gate }: Status): Obstacle =>
  paused ? "paused" : gate.state === "open" ? null : gate.state;

const oneLine = "overflow-hidden text-ellipsis whitespace-pre";

export const JobRow = memo(function JobRow({ job }: { job: Job }): ReactElement {
  const { id, kind, name, size, bytesDone, fileId, transfer } = job;
  const [first] = useState(() => ({ snapshot: snapshotOf(transfer, Date.now()) }));
  const [snapshot, send] = useActor(machine, first);
  useEffect(() => send({ type: "OBSERVED", transfer }), [send, transfer]);

  const { text, tone } = wordingOf(job, snapshot, useStatus(obstacleOf));
  const destination = destinationOf(job);
  const localFile = useStatus(({ folders }) =>
    localFileOf(
      job,
      folders.map(({ local }) => local),
    ),
  );
  const { problem } = snapshot.context;
  const onPutio = snapshot.matches("fetching") ? job.link?.onPutio : null;
  const bar = onPutio ? { done: onPutio.downloaded, total: onPutio.size } : { done: bytesDone, total: size };
  const hasBar = tone === "moving" || (bar.done > 0 && snapshot.can({ type: "CANCEL" }));

  return (
    <div className="job-row border-b border-divider">
      <JobIcon kind={kind} name={name} />
      <p title={name} className={`${oneLine} font-medium select-text [grid-area:name]`}>
        {name}
      </p>
      <p title={destination} className={`${oneLine} text-xs text-muted [grid-area:folder]`}>
        {destination}
      </p>
      <div className="flex items-center gap-x-3 gap-y-1.5 [grid-area:state] sm:flex-col sm:items-start">
        <p className={`flex shrink-0 items-center gap-1.5 text-xs tabular-nums ${inks[tone]}`}>
          {tone === "success" && (
            <CheckCircleIcon aria-hidden size={14} weight="fill" className="text-success" />
          )}
          {text}
        </p>
        {hasBar && <ProgressBar label={name} {...bar} isMoving={tone === "moving"} />}
      </div>
      <RowActions id={id} kind={kind} localFile={localFile} fileId={fileId} snapshot={snapshot} />
      <div className="text-xs wrap-anywhere select-text [grid-area:problem] *:mt-1">
        {onPutio && onPutio.size > 0 && (
          <p className="text-muted tabular-nums">{figuresOf(onPutio).join(" · ")}</p>
        )}
        {problem && (
          <p>
            {problem.message} <span className="text-muted">{problem.recoverySuggestion}</span>
          </p>
        )}
      </div>
    </div>
  );
});
