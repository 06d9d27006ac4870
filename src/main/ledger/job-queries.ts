import { Context, Effect, Layer, Schema } from "effect";
import { BatchId, GroupId, JobId, type UserId } from "../../shared/ids.ts";
import type { JobFilter } from "../../shared/job.ts";
import { Totals } from "../../shared/transfer.ts";
import { Database, rowDecoder } from "./database.ts";
import type { LedgerError } from "./errors.ts";
import { decodeJobs, type JobRecord, linkJobs, selectJobs } from "./job-record.ts";
import { isReshapingLane } from "./priorities.ts";

type Rows = Effect.Effect<ReadonlyArray<JobRecord>, LedgerError>;

const BegunJob = Schema.Struct({
  id: JobId,
  groupId: Schema.NullOr(GroupId),
  bytesDone: Schema.Int,
  isUnfinished: Schema.BooleanFromBit,
});
type BegunJob = typeof BegunJob.Type;

const Lane = Schema.Struct({ batchId: BatchId, priority: Schema.Int, isReshaping: Schema.BooleanFromBit });
/** The jobs that one plan of a pair has queued. */
export type Lane = typeof Lane.Type;

/** Reads of the queue. Each is bounded, so memory does not grow with it. */
export class JobQueries extends Context.Service<
  JobQueries,
  {
    /** The queued job to start next, among those whose priority lies in this range. */
    next(
      priorities: { lowest: number; highest: number },
      pool: { oldestBatch: number; concurrency: number },
    ): Effect.Effect<JobRecord | undefined, LedgerError>;
    /** Those that have jobs queued, highest priority first. */
    readonly lanes: Effect.Effect<ReadonlyArray<Lane>, LedgerError>;
    /** Where the next sent files of this account go. */
    upcomingFolders(
      lowestPriority: number,
      account: UserId,
    ): Effect.Effect<ReadonlyArray<string>, LedgerError>;
    get(id: JobId): Effect.Effect<JobRecord | undefined, LedgerError>;
    getAll(ids: ReadonlyArray<JobId>): Rows;
    running(batch?: BatchId): Rows;
    /** A pair's first jobs that are not done, with those that need a person ahead. */
    openInPair(batch: BatchId, limit: number): Rows;
    /** Jobs that stopped running after this revision, oldest change first. */
    stoppedSince(revision: number, limit: number, batch?: BatchId): Rows;
    /** A job of a batch that needs attention, or else the one that changed last, if that was lately. Links do not count. */
    latestIn(batch: BatchId): Effect.Effect<JobRecord | undefined, LedgerError>;
    /** The jobs that have moved some of their bytes. */
    readonly begun: Effect.Effect<ReadonlyArray<BegunJob>, LedgerError>;
    /** The links of this account that put.io is fetching. */
    fetching(account: UserId): Rows;
    /** The latest changes after this revision. */
    latestSince(revision: number, limit: number): Rows;
    /** Cancelled jobs that may have left something behind. */
    abandoned(account: UserId): Effect.Effect<ReadonlyArray<JobId>, LedgerError>;
    page(query: {
      filter: JobFilter;
      search: string;
      offset: number;
      limit: number;
    }): Effect.Effect<{ jobs: ReadonlyArray<JobRecord>; total: number }, LedgerError>;
    pageById(query: { filter: JobFilter; search: string; afterId?: JobId | undefined }): Rows;
    totals(batch?: BatchId): Effect.Effect<Totals, LedgerError>;
    totalsWithoutLinks(batch: BatchId): Effect.Effect<Totals, LedgerError>;
    /** Links that were done or failed after this revision. */
    linksEndedSince(revision: number): Rows;
  }
>()("putaway/JobQueries") {
  static readonly layer: Layer.Layer<JobQueries, never, Database> = Layer.effect(
    JobQueries,
    Database.useSync(makeQueries),
  );
}

const runningStates = "('connecting', 'sending', 'verifying')";
const inBatch = "EXISTS (SELECT 1 FROM batch_jobs WHERE job_id = jobs.id AND batch_jobs.batch_id = @batch)";
export const sections: Record<JobFilter, string> = {
  all: "0, 1, 2, 3, 4",
  active: "0, 1, 3",
  attention: "2",
  done: "4",
};

/** The same figure is in the index jobs_large_first. */
const isLarge = "size >= 16777216";
/** Jobs for one place take turns, and one that has begun an upload goes before one that would begin another. */
const mayStart = `section = 3 AND NOT EXISTS (SELECT 1 FROM jobs WHERE target = queued.target AND (tally = 'active'
  OR (checkpoint IS NOT NULL AND queued.checkpoint IS NULL AND sync_key IS NULL AND tally IN ('queued', 'waiting')
    AND priority >= @oldestBatch)))`;
