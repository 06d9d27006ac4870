import type { EngineReply, Update } from "../../shared/channels.ts";
import type { JobGroup } from "../../shared/job-group.ts";
import type { SheetRow } from "../../shared/sheet-row.ts";
import { onEvent } from "./bridge.ts";
import {
  appQuery,
  burstsKey,
  jobsKey,
  patchUpdate,
  queryClient,
  type SheetPage,
  sheetKey,
} from "./queries.ts";

const lists = { queryKey: jobsKey };
const restMillis = 200;

let isReading = false;
let isBehind = false;

/** One read at a time, with a rest between. A change during a read earns one more. */
async function readListsAgain(): Promise<void> {
  isBehind = true;
  if (isReading) return;
  isReading = true;
  while (isBehind) {
    // A read that is already under way may predate the change.
    isBehind = queryClient.isFetching(lists) > 0;
    await queryClient.invalidateQueries(lists, { cancelRefetch: false });
    await new Promise((resolve) => setTimeout(resolve, restMillis));
  }
  isReading = false;
}

function showProgress({ jobs, groups = [] }: Update): void {
  const byId = new Map(jobs.map((job) => [job.id, job]));
  const newerGroup = (group: JobGroup) => groups.find(({ id }) => id === group.id) ?? group;
  const newer = (row: SheetRow): SheetRow => {
    if ("group" in row) return { ...row, group: newerGroup(row.group) };
    const job = byId.get(row.job.id);
    return job && job.revision >= row.job.revision ? { ...row, job } : row;
  };
  queryClient.setQueriesData<SheetPage>(
    { queryKey: sheetKey },
    (page) => page && { ...page, rows: page.rows.map(newer) },
  );
  queryClient.setQueriesData<EngineReply<"sheet.burst">>({ queryKey: burstsKey }, (burst) =>
    burst?.group ? { group: newerGroup(burst.group) } : burst,
  );
}

/** Feeds the engine's updates into the query cache, for as long as the page lives. */
export function followEngine(): void {
  let version: string | undefined;
  onEvent(async (event) => {
    if (event.type === "navigate") return;
    // An update that overtakes the first read is applied after it.
    await queryClient.ensureQueryData(appQuery);
    if (event.type === "new-version") {
      queryClient.setQueryData(appQuery.queryKey, (app) => app && { ...app, newVersion: event.newVersion });
      return;
    }
    const { update } = event;
    patchUpdate(update);
    showProgress(update);
    // A folder can be read to its end without any job changing.
    const latest = `${update.revision} ${update.status.walking}`;
    if (latest === version) return;
    version = latest;
    await readListsAgain();
  });
}
