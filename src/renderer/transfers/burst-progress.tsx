import { useQuery } from "@tanstack/react-query";
import type { ReactElement } from "react";
import type { PairId } from "../../shared/ids.ts";
import type { JobGroup } from "../../shared/job-group.ts";
import { sumOf, unfinished } from "../../shared/transfer.ts";
import { burstQuery } from "../engine/queries.ts";
import { ProgressBar } from "../ui/progress-bar.tsx";
import { describeCounts, progressOf } from "./group-wording.ts";
import { useGroupWording } from "./use-group-wording.ts";

function Figures({ group }: { group: JobGroup }): ReactElement {
  const { text, tone } = useGroupWording(group);
  return (
    <div className="flex flex-col gap-1.5">
      <ProgressBar label={`Progress of ${group.name}`} {...progressOf(group)} isMoving={tone === "moving"} />
      <p className="flex flex-wrap justify-between gap-x-3 text-xs text-muted tabular-nums">
        <span>{describeCounts(group)}</span> <span>{text}</span>
      </p>
    </div>
  );
}

/** How far a pair is with the work that it has in hand, if it has any. */
export function BurstProgress({ id }: { id: PairId }): ReactElement | null {
  const group = useQuery(burstQuery(id)).data?.group;
  return group && sumOf(group.totals, unfinished) > 0 ? <Figures key={group.id} group={group} /> : null;
}
