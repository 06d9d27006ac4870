import { Context, type Effect, Layer, Schema } from "effect";
import { FileId, type UserId } from "../../shared/ids.ts";
import { Database, rowDecoder } from "./database.ts";
import type { LedgerError } from "./errors.ts";

const Receipt = Schema.Struct({ fileId: FileId, storedName: Schema.String, crc32: Schema.String });
type Receipt = typeof Receipt.Type;

interface Place {
  readonly accountId: UserId;
  readonly parentId: FileId;
  readonly name: string;
}

/**
 * What is on record of our writes to put.io. A receipt is the last verified upload to a name,
 * which put.io may have renamed or not list yet.
 */
export class Receipts extends Context.Service<
  Receipts,
  {
    find(place: Place): Effect.Effect<Receipt | undefined, LedgerError>;
    keep(place: Place, receipt: Receipt): Effect.Effect<void, LedgerError>;
    /** Whether an upload to a name other than `sentAs` accounts for this file: a verified one, or one under way. */
    isOtherUpload(
      file: { id: FileId; parentId: FileId | null; name: string },
      sentAs: string,
    ): Effect.Effect<boolean, LedgerError>;
    /** More files than put.io could trash within a listing's lag, without those that are in sync again. */
    readonly lastTrashed: Effect.Effect<ReadonlyArray<FileId>, LedgerError>;
  }
>()("putaway/Receipts") {
  static readonly layer: Layer.Layer<Receipts, never, Database> = Layer.effect(
    Receipts,
    Database.useSync(makeReceipts),
  );
}

const decodeReceipt = rowDecoder(Schema.UndefinedOr(Receipt));
const decodeIds = rowDecoder(Schema.Array(FileId));

function makeReceipts(database: Database["Service"]): Receipts["Service"] {
  return {
    find: (place) =>
      database.read((sql) =>
        decodeReceipt(
          sql(`SELECT file_id AS fileId, stored_name AS storedName, crc32 FROM receipts
            WHERE account_id = @accountId AND parent_id = @parentId AND name = @name`).get(place),
        ),
      ),
    keep: (place, receipt) =>
      database.write((sql) => {
        sql("REPLACE INTO receipts VALUES (@accountId, @parentId, @name, @storedName, @fileId, @crc32)").run({
          ...place,
          ...receipt,
        });
      }),
    lastTrashed: database.read((sql) =>
      decodeIds(
        sql(`SELECT remote_id FROM (SELECT pair_id, side, remote_id FROM history ORDER BY number DESC LIMIT 2000) AS old
          JOIN sync_pairs USING (pair_id) WHERE side = 'remote' AND remote_id IS NOT NULL AND NOT EXISTS (
            SELECT 1 FROM sync_entries INDEXED BY sync_by_remote_id
            WHERE batch_id = sync_pairs.batch_id AND remote_id = CAST(old.remote_id AS TEXT) AND settled)`)
          .pluck()
          .all(),
      ),
    ),
    isOtherUpload: ({ id, parentId, name }, sentAs) =>
      database.read(
        (sql) =>
          sql(`SELECT 1 FROM receipts WHERE file_id = @id AND name <> @sentAs
            UNION ALL SELECT 1 FROM jobs WHERE checkpoint IS NOT NULL
              AND checkpoint ->> 'parentId' = @parentId
              AND @name IN (checkpoint ->> 'name', checkpoint ->> 'temporaryName')`).get({
            id,
            parentId,
            name,
            sentAs,
          }) !== undefined,
      ),
  };
}
