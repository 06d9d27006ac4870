import { Context, Effect, Layer, Schema } from "effect";
import { BatchId, type UserId } from "../../shared/ids.ts";
import { OnConflict } from "../../shared/job.ts";
import { unfinished } from "../../shared/transfer.ts";
import { Database, rowDecoder, type Sql } from "./database.ts";
import type { LedgerError } from "./errors.ts";

const Source = Schema.Struct({
  id: Schema.Int,
  batchId: BatchId,
  localPath: Schema.String,
  remoteFolder: Schema.String,
  onConflict: OnConflict,
});
export type Source = typeof Source.Type;

export interface NewBatch {
  readonly accountId: UserId | null;
  /** Absolute. */
  readonly paths: ReadonlyArray<string>;
  readonly remoteFolder: string;
  readonly onConflict: OnConflict;
  readonly concurrency: number | null;
  readonly bytesPerSecond: number | null;
}

/** What people sent, written down before any folder is read. */
export class Batches extends Context.Service<
  Batches,
  {
    /** Returns once the batch would survive a power cut. */
    add(batch: NewBatch): Effect.Effect<BatchId, LedgerError>;
    /** Adds the paths to an earlier batch, as durably. False if that one is gone, or is another account's. */
    extend(id: BatchId, batch: NewBatch): Effect.Effect<boolean, LedgerError>;
    readonly nextId: Effect.Effect<number, LedgerError>;
    readonly unfinished: Effect.Effect<ReadonlyArray<BatchId>, LedgerError>;
    sentAfter(id: number): Effect.Effect<ReadonlyArray<BatchId>, LedgerError>;
    /** Gives this account what was sent while no one was signed in. */
    claim(account: UserId): Effect.Effect<void, LedgerError>;
    /** The paths to read next: those of the newest batch that has any, if it is not older than `oldest`. */
    unread(oldest: number): Effect.Effect<ReadonlyArray<Source>, LedgerError>;
    /** Whether any batch in this range still has paths to read. */
    hasUnread(oldest?: number, newest?: number): Effect.Effect<boolean, LedgerError>;
    markRead(sources: ReadonlyArray<Source>): Effect.Effect<void, LedgerError>;
  }
>()("putaway/Batches") {
  static readonly layer: Layer.Layer<Batches, never, Database> = Layer.effect(
    Batches,
    Database.useSync(makeBatches),
  );
}

const decodeSources = rowDecoder(Schema.Array(Source));
const decodeId = rowDecoder(BatchId);
const decodeIds = rowDecoder(Schema.Array(BatchId));

function addSources(sql: Sql, id: BatchId, { paths, remoteFolder, onConflict }: NewBatch): void {
  const insert = sql(
    "INSERT INTO sources (batch_id, local_path, remote_folder, on_conflict) VALUES (?, ?, ?, ?)",
  );
  for (const path of paths) insert.run(id, path, remoteFolder, onConflict);
}

function makeBatches(database: Database["Service"]): Batches["Service"] {
  return {
    add: (batch) =>
      database
        .commit((sql) => {
          const id = decodeId(
            sql(`INSERT INTO batches (account_id, concurrency, bytes_per_second)
              VALUES (@accountId, @concurrency, @bytesPerSecond)`).run(batch).lastInsertRowid,
          );
          addSources(sql, id, batch);
          return id;
        })
        .pipe(Effect.tap(database.flush)),
    extend: (id, batch) =>
      database
        .commit((sql) => {
          const fitting = sql("SELECT 1 FROM batches WHERE id = ? AND coalesce(account_id = ?, true)");
          if (fitting.get(id, batch.accountId) === undefined) return false;
          addSources(sql, id, batch);
          return true;
        })
        .pipe(Effect.tap(database.flush)),
    nextId: database.read((sql) =>
      decodeId(sql("SELECT coalesce(max(id), 0) + 1 FROM batches").pluck().get()),
    ),
    unfinished: database.read((sql) =>
      decodeIds(
        sql(`SELECT batch_id FROM sources UNION SELECT batch_id FROM totals
          WHERE batch_id IN (SELECT id FROM batches WHERE NOT is_sync) AND files > 0 AND tally IN (SELECT value FROM json_each(?))`)
          .pluck()
          .all(JSON.stringify(unfinished)),
      ),
    ),
    sentAfter: (id) =>
      database.read((sql) =>
        decodeIds(sql("SELECT id FROM batches WHERE id > ? AND NOT is_sync").pluck().all(id)),
      ),
    claim: (account) =>
      database.commit(
        (sql) => void sql("UPDATE batches SET account_id = ? WHERE account_id IS NULL").run(account),
      ),
    unread: (oldest) =>
      database.read((sql) =>
        decodeSources(
          sql(`SELECT id, batch_id AS batchId, local_path AS localPath, remote_folder AS remoteFolder,
              on_conflict AS onConflict
            FROM sources WHERE batch_id = (SELECT max(batch_id) FROM sources) AND batch_id >= ?
            ORDER BY id LIMIT 200`).all(oldest),
        ),
      ),
    hasUnread: (oldest = 0, newest = Number.MAX_SAFE_INTEGER) =>
      database.read(
        (sql) =>
          sql("SELECT 1 FROM sources WHERE batch_id BETWEEN ? AND ? LIMIT 1").get(oldest, newest) !==
          undefined,
      ),
    markRead: (sources) =>
      database.commit((sql) => {
        for (const { id } of sources) sql("DELETE FROM sources WHERE id = ?").run(id);
      }),
  };
}
