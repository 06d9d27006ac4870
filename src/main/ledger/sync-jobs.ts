import { Context, Effect, Layer, Schema } from "effect";
import { BatchId, FileId, JobId } from "../../shared/ids.ts";
import { TransferState } from "../../shared/transfer.ts";
import { Database, jsonColumn, rowDecoder } from "./database.ts";
import type { LedgerError } from "./errors.ts";
import { dropEmptyGroups } from "./grouping.ts";
import { targetOf } from "./job-intake.ts";
import { isReshapingLane } from "./priorities.ts";
import { Action } from "./sync-record.ts";

const OpenJob = Schema.Struct({
  id: JobId,
  key: Schema.String,
  /** Where a move or conflict rename leads. */
  to: Schema.NullOr(Schema.String),
  /** Equal to `signatureOf` the action that the job runs. */
  signature: Schema.String,
  type: Schema.String,
  state: TransferState,
  hasCheckpoint: Schema.BooleanFromBit,
  /** The folder on put.io to which it has begun an upload. */
  uploadsInto: Schema.NullOr(FileId),
  /** The copy that it has made there, once that is known. */
  arrivedAs: Schema.NullOr(FileId),
  /** The local file that it has begun to upload. */
  sourceIdentity: Schema.NullOr(Schema.String),
  sourceSize: Schema.NullOr(Schema.Int),
  /** Some of its file has gone, and not all. */
  isMidway: Schema.BooleanFromBit,
  /** It has found its file changing, and counts how long that goes on. */
  isChanging: Schema.BooleanFromBit,
});
export type OpenJob = typeof OpenJob.Type;

export const signatureOf = (action: Action): string => JSON.stringify({ kind: "sync", action });

/** The signature of the same upload, had its file been this large when it was planned. */
export function resized(signature: string, size: number): string {
  const { action } = decodeSignature(signature);
  return signatureOf(action.type === "upload" ? { ...action, size } : action);
}

/** A pair's jobs. They are derived from its trees, so any that has not begun can be dropped and made again. */
export class SyncJobs extends Context.Service<
  SyncJobs,
  {
    /** Passes on every job of the pair that is not done, a page at a time. */
    forEachPage<E, R>(
      batch: BatchId,
      use: (page: ReadonlyArray<OpenJob>) => Effect.Effect<unknown, E, R>,
    ): Effect.Effect<void, E | LedgerError, R>;
    /**
     * All of them at once. `withoutBacklog` leaves out the transfers that have not begun and whose row is new, which is
     * to say on one side only and never agreed.
     */
    open(
      batch: BatchId,
      options?: { withoutBacklog: boolean },
    ): Effect.Effect<ReadonlyArray<OpenJob>, LedgerError>;
    /** Those that were planned for these keys. */
    at(
      owner: { batchId: BatchId; pair: { remote: string } },
      keys: ReadonlyArray<string>,
    ): Effect.Effect<ReadonlyArray<OpenJob>, LedgerError>;
    /** Whether any is running, or has a checkpoint. */
    hasBegun(batch: BatchId): Effect.Effect<boolean, LedgerError>;
    /** Whether a move, conflict rename or delete is queued or running. */
    isReshaping(batch: BatchId): Effect.Effect<boolean, LedgerError>;
    /** Batches that have open jobs. */
    readonly batches: Effect.Effect<ReadonlyArray<BatchId>, LedgerError>;
    /** Keeps the history of sync to the latest few thousand files. */
    readonly prune: Effect.Effect<void, LedgerError>;
  }
>()("putaway/SyncJobs") {
  static readonly layer: Layer.Layer<SyncJobs, never, Database> = Layer.effect(
    SyncJobs,
    Database.useSync(makeSyncJobs),
  );
}

const pageSize = 2000;
const historySize = 5000;
const openJobs = "jobs INDEXED BY jobs_of_pairs WHERE sync_key IS NOT NULL AND state <> 'done'";

const decodeSignature = rowDecoder(jsonColumn(Schema.Struct({ action: Action })));
const decodeIds = rowDecoder(Schema.Array(JobId));
const decodeOpen = rowDecoder(Schema.Array(OpenJob));
const decodeBatchIds = rowDecoder(Schema.Array(BatchId));

