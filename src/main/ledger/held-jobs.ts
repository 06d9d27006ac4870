import { Context, type Effect, Layer, Schema } from "effect";
import { type BatchId, JobId } from "../../shared/ids.ts";
import { Database, rowDecoder } from "./database.ts";
import type { LedgerError } from "./errors.ts";

const Lack = Schema.Struct({ code: Schema.String, files: Schema.Int, bytes: Schema.Int });
const HeldJob = Schema.Struct({ id: JobId, size: Schema.Int });

/** The jobs that are held for lack of space. */
export class HeldJobs extends Context.Service<
  HeldJobs,
  {
    /** Counted by the code of their problem. */
    readonly byCause: Effect.Effect<ReadonlyArray<typeof Lack.Type>, LedgerError>;
    areAnyIn(batch: BatchId): Effect.Effect<boolean, LedgerError>;
    /** A page of those that wait for put.io's figures and for no timer, in order, up to this size each. */
    awaitingRoom(
      room: number,
      afterId: number,
    ): Effect.Effect<ReadonlyArray<typeof HeldJob.Type>, LedgerError>;
  }
>()("putaway/HeldJobs") {
  static readonly layer: Layer.Layer<HeldJobs, never, Database> = Layer.effect(
    HeldJobs,
    Database.useSync(makeHeldJobs),
  );
}

const isShortOfSpace = "tally = 'held' AND transfer ->> '$.hold' = 'quota'";
const decodeLacks = rowDecoder(Schema.Array(Lack));
const decodeHeld = rowDecoder(Schema.Array(HeldJob));

function makeHeldJobs(database: Database["Service"]): HeldJobs["Service"] {
  return {
    byCause: database.read((sql) =>
      decodeLacks(
        sql(`SELECT transfer ->> '$.problem.code' AS code, count(*) AS files, sum(size) AS bytes
          FROM jobs INDEXED BY jobs_short_of_space WHERE ${isShortOfSpace} GROUP BY 1`).all(),
      ),
    ),
    areAnyIn: (batch) =>
      database.read(
        (sql) =>
          sql(`SELECT 1 FROM jobs INDEXED BY jobs_short_of_space CROSS JOIN batch_jobs ON job_id = id
            WHERE ${isShortOfSpace} AND batch_jobs.batch_id = ? LIMIT 1`).get(batch) !== undefined,
      ),
    awaitingRoom: (room, afterId) =>
      database.read((sql) =>
        decodeHeld(
          sql(`SELECT id, size FROM jobs INDEXED BY jobs_awaiting_room WHERE id > ? AND size <= ?
            AND next_retry_at IS NULL AND ${isShortOfSpace} ORDER BY id LIMIT 250`).all(afterId, room),
        ),
      ),
  };
}
