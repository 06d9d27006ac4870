// The order of the sheet's rows: groups and single jobs, newest first, with the files of an open group after it.

import { Schema } from "effect";
import { GroupId, JobId } from "../../shared/ids.ts";
import { groupKey, jobKey, type RowKey, type SheetView, selectionOf } from "../../shared/sheet-row.ts";
import { rowDecoder, type Sql } from "./database.ts";
import { searchText, sections } from "./job-queries.ts";

/** With both ids, a pair's burst that shows as its one job. */
interface Slot {
  readonly key: RowKey;
  readonly jobId: JobId | null;
  readonly groupId: GroupId | null;
  readonly within: GroupId | null;
}

const decodeNumber = rowDecoder(Schema.Int);
const decodeJobIds = rowDecoder(Schema.Array(JobId));
const decodeTops = rowDecoder(
  Schema.Array(Schema.Struct({ jobId: Schema.NullOr(JobId), groupId: Schema.NullOr(GroupId) })),
);
const decodeOpen = rowDecoder(Schema.Array(Schema.Struct({ id: GroupId, files: Schema.Int })));
const decodeGroupId = rowDecoder(Schema.NullishOr(GroupId));

const isLoneJob =
  "kind = 'sync' AND (SELECT sum(files) FROM group_totals WHERE group_id = job_groups.id) = 1";
const jobSlot = (id: JobId, within: GroupId | null): Slot => ({
  key: jobKey(id),
  jobId: id,
  groupId: null,
  within,
});

/** The SQL of one view. Groups can share a position with each other and with a job, which then comes first. */
function partsOf(sql: Sql, { filter, upTo = Number.MAX_SAFE_INTEGER, open }: SheetView) {
  const shown = `section IN (${sections[filter]})`;
  const singles = `FROM jobs INDEXED BY jobs_in_group WHERE group_id IS NULL AND id <= @upTo AND ${shown}`;
  const listed = `(SELECT total(listed) FROM group_totals WHERE group_id = job_groups.id AND ${shown})`;
  const groups = `FROM job_groups WHERE position <= @upTo AND ${listed} > 0`;
  const number = (query: string, parameters = {}) =>
    decodeNumber(
      sql(query)
        .pluck()
        .get({ upTo, ...parameters }),
    );
  const countTops = (jobs: string, others: string, parameters?: object) =>
    number(
      `SELECT (SELECT count(*) ${singles} AND ${jobs}) + (SELECT count(*) ${groups} AND ${others})`,
      parameters,
    );

  return {
    countTops,
    indexOfGroup: (id: GroupId) =>
      countTops(
        "id >= (SELECT position FROM job_groups WHERE id = @id)",
        "(position, id) > (SELECT position, id FROM job_groups WHERE id = @id)",
        { id },
      ),
    opened: decodeOpen(
      sql(`SELECT id, ${listed} AS files ${groups} AND NOT (${isLoneJob})
        AND id IN (SELECT value FROM json_each(@open)) ORDER BY position DESC, id DESC`).all({
        upTo,
        open: JSON.stringify(open),
      }),
    ),
    tops: (offset: number, limit: number) =>
      decodeTops(
        sql(`SELECT id AS position, 1 AS isJob, NULL AS groupId, id AS jobId ${singles}
          UNION ALL SELECT position, 0, id, iif(${isLoneJob}, (SELECT id FROM jobs WHERE group_id = job_groups.id), NULL) ${groups}
          ORDER BY position DESC, isJob DESC, groupId DESC LIMIT @limit OFFSET @offset`).all({
          upTo,
          offset,
          limit,
        }),
      ),
    filesOf: (group: GroupId, offset: number, limit: number) =>
      decodeJobIds(
        sql(
          `SELECT id FROM jobs INDEXED BY jobs_in_group WHERE group_id = ? AND ${shown} ORDER BY id LIMIT ? OFFSET ?`,
        )
          .pluck()
          .all(group, limit, offset),
      ),
  };
}

