import { Schema } from "effect";
import type { BatchId } from "../../shared/ids.ts";
import { joinRemote, splitRemote } from "../../shared/remote-path.ts";
import { jsonColumn, rowDecoder, type Sql } from "./database.ts";
import { Agreement, type Entries, Node } from "./sync-record.ts";

export const columns = "parent, name, local, remote, agreed";
// "0" follows "/", so this is the folder and everything in it. The outer range lets SQLite use its index.
export const inOrBelow =
  "parent >= @folder AND parent < @folder || '0' AND (parent = @folder OR parent >= @folder || '/')";
const selectByKey = `SELECT ${columns} FROM sync_entries WHERE batch_id = ? AND parent = ? AND name = ?`;

const Stored = <A>(schema: Schema.Codec<A, unknown>) => Schema.NullOr(jsonColumn(schema));
const decodeRows = rowDecoder(
  Schema.Array(
    Schema.Struct({
      parent: Schema.String,
      name: Schema.String,
      local: Stored(Node),
      remote: Stored(Node),
      agreed: Stored(Agreement),
    }),
  ),
);

/** Decodes rows into `entries`. */
export function collect(rows: unknown, entries: Entries = new Map()): Entries {
  for (const { parent, name, local, remote, agreed } of decodeRows(rows)) {
    entries.set(joinRemote(parent, name), { local, remote, agreed });
  }
  return entries;
}

/** Each gives rows of one pair, for `collect`. */
interface RowSelectors {
  select(sql: Sql, where: string, parameters: object): unknown[];
  selectOne(sql: Sql, key: string): unknown[];
  selectEach(sql: Sql, keys: ReadonlyArray<string>): unknown[];
}

export function rowSelectorsOf(batch: BatchId): RowSelectors {
  const select = (sql: Sql, where: string, parameters: object) =>
    sql(`SELECT ${columns} FROM sync_entries WHERE batch_id = @batch AND ${where}`).all({
      batch,
      ...parameters,
    });
  const selectOne = (sql: Sql, key: string) => {
    const { folder, name } = splitRemote(key);
    return sql(selectByKey).all(batch, folder, name);
  };

  const selectEach = (sql: Sql, keys: ReadonlyArray<string>) => keys.flatMap((key) => selectOne(sql, key));

  return { select, selectOne, selectEach };
}
