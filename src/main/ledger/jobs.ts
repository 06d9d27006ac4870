import { Clock, Context, Effect, Layer, Schema } from "effect";
import type { UserId } from "../../shared/ids.ts";
import { BatchId, type FileId, JobId } from "../../shared/ids.ts";
import type { Transfer, TransferState } from "../../shared/transfer.ts";
import type { TransferEvent } from "../../shared/transfer-machine.ts";
import type { Change } from "./database.ts";
import { Database, rowDecoder, type Sql } from "./database.ts";
import type { LedgerError } from "./errors.ts";
import {
  burstOf,
  dropEmptyGroups,
  gatherSingles,
  groupAround,
  groupOfJob,
  groupOfSentFolder,
  type OpenGroup,
} from "./grouping.ts";
import { makeIntake, type PlannedJob, targetOf } from "./job-intake.ts";
import type { ChangeWait, JobPlace, JobRecord, NewJob } from "./job-record.ts";
import { isLinkTask } from "./job-record.ts";
import { decodeTransfer, stepStored } from "./stored-transfer.ts";

export interface Delivery {
  readonly fileId: FileId | null;
  readonly crc32: string | null;
  /** The name it got, which differs from the job's when both versions were kept. */
  readonly name: string;
}

/** Every change to a job. A job's state changes only by an event through the transfer machine. */
export class Jobs extends Context.Service<
  Jobs,
  {
    /**
     * Adds jobs to a batch. An unfinished job for the same file and place is taken over, with its progress.
     * One that the batch already has is left alone, unless it was cancelled and is asked for `again`.
     * The jobs of a `folder` are shown as one, and so are many that have none.
     */
    add(
      batch: BatchId,
      jobs: ReadonlyArray<NewJob>,
      options?: { readonly again?: boolean; readonly folder?: JobPlace | JobRecord },
    ): Effect.Effect<void, LedgerError>;
    /** As `add`, to each batch that asked for this job, and in its group. One that lists a folder becomes a group. */
    addBeside(
      job: JobRecord,
      jobs: ReadonlyArray<NewJob>,
      options?: { readonly isFolder: boolean },
    ): Effect.Effect<void, LedgerError>;
    /** Adds jobs in a batch of their own, and makes the change that keeps them from being added again. */
    handOver(
      account: UserId,
      jobs: ReadonlyArray<NewJob>,
      alongside: Change,
    ): Effect.Effect<void, LedgerError>;
    /** Removes a running job that has nothing of its own to report, as when other jobs have taken over its work. */
    dissolve(id: JobId): Effect.Effect<void, LedgerError>;
    /** Adds a pair's jobs. */
    addPlanned(batch: BatchId, jobs: ReadonlyArray<PlannedJob>): Effect.Effect<void, LedgerError>;
    /** Removes those of the jobs that are not running and have left nothing on put.io. Gives the ones that have. */
    dropUnbegun(ids: ReadonlyArray<JobId>): Effect.Effect<ReadonlyArray<JobId>, LedgerError>;
    /** Gives the new state, or null if the event meant nothing in the old one. */
    step(id: JobId, event: TransferEvent): Effect.Effect<Transfer | null, LedgerError>;
    /** As `step`, for a caller whose job may have moved on meanwhile. */
    stepIn(state: TransferState, id: JobId, event: TransferEvent): Effect.Effect<void, LedgerError>;
    /** Steps every job in these states, a page at a time, and counts those that changed. */
    stepAll(
      states: ReadonlyArray<TransferState>,
      event: TransferEvent,
      only?: (transfer: Transfer) => boolean,
    ): Effect.Effect<number, LedgerError>;
    /** Queues the jobs whose wait is over, and gives the time at which the next one's is. */
    releaseDue(now: number): Effect.Effect<number | null, LedgerError>;
    finish(
      id: JobId,
      event: TransferEvent & { type: "FINISHED" },
      delivery: Delivery,
    ): Effect.Effect<void, LedgerError>;
    /** Returns once it is committed. */
    saveCheckpoint(
      id: JobId,
      checkpoint: JobRecord["checkpoint"],
      options?: { quietly: boolean },
    ): Effect.Effect<void, LedgerError>;
    /**
     * Takes over the checkpoint of a job that was sending this very file to the same place from a path that `isGone`,
     * and removes that job. Null if there is none.
     */
    inherit(
      job: JobRecord,
      identity: string,
      isGone: (path: string) => boolean,
    ): Effect.Effect<JobRecord["checkpoint"], LedgerError>;
    /** Where a job is shown to be, once its folder has moved. */
    relabel(id: JobId, place: Pick<NewJob, "localPath" | "remoteFolder">): Effect.Effect<void, LedgerError>;
    /** Returns once it is committed. */
    noteProgramStarted(id: JobId): Effect.Effect<void, LedgerError>;
    saveChangeWait(id: JobId, unrest: ChangeWait): Effect.Effect<void, LedgerError>;
    /** Records bytes that are safely across. Getting further than ever before forgives failed attempts. */
    confirm(id: JobId, bytes: number): Effect.Effect<void, LedgerError>;
    /** Records how far a stopped job had got, for show. When it goes on, put.io or its part file decides. */
    noteReached(id: JobId, bytes: number): Effect.Effect<void, LedgerError>;
    /** Makes the next confirmed bytes count as progress, however far the job once got. */
    forgetProgress(id: JobId): Effect.Effect<void, LedgerError>;
    resize(id: JobId, size: number): Effect.Effect<void, LedgerError>;
    /** Drops the report that a folder was unreadable or missing, now that it has been read. */
    forgetFailure(place: JobPlace): Effect.Effect<void, LedgerError>;
    sendFirst(id: JobId): Effect.Effect<void, LedgerError>;
    /** A cancelled job stays until what it left on put.io is removed, and while its group stays, which would end as whole. */
    readonly clearFinished: Effect.Effect<number, LedgerError>;
    revision(): number;
  }
