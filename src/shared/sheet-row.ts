import { Schema } from "effect";
import { GroupId, JobId } from "./ids.ts";
import { Job, JobFilter } from "./job.ts";
import { JobGroup } from "./job-group.ts";

/** What a row is known by, for as long as it is listed. */
export const RowKey = Schema.TemplateLiteral([Schema.Literals(["job", "group"]), "-", Schema.Int]);
export type RowKey = typeof RowKey.Type;

export const jobKey = (id: JobId): RowKey => `job-${id}`;
export const groupKey = (id: GroupId): RowKey => `group-${id}`;

/** What these rows stand for, as the queue's channels take it. */
export function selectionOf(keys: Iterable<RowKey>): { ids: JobId[]; groups: GroupId[] } {
  const numbers = (prefix: string) =>
    [...keys].filter((key) => key.startsWith(prefix)).map((key) => Number(key.slice(prefix.length)));
  return {
    ids: numbers("job-").map((id) => JobId.make(id)),
    groups: numbers("group-").map((id) => GroupId.make(id)),
  };
}

/** A row of the progress sheet. A pair's burst of one job shows as that job, under the group's key. */
export const SheetRow = Schema.Union([
  Schema.Struct({ key: RowKey, job: Job, within: Schema.NullOr(GroupId) }),
  Schema.Struct({ key: RowKey, group: JobGroup }),
]);
export type SheetRow = typeof SheetRow.Type;

/** Which rows there are. The newest comes first, and no change of state moves one. */
export const SheetView = Schema.Struct({
  filter: JobFilter,
  /** A search lists the files that match, without their groups. */
  search: Schema.String,
  /** The groups whose files follow them. */
  open: Schema.Array(GroupId),
  /** Leaves out the rows that came after the reply whose `newest` this is. */
  upTo: Schema.optional(Schema.Int),
});
export type SheetView = typeof SheetView.Type;
