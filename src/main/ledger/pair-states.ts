import { Context, Effect, Layer, Option, Schema } from "effect";
import { BatchId, FileId, PairId } from "../../shared/ids.ts";
import { type Pair, PairReport, PathProblem } from "../../shared/pair.ts";
import { Database, jsonColumn, rowDecoder, type Sql } from "./database.ts";
import type { LedgerError } from "./errors.ts";
import { SkipReason } from "./sync-record.ts";
import { type SyncTrees, syncTreesOf } from "./sync-trees.ts";

const StoredReport = Schema.Struct({
  ...PairReport.fields,
  /** Differences that the last plan left standing. */
  remarks: Schema.Array(Schema.Struct({ key: Schema.String, reason: SkipReason })),
  /** The first of those that `notInSync` counts. */
  waiting: Schema.optionalKey(Schema.Array(PathProblem)),
});
export type StoredReport = typeof StoredReport.Type;

export const emptyReport: StoredReport = {
  problem: null,
  held: null,
  lastSyncAt: null,
  files: 0,
  conflicts: 0,
  skipped: 0,
  troubled: 0,
  remarks: [],
};

const PairState = Schema.Struct({
  pairId: PairId,
  /** Each pair has one batch, which keys its trees and holds its jobs. */
  batchId: BatchId,
  /** Followed by id, so the folder can be renamed on put.io. Null until it is first found or made. */
  remoteRoot: Schema.NullOr(FileId),
  report: jsonColumn(StoredReport),
});
export type PairState = typeof PairState.Type;

const Rules = Schema.Struct({ text: Schema.String, excluded: Schema.Array(Schema.String) });
/** What a pair leaves out: the text of its ignore rules, and subfolders. */
export type Rules = typeof Rules.Type;

/** What the ledger knows about each pair. All of it can be rebuilt by comparing the two folders. */
export class PairStates extends Context.Service<
  PairStates,
  {
    /** Rows made for another account, folder or mode are never used: they are dropped, and the pair starts afresh. */
    open(pair: Pair): Effect.Effect<PairState, LedgerError>;
    find(pair: Pair): Effect.Effect<PairState | undefined, LedgerError>;
    /** A state for a preview to work on, with a copy of the trees of `original` if there is one. */
    openScratch(pair: Pair, original?: PairState): Effect.Effect<PairState, LedgerError>;
    /** Makes the rows those of each of these pairs: of the old and the new, while the settings are being changed. */
    assign(batch: BatchId, pairs: ReadonlyArray<Pair>): Effect.Effect<void, LedgerError>;
    readonly all: Effect.Effect<ReadonlyArray<PairState>, LedgerError>;
    drop(batch: BatchId): Effect.Effect<void, LedgerError>;
    /** What a kill has left of a preview, or of a pair that was being dropped. */
    readonly dropDisowned: Effect.Effect<void, LedgerError>;
    setRemoteRoot(batch: BatchId, id: FileId | null): Effect.Effect<void, LedgerError>;
    setReport(batch: BatchId, report: StoredReport): Effect.Effect<void, LedgerError>;
    /** False for trees from a release that did not record them, until `noteMountPointsKnown`. */
    knowsMountPoints(batch: BatchId): Effect.Effect<boolean, LedgerError>;
    noteMountPointsKnown(batch: BatchId): Effect.Effect<void, LedgerError>;
    /** The rules whose paths are marked as out of sight. */
    rulesOf(batch: BatchId): Effect.Effect<Rules, LedgerError>;
    setRules(batch: BatchId, rules: Rules): Effect.Effect<void, LedgerError>;
    treesOf(batch: BatchId): SyncTrees;
  }
>()("putaway/PairStates") {
  static readonly layer: Layer.Layer<PairStates, never, Database> = Layer.effect(
    PairStates,
    Database.useSync(makePairStates),
  );
}

const pageSize = 2000;

const decodeStates = rowDecoder(Schema.Array(PairState));
const decodeBatchIds = rowDecoder(Schema.Array(BatchId));
const decodeText = rowDecoder(Schema.UndefinedOr(Schema.String));
// Without exclusions it is the bare text, as earlier releases stored it.
const parseRules = Schema.decodeUnknownOption(jsonColumn(Rules));
const selectStates =
  "SELECT pair_id AS pairId, batch_id AS batchId, remote_root AS remoteRoot, report FROM sync_pairs";

const fingerprintOf = ({ accountId, local, remote, mode }: Pair): string =>
  JSON.stringify([accountId, local, remote, mode]);

const find = (sql: Sql, pair: Pair): PairState | undefined =>
  decodeStates(
    sql(`${selectStates} WHERE pair_id = ? AND instr(fingerprint, ?)`).all(pair.id, fingerprintOf(pair)),
  )[0];

/** No pair answers to these rows from then on. */
const disown = (sql: Sql, batch: BatchId) =>
  sql("UPDATE sync_pairs SET fingerprint = '' WHERE batch_id = ?").run(batch);

function drop(sql: Sql, batch: BatchId): void {
  for (const table of [
    "sync_entries",
    "sync_skips",
    "sync_digests",
    "sync_stand_ins",
    "sync_drained",
    "sync_arrivals",
    "sync_pairs",
  ])
    sql(`DELETE FROM ${table} WHERE batch_id = ?`).run(batch);
}