>()("putaway/Jobs") {
  static readonly layer: Layer.Layer<Jobs, LedgerError, Database> = Layer.effect(
    Jobs,
    Effect.suspend(makeJobs),
  );
}

const pageSize = 250;
const isClearable = "section = 4 AND checkpoint IS NULL AND leftovers IS NULL";
const endStates: ReadonlyArray<TransferState> = ["done", "failed", "cancelled"];

const Steppable = Schema.Struct({ id: JobId, transfer: Schema.String, tally: Schema.String });
const decodeSteppable = rowDecoder(Schema.Array(Steppable));
const decodeBatchIds = rowDecoder(Schema.Array(BatchId));
const decodeTime = rowDecoder(Schema.NullOr(Schema.String));
const decodeRevision = rowDecoder(Schema.Int);

const forgetProgress = (sql: Sql, id: JobId): void =>
  void sql("UPDATE jobs SET furthest = 0 WHERE id = ?").run(id);

function makeJobs() {
  return Effect.gen(function* () {
    const database = yield* Database;
    const clock = yield* Clock.Clock;
    let revision = yield* database.read((sql) =>
      decodeRevision(sql("SELECT coalesce(max(revision), 0) FROM jobs").pluck().get()),
    );

    function apply(
      sql: Sql,
      { id, ...before }: typeof Steppable.Type,
      event: TransferEvent,
    ): Transfer | null {
      const after = stepStored(before.transfer, event);
      if (!after) return null;
      if (event.type === "RETRY")
        sql(`UPDATE jobs SET retried_after = coalesce(transfer ->> '$.problem.code', state)
          WHERE id = ? AND state IN ('failed', 'cancelled')`).run(id);
      const endedAt = endStates.includes(after.value.state) ? clock.currentTimeMillisUnsafe() : null;
      // Setting the tally, even to what it was, rewrites most indexes.
      const tally = after.columns.tally === before.tally ? "" : "tally = @tally,";
      sql(`UPDATE jobs SET transfer = @transfer, state = @state, ${tally} next_retry_at = @nextRetryAt,
        ended_at = @endedAt, revision = @revision WHERE id = @id`).run({
        id,
        ...after.columns,
        endedAt,
        revision: ++revision,
      });
      if (event.type === "RETRY") forgetProgress(sql, id);
      if (event.type === "RESUME")
        sql(
          "UPDATE job_groups SET stopped_by = NULL WHERE id = (SELECT group_id FROM jobs WHERE id = ?)",
        ).run(id);
      return after.value;
    }

    function step(sql: Sql, id: JobId, event: TransferEvent): Transfer | null {
      const [job] = decodeSteppable(sql("SELECT id, transfer, tally FROM jobs WHERE id = ?").all(id));
      return job ? apply(sql, job, event) : null;
    }

    const { add, insert, inherit } = makeIntake(step, () => ++revision);

    const stepAll = Effect.fnUntraced(function* (
      states: ReadonlyArray<TransferState>,
      event: TransferEvent,
      only?: (transfer: Transfer) => boolean,
    ) {
      let changed = 0;
      for (const state of states) {
        // With the state or the limit bound, SQLite would plan the statement anew at every run.
        const pageAfter = (sql: Sql, id: number) =>
          decodeSteppable(
            sql(
              `SELECT id, transfer, tally FROM jobs WHERE state = '${state}' AND id > ? ORDER BY id LIMIT ${pageSize}`,
            ).all(id),
          );
        let next = (yield* database.read((sql) => pageAfter(sql, 0))).length > 0 ? 0 : undefined;
        while (next !== undefined) {
          const after: number = next;
          next = yield* database.commit((sql) => {
            const page = pageAfter(sql, after);
            changed += page.filter(
              (job) => (only?.(decodeTransfer(job.transfer)) ?? true) && apply(sql, job, event),
            ).length;
            return page[pageSize - 1]?.id;
          });
        }
      }
      return changed;
    });

    const nextDue = Effect.map(
      database.read((sql) =>
        decodeTime(sql("SELECT min(next_retry_at) FROM jobs WHERE next_retry_at IS NOT NULL").pluck().get()),
      ),
      (time) => (time === null ? null : Date.parse(time)),
    );

    const releaseDue = Effect.fnUntraced(function* (now: number) {
      const due = yield* nextDue;
      if (due === null || due > now) return due;
      yield* database.commit((sql) => {
        const rows = sql("SELECT id, transfer, tally FROM jobs WHERE next_retry_at <= ? LIMIT ?");
        for (const job of decodeSteppable(rows.all(new Date(now).toISOString(), pageSize))) {
          apply(sql, job, { type: "DUE" });
        }
      });
      return yield* nextDue;
    });

    const clearFinished = Effect.gen(function* () {
      const staying = yield* database.read((sql) =>
        sql(`SELECT id FROM job_groups WHERE batch_id IN (SELECT batch_id FROM sources)
          OR EXISTS (SELECT 1 FROM jobs WHERE group_id = job_groups.id AND NOT (${isClearable}))`)
          .pluck()
          .all(),
      );
      const clearPage = database.commit((sql) => {
        revision += 1;
        return sql(`DELETE FROM jobs WHERE id IN (SELECT id FROM jobs WHERE ${isClearable}
          AND (state = 'done' OR coalesce(group_id, 0) NOT IN (SELECT value FROM json_each(?))) LIMIT 1000)`).run(
          JSON.stringify(staying),
        ).changes;
      });
      let cleared = 0;
      for (let page = yield* clearPage; page > 0; page = yield* clearPage) cleared += page;
      yield* database.write(dropEmptyGroups);
      return cleared;
    });

    return Jobs.of({
      add: (batch, jobs, { again = false, folder } = {}) =>
        database.commit((sql) => {
          const last = jobs.at(-1);
          if (!last) return;
          const group =
            folder &&
            ("id" in folder ? groupAround(sql, folder, "upload") : groupOfSentFolder(sql, batch, folder));
          // A job that reads a folder again was retried by a person, who wants its files to go.
          const joined = group && again ? { ...group, stoppedBy: null } : group;
          for (const job of jobs) add(sql, batch, job, { again, group: joined });
          if (!group && !isLinkTask(last.task)) gatherSingles(sql, batch, last);
        }),
      addBeside: (parent, jobs, options) =>
        database.commit((sql) => {
          const group = options?.isFolder ? groupAround(sql, parent, "download") : groupOfJob(sql, parent.id);
          const asking = sql(
            "SELECT batch_id FROM batch_jobs WHERE job_id = ? AND batch_id > 0 ORDER BY batch_id",
          );
          // Stopping the group stops this listing too, so one that runs was asked to go on.
          for (const batch of decodeBatchIds(asking.pluck().all(parent.id)))
            for (const job of jobs) add(sql, batch, job, { group: group && { ...group, stoppedBy: null } });
        }),
      handOver: (account, jobs, alongside) =>
        database.commit((sql) => {
          const batch = BatchId.make(
            Number(sql("INSERT INTO batches (account_id) VALUES (?)").run(account).lastInsertRowid),
          );
          for (const job of jobs) insert(sql, batch, { ...job, priority: batch, syncKey: null });
          alongside(sql);
        }),
      dissolve: (id) =>
        database.write((sql) => {
          // The trigger counts it out only for the whole queue and a pair.
          sql(`UPDATE totals SET files = files - 1, bytes = bytes - size FROM jobs JOIN batch_jobs ON job_id = id
            WHERE id = ? AND jobs.tally = 'active' AND sync_key IS NULL
              AND totals.tally = 'active' AND totals.batch_id = batch_jobs.batch_id AND totals.batch_id > 0`).run(
            id,
          );
          revision += sql("DELETE FROM jobs WHERE id = ? AND tally = 'active'").run(id).changes;
        }),
      addPlanned: (batch, jobs) =>
        database.commit((sql) => {
          let burst: OpenGroup | undefined;
          for (const job of jobs) {
            // Such a job makes way for its links, which have a row each.
            const startsLinks = job.task.kind === "sync" && job.task.action.type === "start-transfer";
            if (!startsLinks) burst ??= burstOf(sql, batch, job, clock.currentTimeMillisUnsafe());
            insert(sql, batch, job, burst);
          }
        }),
      dropUnbegun: (ids) =>
        database.commit((sql) => {
          const drop = sql(
            "DELETE FROM jobs WHERE id = ? AND tally <> 'active' AND state <> 'done' AND checkpoint IS NULL",
          );
          revision += 1;
          return ids.filter((id) => drop.run(id).changes === 0);
        }),
      step: (id, event) => database.write((sql) => step(sql, id, event)),
      stepIn: (state, id, event) =>
        database.write((sql) => {
          if (sql("SELECT 1 FROM jobs WHERE id = ? AND state = ?").get(id, state)) step(sql, id, event);
        }),
      stepAll,
      releaseDue,
      finish: (id, event, delivery) =>
        database.write((sql) => {
          if (!step(sql, id, event)) return;
          sql(`UPDATE jobs SET checkpoint = NULL, leftovers = NULL, bytes_done = size, file_id = @fileId, crc32 = @crc32, name = @name
            WHERE id = @id`).run({ id, ...delivery });
        }),
      saveCheckpoint: (id, checkpoint, options) =>
        database.commit((sql) => {
          sql(`UPDATE jobs SET checkpoint = @checkpoint, bytes_done = iif(@checkpoint IS NULL, 0, bytes_done)
            WHERE id = @id`).run({ id, checkpoint: checkpoint && JSON.stringify(checkpoint) });
        }, options),
      inherit: (job, identity, isGone) => database.write((sql) => inherit(sql, job, identity, isGone)),
      relabel: (id, { localPath, remoteFolder }) =>
        database.write((sql) => {
          sql("UPDATE jobs SET local_path = ?, remote_folder = ? WHERE id = ?").run(
            localPath,
            remoteFolder,
            id,
          );
        }),
      noteProgramStarted: (id) =>
        database.commit((sql) => {
          sql(
            "UPDATE jobs SET task = json_set(task, '$.hasStarted', json('true')), retried_after = NULL WHERE id = ?",
          ).run(id);
        }),
      saveChangeWait: (id, unrest) =>
        database.write((sql) => {
          sql("UPDATE jobs SET task = json_set(task, '$.unrest', json(?)) WHERE id = ?").run(
            JSON.stringify(unrest),
            id,
          );
        }),
      confirm: (id, bytes) =>
        database.write((sql) => {
          sql("UPDATE jobs SET bytes_done = ? WHERE id = ?").run(bytes, id);
          const further = sql("UPDATE jobs SET furthest = @bytes WHERE id = @id AND furthest < @bytes").run({
            id,
            bytes,
          });
          if (further.changes > 0) step(sql, id, { type: "PROGRESSED" });
        }),
      noteReached: (id, bytes) =>
        database.write((sql) => {
          sql("UPDATE jobs SET bytes_done = min(size, ?) WHERE id = ? AND state <> 'done'").run(bytes, id);
        }),
      forgetProgress: (id) => database.write((sql) => forgetProgress(sql, id)),
      resize: (id, size) =>
        database.write((sql) => void sql("UPDATE jobs SET size = ? WHERE id = ?").run(size, id)),
      forgetFailure: (place) =>
        database.write((sql) => {
          const { changes } = sql(`DELETE FROM jobs INDEXED BY jobs_by_target
            WHERE target = ? AND local_path = ? AND state = 'failed' AND checkpoint IS NULL AND sync_key IS NULL`).run(
            targetOf(place),
            place.localPath,
          );
          revision += changes;
        }),
      sendFirst: (id) =>
        database.write((sql) => {
          // Far above any batch's id, and rising, so the latest such request leads.
          revision += 1;
          sql(`UPDATE jobs SET priority = (1 << 48) + @revision, revision = @revision
            WHERE id = @id AND state NOT IN ('done', 'cancelled', 'failed')`).run({
            id,
            revision,
          });
        }),
      clearFinished,
      revision: () => revision,
    });
  });
}
