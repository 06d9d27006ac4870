import type { Effect } from "effect";
import { Schema } from "effect";
import type { BatchId } from "../../shared/ids.ts";
import { FileId } from "../../shared/ids.ts";
import type { Change, Database } from "./database.ts";
import { rowDecoder } from "./database.ts";
import type { LedgerError } from "./errors.ts";

type Query<A> = Effect.Effect<A, LedgerError>;

const Arrival = Schema.Struct({ key: Schema.String, hasLanded: Schema.BooleanFromBit });

/** What a download pair still has to do about files that have come down. */
export interface Deliveries {
  /** The folders on put.io that it has trashed something from. Each goes once it is empty. */
  readonly drained: Query<ReadonlyArray<FileId>>;
  noteDrained(folder: FileId): Query<void>;
  forgetDrained(folder: FileId): Query<void>;
  /** The top-level items that its program is owed. One is noted before its file lands, and again after. */
  readonly arrivals: Query<ReadonlyArray<typeof Arrival.Type>>;
  noteArrival(arrival: typeof Arrival.Type): Query<void>;
  closingArrival(key: string): Change;
}

const decodeIds = rowDecoder(Schema.Array(FileId));
const decodeArrivals = rowDecoder(Schema.Array(Arrival));

export const deliveriesOf = ({ read, write, commit }: Database["Service"], batch: BatchId): Deliveries => ({
  drained: read((sql) =>
    decodeIds(sql("SELECT folder_id FROM sync_drained WHERE batch_id = ?").pluck().all(batch)),
  ),
  noteDrained: (folder) =>
    commit((sql) => void sql("INSERT OR IGNORE INTO sync_drained VALUES (?, ?)").run(batch, folder)),
  forgetDrained: (folder) =>
    write(
      (sql) => void sql("DELETE FROM sync_drained WHERE batch_id = ? AND folder_id = ?").run(batch, folder),
    ),
  arrivals: read((sql) =>
    decodeArrivals(
      sql("SELECT key, has_landed AS hasLanded FROM sync_arrivals WHERE batch_id = ?").all(batch),
    ),
  ),
  noteArrival: ({ key, hasLanded }) =>
    commit((sql) => {
      sql(`INSERT INTO sync_arrivals VALUES (?, ?, ?)
        ON CONFLICT DO UPDATE SET has_landed = max(has_landed, excluded.has_landed)`).run(
        batch,
        key,
        Number(hasLanded),
      );
    }),
  closingArrival: (key) => (sql) =>
    void sql("DELETE FROM sync_arrivals WHERE batch_id = ? AND key = ?").run(batch, key),
});
