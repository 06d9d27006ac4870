import type { JobGroup } from "../../shared/job-group.ts";
import { sumOf, underWay } from "../../shared/transfer.ts";
import { useStatus } from "../engine/queries.ts";
import { groupWordingOf, progressOf } from "./group-wording.ts";
import { obstacleOf, type Wording } from "./row-wording.ts";
import { usePace } from "./use-pace.ts";

/** The time left goes by the group's own pace, since it shares the line with others. */
export function useGroupWording(group: JobGroup): Wording {
  const obstacle = useStatus(obstacleOf);
  const pace = usePace(progressOf(group).done, obstacle === null && sumOf(group.totals, underWay) > 0);
  return groupWordingOf(group, obstacle, pace);
}
