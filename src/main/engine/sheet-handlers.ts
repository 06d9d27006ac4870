import { Effect } from "effect";
import type { EngineRequest } from "../../shared/channels.ts";
import type { SheetRow } from "../../shared/sheet-row.ts";
import { Database } from "../ledger/database.ts";
import { Groups } from "../ledger/groups.ts";
import { JobQueries } from "../ledger/job-queries.ts";
import { locateRow, newRows, pageOfSheet } from "../ledger/sheet-order.ts";
import type { HandlersOf } from "./handlers.ts";
import { Progress } from "./progress.ts";

export const sheetHandlers: Effect.Effect<
  HandlersOf<`sheet.${string}`>,
  never,
  Database | JobQueries | Groups | Progress
> = Effect.gen(function* () {
  const database = yield* Database;
  const queries = yield* JobQueries;
  const groups = yield* Groups;
  const progress = yield* Progress;

  const page = ({ view, offset, limit }: EngineRequest<"sheet.keys">) =>
    database.read((sql) => ({ ...pageOfSheet(sql, view, offset, limit), ...newRows(sql, view) }));

  const rows = Effect.fnUntraced(function* (request: EngineRequest<"sheet.rows">) {
    const { slots, ...counts } = yield* page(request);
    const jobs = yield* queries.getAll(slots.flatMap(({ jobId }) => jobId ?? []));
    const shown = yield* progress.ofGroups(
      slots.flatMap(({ jobId, groupId }) => (jobId === null && groupId) || []),
    );
    return {
      ...counts,
      rows: slots.flatMap(({ key, jobId, groupId, within }): SheetRow[] => {
        const job = jobs.find(({ id }) => id === jobId);
        const group = shown.find(({ id }) => id === groupId);
        return job ? [{ key, job: progress.ofJob(job), within }] : group ? [{ key, group }] : [];
      }),
    };
  });

  return {
    "sheet.rows": rows,
    "sheet.keys": (request) =>
      Effect.map(page(request), ({ slots }) => ({ keys: slots.map(({ key }) => key) })),
    "sheet.locate": ({ key }) => database.read((sql) => ({ place: locateRow(sql, key) })),
    "sheet.burst": Effect.fnUntraced(function* ({ id }) {
      const latest = yield* groups.latestOf(id);
      const [group = null] = yield* progress.ofGroups(latest ? [latest] : []);
      return { group };
    }),
  };
});