/**
 * Among the most urgent jobs, half the pool takes the largest files first, so that none is left running alone at
 * the end. The rest takes the others in order, so that they are not stuck behind those.
 */
const nextJob = `
  SELECT coalesce(
    iif(largeRunning < coalesce(concurrency, @concurrency) / 2,
      (SELECT id FROM jobs AS queued INDEXED BY jobs_large_first
        WHERE ${mayStart} AND ${isLarge} AND urgency = head.urgency ORDER BY size DESC, id LIMIT 1),
      (SELECT id FROM jobs AS queued INDEXED BY jobs_in_order
        WHERE ${mayStart} AND NOT ${isLarge} AND urgency = head.urgency AND id < head.id + 2000 ORDER BY id LIMIT 1)),
    head.id)
  FROM (SELECT id, urgency, batch_id,
      (SELECT count(*) FROM jobs INDEXED BY jobs_by_state WHERE state IN ${runningStates} AND ${isLarge}) AS largeRunning
    FROM jobs AS queued WHERE ${mayStart} AND urgency BETWEEN @lowest AND @highest ORDER BY urgency DESC, id LIMIT 1) AS head
  JOIN batches ON batches.id = head.batch_id`;

const firstBelow = (priority: string) =>
  `SELECT id FROM jobs INDEXED BY jobs_in_order WHERE section = 3 AND urgency < ${priority} ORDER BY urgency DESC, id LIMIT 1`;
/** Steps from each lane to the next, without reading the jobs in between. */
const queuedLanes = `
  WITH RECURSIVE lanes AS (
    SELECT batch_id, urgency FROM jobs WHERE id = (${firstBelow("1")})
    UNION ALL SELECT jobs.batch_id, jobs.urgency FROM lanes JOIN jobs ON id = (${firstBelow("lanes.urgency")}))
  SELECT batch_id AS batchId, urgency AS priority, ${isReshapingLane} AS isReshaping FROM lanes`;

export const searchText = (search: string): string => search.trim().normalize().toLowerCase();

const decodeLanes = rowDecoder(Schema.Array(Lane));
const decodeIds = rowDecoder(Schema.Array(JobId));
const decodeBegun = rowDecoder(Schema.Array(BegunJob));
const decodePaths = rowDecoder(Schema.Array(Schema.String));
const decodeCount = rowDecoder(Schema.Int);
const decodeTotals = rowDecoder(Totals);
const decodeTallies = rowDecoder(
  Schema.Array(Schema.Struct({ tally: Schema.String, files: Schema.Int, bytes: Schema.Int })),
);
const noJobs = Object.fromEntries(Object.keys(Totals.fields).map((tally) => [tally, { files: 0, bytes: 0 }]));

export const totalsOf = (rows: unknown): Totals =>
  decodeTotals({ ...noJobs, ...Object.fromEntries(decodeTallies(rows).map((row) => [row.tally, row])) });