type Page = { readonly slots: ReadonlyArray<Slot>; readonly total: number };

function matches(sql: Sql, { filter, search, upTo }: SheetView, offset: number, limit: number): Page {
  const matching = `FROM jobs INDEXED BY jobs_in_order
    WHERE section IN (${sections[filter]}) AND instr(target, @text) AND id <= @upTo`;
  const parameters = { text: searchText(search), upTo: upTo ?? Number.MAX_SAFE_INTEGER, offset, limit };
  const ids = sql(`SELECT id ${matching} ORDER BY id DESC LIMIT @limit OFFSET @offset`)
    .pluck()
    .all(parameters);
  return {
    slots: decodeJobIds(ids).map((id) => jobSlot(id, null)),
    total: decodeNumber(sql(`SELECT count(*) ${matching}`).pluck().get(parameters)),
  };
}

export function pageOfSheet(sql: Sql, view: SheetView, offset: number, limit: number): Page {
  if (searchText(view.search) !== "") return matches(sql, view, offset, limit);
  const { opened, countTops, indexOfGroup, tops, filesOf } = partsOf(sql, view);

  // The first row at the top level that the page touches, and how many rows of it lie before the page.
  let [first, skipped] = [offset, 0];
  for (const { id, files } of opened) {
    const index = indexOfGroup(id);
    if (first <= index) break;
    skipped = first <= index + files ? first - index : 0;
    first = Math.max(index, first - files);
    if (skipped > 0) break;
  }

  const slots: Slot[] = [];
  for (const { jobId, groupId } of tops(first, limit)) {
    if (slots.length === limit) break;
    if (groupId === null && jobId !== null) slots.push(jobSlot(jobId, null));
    if (groupId === null) continue;
    if (skipped === 0) slots.push({ key: groupKey(groupId), jobId, groupId, within: null });
    if (opened.some(({ id }) => id === groupId))
      for (const id of filesOf(groupId, Math.max(0, skipped - 1), limit - slots.length))
        slots.push(jobSlot(id, groupId));
    skipped = 0;
  }
  return { slots, total: opened.reduce((sum, { files }) => sum + files, countTops("1", "1")) };
}

/** What to give as `upTo`, to keep to the rows that there are now, and whether any has come after this one. */
export function newRows(sql: Sql, { upTo }: SheetView): { newest: number; hasNewer: boolean } {
  const highest = (jobs: string) =>
    decodeNumber(
      sql(
        `SELECT max(coalesce((SELECT max(id) FROM ${jobs}), 0), coalesce((SELECT max(position) FROM job_groups), 0))`,
      )
        .pluck()
        .get(),
    );
  return {
    newest: highest("jobs"),
    hasNewer: upTo !== undefined && highest("jobs WHERE group_id IS NULL") > upTo,
  };
}

/** Where a row is in the whole sheet, with no group open but its own. */
export function locateRow(sql: Sql, key: RowKey): { key: RowKey; index: number; open: GroupId[] } | null {
  const {
    ids: [id],
    groups: [asked],
  } = selectionOf([key]);
  const group = asked ?? decodeGroupId(sql("SELECT group_id FROM jobs WHERE id = ?").pluck().get(id));
  if (group === undefined) return null;
  const { opened, countTops, indexOfGroup } = partsOf(sql, {
    filter: "all",
    search: "",
    open: group === null ? [] : [group],
  });
  if (group === null) return { key, index: countTops("id > @id", "position > @id", { id }), open: [] };
  if (!sql("SELECT 1 FROM jobs WHERE group_id = ? LIMIT 1").get(group)) return null;
  if (id === undefined || opened.length === 0)
    return { key: groupKey(group), index: indexOfGroup(group), open: [] };
  const before = sql("SELECT count(*) FROM jobs WHERE group_id = ? AND id <= ?").pluck().get(group, id);
  return { key, index: indexOfGroup(group) + decodeNumber(before), open: [group] };
}