function create(sql: Sql, pair: Pair, remoteRoot: FileId | null): PairState {
  for (const stale of decodeBatchIds(
    sql("SELECT batch_id FROM sync_pairs WHERE pair_id = ?").pluck().all(pair.id),
  ))
    drop(sql, stale);
  const batchId = BatchId.make(
    Number(
      sql("INSERT INTO batches (account_id, is_sync) VALUES (?, 1)").run(pair.accountId).lastInsertRowid,
    ),
  );
  sql("INSERT INTO sync_pairs VALUES (?, ?, ?, ?, ?, 1, '')").run(
    batchId,
    pair.id,
    fingerprintOf(pair),
    remoteRoot,
    JSON.stringify(emptyReport),
  );
  return { pairId: pair.id, batchId, remoteRoot, report: emptyReport };
}

function makePairStates(database: Database["Service"]): PairStates["Service"] {
  const { read, commit } = database;

  const dropInPages = Effect.fnUntraced(function* (batch: BatchId) {
    yield* commit((sql) => disown(sql, batch));
    const dropPage = (sql: Sql) =>
      sql(`DELETE FROM sync_entries WHERE (batch_id, parent, name) IN
        (SELECT batch_id, parent, name FROM sync_entries WHERE batch_id = ? LIMIT ${pageSize})`).run(batch)
        .changes;
    while ((yield* commit(dropPage)) === pageSize);
    yield* commit((sql) => drop(sql, batch));
  });

  return {
    open: (pair) =>
      Effect.flatMap(
        read((sql) => find(sql, pair)),
        (found) =>
          found ? Effect.succeed(found) : commit((sql) => find(sql, pair) ?? create(sql, pair, null)),
      ),
    find: (pair) => read((sql) => find(sql, pair)),
    openScratch: Effect.fnUntraced(function* (pair, original) {
      const scratch = yield* commit((sql) => {
        const made = create(sql, pair, original?.remoteRoot ?? null);
        disown(sql, made.batchId);
        return made;
      });
      if (!original) return scratch;
      const ids = { to: scratch.batchId, from: original.batchId };
      const copyPage = (sql: Sql) =>
        sql(`INSERT INTO sync_entries SELECT @to, parent, name, local, remote, agreed, settled, remote_id, remote_folder,
            agreed_file FROM sync_entries WHERE batch_id = @from AND (parent, name) > (@parent, @name)
          ORDER BY parent, name LIMIT ${pageSize}`).run({
          ...ids,
          parent: "",
          name: "",
          ...Object(
            sql(
              "SELECT parent, name FROM sync_entries WHERE batch_id = ? ORDER BY parent DESC, name DESC LIMIT 1",
            ).get(ids.to),
          ),
        }).changes;
      while ((yield* commit(copyPage)) === pageSize);
      yield* commit((sql) => {
        sql(
          "INSERT INTO sync_skips SELECT @to, side, parent, name, identity, reason FROM sync_skips WHERE batch_id = @from",
        ).run(ids);
        sql(`UPDATE sync_pairs SET (knows_mount_points, ignore_rules) = (SELECT knows_mount_points, ignore_rules
          FROM sync_pairs WHERE batch_id = @from) WHERE batch_id = @to`).run(ids);
      });
      return scratch;
    }),
    assign: (batch, pairs) =>
      commit((sql) => {
        const fingerprints = pairs.map(fingerprintOf).join("\n");
        sql("UPDATE sync_pairs SET fingerprint = ? WHERE batch_id = ?").run(fingerprints, batch);
      }),
    all: read((sql) => decodeStates(sql(selectStates).all())),
    drop: dropInPages,
    dropDisowned: Effect.flatMap(
      read((sql) =>
        decodeBatchIds(sql("SELECT batch_id FROM sync_pairs WHERE fingerprint = ''").pluck().all()),
      ),
      (batches) => Effect.forEach(batches, dropInPages, { discard: true }),
    ),
    setRemoteRoot: (batch, id) =>
      commit((sql) => void sql("UPDATE sync_pairs SET remote_root = ? WHERE batch_id = ?").run(id, batch)),
    setReport: (batch, report) =>
      commit(
        (sql) =>
          void sql("UPDATE sync_pairs SET report = ? WHERE batch_id = ?").run(JSON.stringify(report), batch),
      ),
    knowsMountPoints: (batch) =>
      read(
        (sql) =>
          sql("SELECT 1 FROM sync_pairs WHERE batch_id = ? AND knows_mount_points").get(batch) !== undefined,
      ),
    noteMountPointsKnown: (batch) =>
      commit((sql) => void sql("UPDATE sync_pairs SET knows_mount_points = 1 WHERE batch_id = ?").run(batch)),
    rulesOf: (batch) =>
      read((sql) => {
        const text = decodeText(
          sql("SELECT ignore_rules FROM sync_pairs WHERE batch_id = ?").pluck().get(batch),
        );
        return Option.getOrElse(parseRules(text), () => ({ text: text ?? "", excluded: [] }));
      }),
    setRules: (batch, { text, excluded }) =>
      commit((sql) => {
        const stored = excluded.length === 0 ? text : JSON.stringify({ text, excluded });
        sql("UPDATE sync_pairs SET ignore_rules = ? WHERE batch_id = ?").run(stored, batch);
      }),
    treesOf: (batch) => syncTreesOf(database, batch),
  };
}