function makeQueries(database: Database["Service"]): JobQueries["Service"] {
  const rows = (clauses: string, parameters: object): Rows =>
    database.read((sql) => decodeJobs(sql(`${selectJobs} ${clauses}`).all(parameters)));

  const totalsBy = (query: string, batch: number) =>
    database.read((sql) => totalsOf(sql(query).all({ batch })));

  return {
    next: (priorities, pool) =>
      Effect.map(rows(`WHERE jobs.id = (${nextJob})`, { ...priorities, ...pool }), ([job]) => job),
    lanes: database.read((sql) => decodeLanes(sql(queuedLanes).all())),
    upcomingFolders: (lowestPriority, account) =>
      database.read((sql) =>
        decodePaths(
          // A path that could not be looked at has no size, and should leave no folder behind.
          sql(`SELECT DISTINCT remote_folder FROM (SELECT remote_folder, batch_id, size, task FROM jobs
              WHERE section = 3 AND urgency >= max(1, ?) ORDER BY urgency DESC, id LIMIT 100)
            JOIN batches ON batches.id = batch_id WHERE size > 0 AND account_id = +? AND NOT is_sync AND task ->> 'kind' = 'upload'`)
            .pluck()
            .all(lowestPriority, account),
        ),
      ),
    get: (id) => Effect.map(rows("WHERE jobs.id = +@id", { id }), ([job]) => job),
    getAll: (ids) =>
      rows("WHERE jobs.id IN (SELECT value FROM json_each(@ids))", { ids: JSON.stringify(ids) }),
    running: (batch) =>
      rows(`WHERE state IN ${runningStates} AND ${inBatch} ORDER BY jobs.id`, { batch: batch ?? 0 }),
    openInPair: (batch, limit) => {
      const order = "ORDER BY section <> 2, section, jobs.id";
      return rows(
        `WHERE jobs.id IN (SELECT id FROM jobs INDEXED BY jobs_of_pairs
          WHERE batch_id = @batch AND sync_key IS NOT NULL AND state <> 'done' ${order} LIMIT @limit) ${order}`,
        { batch, limit },
      );
    },
    stoppedSince: (revision, limit, batch) =>
      rows(
        `WHERE revision > @revision AND tally NOT IN ('queued', 'active') AND ${inBatch} ORDER BY revision LIMIT @limit`,
        { revision, limit, batch: batch ?? 0 },
      ),
    latestIn: (batch) =>
      Effect.map(
        rows(
          `WHERE revision > (SELECT max(revision) FROM jobs) - 20000 AND ${inBatch}
          AND task ->> 'kind' NOT IN ('link', 'torrent') AND (section = 2 OR NOT EXISTS
            (SELECT 1 FROM totals WHERE batch_id = @batch AND tally IN ('failed', 'held') AND files > 0))
          ORDER BY revision DESC LIMIT 1`,
          { batch },
        ),
        ([job]) => job,
      ),
    begun: database.read((sql) =>
      decodeBegun(
        sql(`SELECT id, group_id AS groupId, bytes_done AS bytesDone, section <> 2 AS isUnfinished
          FROM jobs INDEXED BY jobs_begun WHERE bytes_done > 0 AND state NOT IN ('done', 'cancelled')`).all(),
      ),
    ),
    fetching: (account) => rows("WHERE state = 'fetching' AND account_id = @account", { account }),
    latestSince: (revision, limit) =>
      rows("WHERE revision > @revision ORDER BY revision DESC LIMIT @limit", { revision, limit }),
    abandoned: (account) =>
      database.read((sql) =>
        decodeIds(
          sql(`SELECT jobs.id FROM jobs INDEXED BY jobs_abandoned CROSS JOIN batches ON batches.id = batch_id
            WHERE state = 'cancelled' AND (checkpoint IS NOT NULL OR leftovers IS NOT NULL) AND account_id = +? LIMIT 100`)
            .pluck()
            .all(account),
        ),
      ),
    page: ({ filter, search, offset, limit }) =>
      database.read((sql) => {
        const text = searchText(search);
        const matching = `FROM jobs INDEXED BY jobs_in_order WHERE section IN (${sections[filter]})
          ${text === "" ? "" : "AND instr(target, @text)"}`;
        const order = "ORDER BY section, urgency DESC, jobs.id";
        const ids = `SELECT id ${matching} ${order} LIMIT @limit OFFSET @offset`;
        const jobs = decodeJobs(
          sql(`${selectJobs} WHERE jobs.id IN (${ids}) ${order}`).all({ text, limit, offset }),
        );
        const isLastPage = jobs.length < limit && (jobs.length > 0 || offset === 0);
        if (isLastPage) return { jobs, total: offset + jobs.length };
        return { jobs, total: decodeCount(sql(`SELECT count(*) ${matching}`).pluck().get({ text })) };
      }),
    pageById: ({ filter, search, afterId = 0 }) =>
      rows(
        `WHERE jobs.id > @afterId AND +section IN (${sections[filter]}) AND instr(target, @text)
        ORDER BY jobs.id LIMIT 500`,
        { afterId, text: searchText(search) },
      ),
    totals: (batch) => totalsBy("SELECT tally, files, bytes FROM totals WHERE batch_id = @batch", batch ?? 0),
    totalsWithoutLinks: (batch) =>
      totalsBy(
        `SELECT tally, sum(files) AS files, sum(bytes) AS bytes FROM (
          SELECT tally, files, bytes FROM totals WHERE batch_id = @batch
          UNION ALL SELECT tally, -1, -size FROM ${linkJobs} AND ${inBatch}) GROUP BY tally`,
        batch,
      ),
    linksEndedSince: (revision) =>
      rows(
        `WHERE jobs.id IN (SELECT id FROM ${linkJobs} AND revision > @revision AND state IN ('done', 'failed') LIMIT 100)`,
        { revision },
      ),
  };
}