const selectOpen = `SELECT id, sync_key AS key, json_remove(task, '$.unrest') AS signature,
    task ->> '$.action.type' AS type, state,
    task ->> '$.action.to' AS "to", checkpoint IS NOT NULL AS hasCheckpoint,
    checkpoint ->> '$.parentId' AS uploadsInto, checkpoint ->> '$.arrived.id' AS arrivedAs,
    checkpoint ->> '$.source.identity' AS sourceIdentity, checkpoint ->> '$.source.size' AS sourceSize,
    checkpoint -> '$.sent' IS NOT NULL AND checkpoint -> '$.content' IS NULL AS isMidway,
    task -> '$.unrest' IS NOT NULL AS isChanging`;

/** A job's name is the last of its key. */
const isInBacklog = `tally NOT IN ('active', 'cancelled') AND checkpoint IS NULL AND task -> '$.unrest' IS NULL
  AND task ->> '$.action.type' IN ('upload', 'download', 'make-folder')
  AND EXISTS (SELECT 1 FROM sync_entries AS entries WHERE entries.batch_id = jobs.batch_id AND entries.name = jobs.name
    AND parent = substr(sync_key, 1, max(0, length(sync_key) - length(jobs.name) - 1))
    AND agreed IS NULL AND (local IS NULL OR remote IS NULL))`;

function makeSyncJobs(database: Database["Service"]): SyncJobs["Service"] {
  const inPages = Effect.fnUntraced(function* <E, R>(
    batch: BatchId,
    condition: string,
    use: (page: ReadonlyArray<OpenJob>) => Effect.Effect<unknown, E, R>,
  ) {
    const following = `FROM ${openJobs} AND batch_id = ? AND id > ?`;
    for (let after = 0; ; yield* Effect.yieldNow) {
      const { last, page } = yield* database.read((sql) => {
        const [last] = decodeIds(
          sql(`SELECT id ${following} ORDER BY id LIMIT 1 OFFSET ${pageSize - 1}`)
            .pluck()
            .all(batch, after),
        );
        const rows = sql(`${selectOpen} ${following} AND id <= ? AND ${condition} ORDER BY id`);
        return { last, page: decodeOpen(rows.all(batch, after, last ?? Number.MAX_SAFE_INTEGER)) };
      });
      yield* use(page);
      if (last === undefined) return;
      after = last;
    }
  });

  return {
    forEachPage: (batch, use) => inPages(batch, "TRUE", use),
    open: Effect.fnUntraced(function* (batch, options) {
      const jobs: OpenJob[] = [];
      const condition = options?.withoutBacklog ? `NOT (${isInBacklog})` : "TRUE";
      yield* inPages(batch, condition, (page) => Effect.sync(() => jobs.push(...page)));
      return jobs;
    }),
    at: ({ batchId, pair }, keys) =>
      database.read((sql) => {
        const rows = sql(`${selectOpen} FROM jobs INDEXED BY jobs_by_target
          WHERE target = ? AND batch_id = ? AND sync_key = ? AND state <> 'done'`);
        const targetAt = (name: string) => targetOf({ localPath: "", remoteFolder: pair.remote, name });
        return decodeOpen(keys.flatMap((key) => rows.all(targetAt(key), batchId, key)));
      }),
    hasBegun: Effect.fnUntraced(function* (batch) {
      let found = false;
      yield* inPages(batch, "(tally = 'active' OR checkpoint IS NOT NULL)", (page) =>
        Effect.sync(() => {
          found ||= page.length > 0;
        }),
      );
      return found;
    }),
    isReshaping: (batch) =>
      database.read(
        (sql) =>
          sql(`SELECT 1 FROM jobs INDEXED BY jobs_in_order
            WHERE section IN (0, 3) AND ${isReshapingLane} AND tally IN ('queued', 'active') AND batch_id = ? LIMIT 1`).get(
            batch,
          ) !== undefined,
      ),
    batches: database.read((sql) =>
      decodeBatchIds(sql(`SELECT DISTINCT batch_id FROM ${openJobs}`).pluck().all()),
    ),
    prune: database.write((sql) => {
      sql(`DELETE FROM jobs WHERE id IN (SELECT id FROM jobs INDEXED BY jobs_in_order
        WHERE section = 4 AND state = 'done' AND sync_key IS NOT NULL
        ORDER BY urgency DESC LIMIT ${historySize} OFFSET ${historySize})`).run();
      dropEmptyGroups(sql);
    }),
  };
}
