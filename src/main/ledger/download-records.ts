import type { Effect } from "effect";
import { Context, Layer, Schema } from "effect";
import type { JobId } from "../../shared/ids.ts";
import { Database, rowDecoder } from "./database.ts";
import type { LedgerError } from "./errors.ts";

type Query<A> = Effect.Effect<A, LedgerError>;

/** What a download that is under way has put on the disk. */
export class DownloadRecords extends Context.Service<
  DownloadRecords,
  {
    /** So that a cancel can remove it. */
    notePart(job: JobId, path: string): Query<void>;
    forgetPart(job: JobId, path: string): Query<void>;
    partsOf(job: JobId): Query<ReadonlyArray<string>>;
    /** Whether a cancelled download or link has yet to be cleaned up after. */
    readonly hasLeftovers: Query<boolean>;
    /** A cancelled job has nothing left to clean up. */
    noteCleanedUp(job: JobId): Query<void>;
    /** Of a file that was verified earlier in the work of `owner`, if it still has that version. */
    checksumOf(owner: string, path: string, version: string): Query<string | undefined>;
    keepChecksum(owner: string, path: string, version: string, crc32: string): Query<void>;
    dropChecksums(owner: string): Query<void>;
  }
>()("putaway/DownloadRecords") {
  static readonly layer: Layer.Layer<DownloadRecords, never, Database> = Layer.effect(
    DownloadRecords,
    Database.useSync(makeDownloadRecords),
  );
}

const decodePaths = rowDecoder(Schema.Array(Schema.String));
const decodeChecksum = rowDecoder(Schema.UndefinedOr(Schema.String));
const otherParts = "(SELECT json_group_array(value) FROM json_each(leftovers) WHERE value <> @path)";

function makeDownloadRecords({ read, write }: Database["Service"]): DownloadRecords["Service"] {
  const run = (text: string, ...parameters: unknown[]) => write((sql) => void sql(text).run(...parameters));
  return {
    notePart: (job, path) =>
      run(
        `UPDATE jobs SET leftovers = json_insert(${otherParts}, '$[#]', @path) WHERE id = @job AND state <> 'done'`,
        { job, path },
      ),
    forgetPart: (job, path) =>
      run(`UPDATE jobs SET leftovers = ${otherParts} WHERE id = @job AND leftovers IS NOT NULL`, {
        job,
        path,
      }),
    partsOf: (job) =>
      read((sql) =>
        decodePaths(sql("SELECT value FROM jobs, json_each(leftovers) WHERE jobs.id = ?").pluck().all(job)),
      ),
    hasLeftovers: read(
      (sql) =>
        sql("SELECT 1 FROM jobs WHERE state = 'cancelled' AND leftovers IS NOT NULL").get() !== undefined,
    ),
    noteCleanedUp: (job) => run("UPDATE jobs SET leftovers = NULL WHERE id = ?", job),
    checksumOf: (...key) =>
      read((sql) =>
        decodeChecksum(
          sql("SELECT crc32 FROM checksums WHERE owner = ? AND path = ? AND version = ?")
            .pluck()
            .get(...key),
        ),
      ),
    keepChecksum: (...row) => run("REPLACE INTO checksums VALUES (?, ?, ?, ?)", ...row),
    dropChecksums: (owner) => run("DELETE FROM checksums WHERE owner = ?", owner),
  };
}
