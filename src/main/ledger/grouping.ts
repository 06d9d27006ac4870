// Which group a job joins. Each function runs inside the caller's transaction.

import { basename, dirname } from "node:path";
import { Schema } from "effect";
import { type BatchId, GroupId, type JobId } from "../../shared/ids.ts";
import type { JobGroup } from "../../shared/job-group.ts";
import { splitRemote } from "../../shared/remote-path.ts";
import { rowDecoder, type Sql } from "./database.ts";
import type { JobPlace, NewJob } from "./job-record.ts";

const OpenGroup = Schema.Struct({
  id: GroupId,
  stoppedBy: Schema.NullOr(Schema.Literals(["PAUSE", "CANCEL"])),
});
export type OpenGroup = typeof OpenGroup.Type;

/** Up to this many files that were sent together keep a row each. */
const mostSingleRows = 10;
/** A pair works in stages, and a file that is being copied in is seen late. Both belong to the burst before. */
const burstGapMillis = 30_000;

const decodeGroup = rowDecoder(Schema.UndefinedOr(OpenGroup));
const decodeSingles = rowDecoder(
  Schema.Array(Schema.Struct({ id: Schema.Int, name: Schema.String, localPath: Schema.String })),
);

const find = (sql: Sql, where: string, parameters: object) =>
  decodeGroup(sql(`SELECT id, stopped_by AS stoppedBy FROM job_groups WHERE ${where}`).get(parameters));

/** Without a position, it takes that of the next job. */
function create(
  sql: Sql,
  batch: BatchId,
  { isFolder = true, ...group }: JobPlace & { kind: JobGroup["kind"]; isFolder?: boolean },
  position: number | null = null,
): OpenGroup {
  const { lastInsertRowid } =
    sql(`INSERT INTO job_groups (batch_id, kind, is_folder, name, local_path, remote_folder, position)
      VALUES (@batch, @kind, @isFolder, @name, @localPath, @remoteFolder,
        coalesce(@position, (SELECT seq + 1 FROM sqlite_sequence WHERE name = 'jobs'), 1))`).run({
      ...group,
      batch,
      position,
      isFolder: Number(isFolder),
    });
  return { id: GroupId.make(Number(lastInsertRowid)), stoppedBy: null };
}

/** A walk that begins again after a crash finds the group that it made. */
export const groupOfSentFolder = (sql: Sql, batch: BatchId, folder: JobPlace): OpenGroup =>
  find(sql, "batch_id = @batch AND local_path = @localPath AND remote_folder = @remoteFolder AND is_folder", {
    ...folder,
    batch,
  }) ?? create(sql, batch, { ...folder, kind: "upload" });

export const groupOfJob = (sql: Sql, id: JobId): OpenGroup | undefined =>
  find(sql, "id = (SELECT group_id FROM jobs WHERE id = @id)", { id });

/** For a job that lists a folder. Unless it is in a group already, its row becomes one, in the same place. */
export function groupAround(
  sql: Sql,
  { id, batchId, localPath, remoteFolder, name }: JobPlace & { id: JobId; batchId: BatchId },
  kind: "upload" | "download",
): OpenGroup {
  const known = groupOfJob(sql, id);
  if (known) return known;
  const group = create(
    sql,
    batchId,
    { kind, localPath, remoteFolder, name: name || basename(localPath) },
    id,
  );
  sql("UPDATE jobs SET group_id = ? WHERE id = ?").run(group.id, id);
  return group;
}

/** The pair's burst that is under way or has only just ended, or else a new one. */
export function burstOf(sql: Sql, batch: BatchId, job: NewJob & { syncKey: string }, now: number): OpenGroup {
  const latest = find(
    sql,
    `id = (SELECT max(id) FROM job_groups WHERE batch_id = @batch) AND stopped_by IS NOT 'CANCEL'
      AND EXISTS (SELECT 1 FROM group_totals WHERE group_id = id
        AND (section IN (0, 1, 3) AND listed > 0 OR tally = 'held' AND listed > 0 OR abs(@now - ended_at) < ${burstGapMillis}))`,
    { batch, now },
  );
  if (latest) return latest;
  const folders = job.syncKey.split("/").slice(1);
  const localPath = folders.reduce((path) => dirname(path), dirname(job.localPath));
  const remoteFolder = folders.reduce((path) => splitRemote(path).folder, job.remoteFolder);
  return create(sql, batch, {
    kind: "sync",
    name: basename(localPath) || localPath,
    localPath,
    remoteFolder,
  });
}

/** Makes one group of a batch's single files for this job's put.io folder, once there are many. */
export function gatherSingles(sql: Sql, batch: BatchId, { task, remoteFolder }: NewJob): void {
  // They may come a launch at a time, but never far apart. A link keeps its row, since it may take days.
  const singles = decodeSingles(
    sql(`SELECT id, name, local_path AS localPath FROM jobs INDEXED BY jobs_in_group
      WHERE group_id IS NULL AND id > (SELECT max(id) FROM jobs) - 2000
        AND batch_id = ? AND remote_folder = ? AND task ->> 'kind' NOT IN ('link', 'torrent') ORDER BY id`).all(
      batch,
      remoteFolder,
    ),
  );
  const [first] = singles;
  if (!first) return;
  const kind = task.kind === "upload" ? "upload" : "download";
  const group =
    find(sql, "batch_id = @batch AND remote_folder = @remoteFolder AND NOT is_folder", {
      batch,
      remoteFolder,
    }) ??
    (singles.length > mostSingleRows &&
      create(sql, batch, { ...first, kind, isFolder: false, remoteFolder }, first.id));
  if (group) for (const { id } of singles) sql("UPDATE jobs SET group_id = ? WHERE id = ?").run(group.id, id);
}

/** One that is still being read stays, since it may hold a pause or a cancel for the files to come. */
export const dropEmptyGroups = (sql: Sql): void =>
  void sql(`DELETE FROM job_groups WHERE NOT EXISTS (SELECT 1 FROM jobs WHERE group_id = job_groups.id)
    AND batch_id NOT IN (SELECT batch_id FROM sources)`).run();
