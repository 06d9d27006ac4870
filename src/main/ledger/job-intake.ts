import { Schema } from "effect";
import { type BatchId, JobId } from "../../shared/ids.ts";
import { joinRemote } from "../../shared/remote-path.ts";
import type { Transfer } from "../../shared/transfer.ts";
import type { TransferEvent } from "../../shared/transfer-machine.ts";
import { jsonColumn, rowDecoder, type Sql } from "./database.ts";
import type { OpenGroup } from "./grouping.ts";
import { isLinkTask, type JobRecord, type NewJob, UploadCheckpoint } from "./job-record.ts";
import { storedNewTransfer } from "./stored-transfer.ts";

type PlacedJob = NewJob & { priority: number; syncKey: string | null };
export type PlannedJob = PlacedJob & { syncKey: string };

/** How jobs enter the ledger. Each runs inside the caller's transaction. */
interface Intake {
  /** Takes over an unfinished job for the same file and place, if there is one. */
  add(
    sql: Sql,
    batch: BatchId,
    job: NewJob,
    options: { again?: boolean; group?: OpenGroup | undefined },
  ): void;
  insert(sql: Sql, batch: BatchId, job: PlacedJob, group?: OpenGroup): void;
  inherit(
    sql: Sql,
    job: JobRecord,
    identity: string,
    isGone: (path: string) => boolean,
  ): JobRecord["checkpoint"];
}

const decodeTwins = rowDecoder(
  Schema.Array(Schema.Struct({ id: JobId, state: Schema.String, inBatch: Schema.BooleanFromBit })),
);

const decodeBegun = rowDecoder(
  Schema.Array(Schema.Struct({ id: JobId, path: Schema.String, checkpoint: jsonColumn(UploadCheckpoint) })),
);

function destinationOf({
  task,
  localPath,
  remoteFolder,
  name,
}: Omit<NewJob, "size" | "task"> & Partial<NewJob>): string {
  if (task?.kind === "program") return `program ${task.pairId}`;
  return task?.kind === "download" || task?.kind === "download-tree"
    ? localPath
    : joinRemote(remoteFolder, name);
}

/** Jobs that share one take turns. */
export const targetOf = (job: Parameters<typeof destinationOf>[0]): string =>
  destinationOf(job).normalize().toLowerCase();

/** What else two jobs for one place must share to be the same work. */
const particularsOf = ({ task }: NewJob) => ({
  fileId: "id" in task ? task.id : null,
  downloadTo: (isLinkTask(task) && task.downloadTo) || null,
  isTree: Number(task.kind === "download-tree"),
});

const rowOf = (batch: BatchId, job: NewJob) => ({
  ...job,
  batch,
  task: JSON.stringify(job.task),
  target: targetOf(job),
});

/**
 * Not a listing that has already given jobs to its own batch, nor a link whose transfer has begun: only put.io can
 * say whether that has ended since. A link that failed is retried, but a torrent's file may hold another by now.
 */
const mayBeTakenOver = `NOT (+@isTree AND tally = 'active')
  AND (link ->> '$.transfer.id' IS NULL OR state = 'failed' AND task ->> 'kind' = 'link')`;

export function makeIntake(
  step: (sql: Sql, id: JobId, event: TransferEvent) => Transfer | null,
  nextRevision: () => number,
): Intake {
  const add: Intake["add"] = (sql, batch, job, { again, group }) => {
    const row = rowOf(batch, job);
    const twins = decodeTwins(
      // Without the plus signs, SQLite would plan this join anew for each set of values.
      sql(`SELECT jobs.id, state,
          EXISTS (SELECT 1 FROM batch_jobs WHERE job_id = jobs.id AND batch_id = +@batch) AS inBatch
        FROM jobs INDEXED BY jobs_by_target JOIN batches ON batches.id = jobs.batch_id
        WHERE target = +@target AND local_path = +@localPath AND remote_folder = +@remoteFolder
          AND sync_key IS NULL AND account_id IS (SELECT account_id FROM batches WHERE id = +@batch)
          AND task ->> 'id' IS +@fileId AND task ->> 'downloadTo' IS +@downloadTo
          AND (task ->> 'kind' = 'download-tree') = +@isTree
          AND (inBatch OR state NOT IN ('done', 'cancelled') AND ${mayBeTakenOver})`).all({
        ...row,
        ...particularsOf(job),
      }),
    );
    const twin = twins.find(({ inBatch }) => inBatch) ?? twins[0];
    if (again && twin?.state === "cancelled") step(sql, twin.id, { type: "RETRY" });
    if (twin?.inBatch) return;
    if (twin) {
      // A null in the patch leaves the field out.
      sql(`UPDATE jobs SET batch_id = @batch, priority = max(priority, @batch), size = @size,
          group_id = coalesce(@group, group_id),
          task = json_patch(@task, json_object('unrest', json(task -> '$.unrest')))
        WHERE id = @id`).run({ ...row, id: twin.id, group: group?.id ?? null });
      if (!step(sql, twin.id, { type: "RETRY" })) step(sql, twin.id, { type: "RESUME" });
      sql("INSERT INTO batch_jobs VALUES (?, ?)").run(twin.id, batch);
      return;
    }
    // The priority is the batch's id, so what was sent last goes first.
    insert(sql, batch, { ...job, priority: batch, syncKey: null }, group);
  };

  function insert(sql: Sql, batch: BatchId, job: PlacedJob, group?: OpenGroup): void {
    const row = {
      ...rowOf(batch, job),
      ...storedNewTransfer.columns,
      revision: nextRevision(),
      group: group?.id ?? null,
    };
    const { lastInsertRowid: id } =
      sql(`INSERT INTO jobs (batch_id, priority, sync_key, task, local_path, remote_folder,
        name, target, size, transfer, state, tally, next_retry_at, revision, group_id)
      VALUES (@batch, @priority, @syncKey, @task, @localPath, @remoteFolder, @name, @target, @size, @transfer, @state,
        @tally, @nextRetryAt, @revision, @group)`).run(row);
    sql("INSERT INTO batch_jobs VALUES (@id, 0), (@id, @batch)").run({ id, batch });
    if (job.torrent) sql("INSERT INTO torrent_files VALUES (?, ?)").run(id, job.torrent);
    if (group?.stoppedBy) step(sql, JobId.make(Number(id)), { type: group.stoppedBy });
  }

  const inherit: Intake["inherit"] = (sql, job, identity, isGone) => {
    const earlier = decodeBegun(
      sql(`SELECT jobs.id, local_path AS path, checkpoint
        FROM jobs INDEXED BY jobs_by_target JOIN batches ON batches.id = jobs.batch_id
        WHERE target = ? AND name = ? AND account_id = ? AND checkpoint ->> '$.source.identity' = ?
          AND sync_key IS NULL AND tally NOT IN ('active', 'cancelled')`).all(
        targetOf(job),
        job.name,
        job.accountId,
        identity,
      ),
    ).find(({ path }) => isGone(path));
    if (!earlier) return null;
    sql("UPDATE jobs SET checkpoint = ? WHERE id = ?").run(JSON.stringify(earlier.checkpoint), job.id);
    // Cancelled before it goes, so that a command which waits for it is not left waiting.
    step(sql, earlier.id, { type: "CANCEL" });
    sql("DELETE FROM jobs WHERE id = ?").run(earlier.id);
    return earlier.checkpoint;
  };

  return { add, insert, inherit };
}
