import { Context, type Effect, Layer, Schema } from "effect";
import { UndoFile } from "../../shared/history.ts";
import { FileId, PairId } from "../../shared/ids.ts";
import { Problem, problem } from "../../shared/problem.ts";
import { Database, jsonColumn, rowDecoder, type Sql } from "./database.ts";
import type { LedgerError } from "./errors.ts";
import type { Version } from "./history.ts";
import { Side } from "./sync-record.ts";

type Query<A> = Effect.Effect<A, LedgerError>;

const UndoItem = Schema.Struct({
  id: Schema.Int,
  pairId: PairId,
  /** Of the history row. */
  number: Schema.Int,
  key: Schema.String,
  size: Schema.Int,
  crc32: Schema.NullOr(Schema.String),
  state: UndoFile.fields.state,
  problem: Schema.NullOr(jsonColumn(Problem)),
  /** The side that holds the version by now. */
  placedOn: Schema.NullOr(Side),
  /** What put.io was asked to restore for it, and the file itself, which may lie inside that. */
  restore: Schema.NullOr(jsonColumn(Schema.Struct({ top: FileId, file: FileId }))),
});
/** That a path should hold a version again, on both sides. */
export type UndoItem = typeof UndoItem.Type;

/** Undos, stored before they act. A path has one pending item at most, which several undos may share. */
export class Undos extends Context.Service<
  Undos,
  {
    /** Gives the undo's id. */
    add(versions: ReadonlyArray<Version>): Query<number>;
    itemsOf(undoId: number): Query<ReadonlyArray<UndoItem>>;
    pending(pair: PairId): Query<ReadonlyArray<UndoItem>>;
    /** Changes nothing if the item has ended. */
    amend(item: UndoItem): Query<void>;
  }
>()("putaway/Undos") {
  static readonly layer: Layer.Layer<Undos, never, Database> = Layer.effect(
    Undos,
    Database.useSync(makeUndos),
  );
}

const remembered = 50;
const decodeItems = rowDecoder(Schema.Array(UndoItem));
const superseded = problem(
  "superseded",
  "A later undo asked for another version of it.",
  "Undo this one again if it is the one that you want.",
);

const select = (sql: Sql, where: string, ...parameters: unknown[]) =>
  decodeItems(
    sql(`SELECT id, pair_id AS pairId, number, key, size, crc32, state, problem, placed_on AS placedOn, restore
      FROM undo_wishes WHERE ${where} ORDER BY id`).all(...parameters),
  );

function amend(sql: Sql, { id, state, problem, placedOn, restore }: UndoItem): void {
  sql(`UPDATE undo_wishes SET state = ?, problem = ?, placed_on = ?, restore = ?
    WHERE id = ? AND state = 'pending'`).run(
    ...[state, problem && JSON.stringify(problem), placedOn, restore && JSON.stringify(restore), id],
  );
}

function itemFor(sql: Sql, { pairId, number, key, size, crc32 }: Version): number {
  const [earlier] = select(sql, "pair_id = ? AND key = ? AND state = 'pending'", pairId, key);
  if (earlier?.size === size && earlier.crc32 === crc32) return earlier.id;
  if (earlier) amend(sql, { ...earlier, state: "failed", problem: superseded });
  return Number(
    sql("INSERT INTO undo_wishes (pair_id, number, key, size, crc32) VALUES (?, ?, ?, ?, ?)").run(
      ...[pairId, number, key, size, crc32],
    ).lastInsertRowid,
  );
}

function makeUndos({ read, commit }: Database["Service"]): Undos["Service"] {
  return {
    add: (versions) =>
      commit((sql) => {
        const wishes = JSON.stringify(versions.map((version) => itemFor(sql, version)));
        const id = Number(sql("INSERT INTO undos (wishes) VALUES (?)").run(wishes).lastInsertRowid);
        sql("DELETE FROM undos WHERE id <= ?").run(id - remembered);
        sql(`DELETE FROM undo_wishes
          WHERE state <> 'pending' AND id NOT IN (SELECT value FROM undos, json_each(wishes))`).run();
        return id;
      }),
    itemsOf: (undoId) =>
      read((sql) =>
        select(sql, "id IN (SELECT value FROM undos, json_each(wishes) WHERE undos.id = ?)", undoId),
      ),
    pending: (pair) => read((sql) => select(sql, "pair_id = ? AND state = 'pending'", pair)),
    amend: (item) => commit((sql) => amend(sql, item)),
  };
}
