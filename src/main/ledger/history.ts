import { Clock, Context, Effect, Layer, Schema } from "effect";
import { HistoryRow } from "../../shared/history.ts";
import { type BatchId, FileId, PairId } from "../../shared/ids.ts";
import { steadyMillisOf } from "../system/steady-time.ts";
import { Database, jsonColumn, rowDecoder } from "./database.ts";
import type { LedgerError } from "./errors.ts";
import { Side } from "./sync-record.ts";

type Query<A> = Effect.Effect<A, LedgerError>;

const Version = Schema.Struct({
  number: Schema.Int,
  pairId: PairId,
  at: Schema.Int,
  /** What its age counts from. It differs from `at` only where the clock was wrong. */
  keptSince: Schema.Int,
  key: Schema.String,
  side: Side,
  /** "moved" is for a file that left its name to another, or took another's. Only an undo since a time uses it. */
  change: Schema.Literals([...HistoryRow.fields.change.literals, "moved"]),
  byUndo: Schema.BooleanFromBit,
  size: Schema.Int,
  crc32: Schema.NullOr(Schema.String),
  /** Of the file on that side. */
  identity: Schema.String,
  /** What the local file at its path allowed, less what its folders denied. */
  mode: Schema.NullOr(Schema.Int),
  /** The file on put.io that had this content, and the folders that it may have gone to the trash in. */
  remoteId: Schema.NullOr(FileId),
  remoteFolders: jsonColumn(Schema.Array(FileId)),
  /** The kept file, below the pair's folder, with "/" between names. */
  kept: Schema.NullOr(Schema.String),
  /** Its full path in the system's trash, where the system says. */
  trashedAs: Schema.NullOr(Schema.String),
  /** False from just before the change until it is known to have been made. */
  isDone: Schema.BooleanFromBit,
});
/** A version of a file that sync replaced or deleted. */
export type Version = typeof Version.Type;

export type Content = Pick<Version, "size" | "crc32">;

/** What sync replaced or deleted. Rows belong to a pair's id, so they outlast a change of its mode. */
export class History extends Context.Service<
  History,
  {
    /**
     * Now, by the wall clock and by the time that has passed since the start. Rows are stamped with the later and
     * aged by the earlier, so a clock that jumps makes none older.
     */
    times(): { latest: number; earliest: number };
    /** Gives the row's number. */
    add(version: Omit<Version, "number">): Query<number>;
    amend(version: Version): Query<void>;
    drop(number: number): Query<void>;
    get(number: number): Query<Version | undefined>;
    /** Newest first, without moves. */
    page(pairs: ReadonlyArray<PairId>, before: number, limit: number): Query<ReadonlyArray<Version>>;
    /** Oldest first. */
    since(pair: PairId, time: number): Query<ReadonlyArray<Version>>;
    /** Moves since a time that were from this key, or of this file. */
    movesAbout(
      pair: PairId,
      what: Pick<Version, "key" | "identity">,
      time: number,
    ): Query<ReadonlyArray<Version>>;
    inDoubt(pair: PairId): Query<ReadonlyArray<Version>>;
    withContent(pair: PairId, content: Content): Query<ReadonlyArray<Version>>;
    /** The mode that a path had on this computer: with this content if it ever held that, or else last. */
    formerMode(pair: PairId, key: string, content: Content): Query<number | null>;
    /** Those with a kept file, oldest first. */
    kept(pair: PairId): Query<ReadonlyArray<Version>>;
    /** Of the kept files. `oldest` is the earliest `keptSince`. */
    usage(pair: PairId): Query<{ bytes: number; oldest: number | null }>;
    /**
     * Gives rows from before `bogus` a new age. Drops those from before `before` that have no kept file, and those
     * of pairs that were removed.
     */
    prune(pair: PairId, before: number, bogus: number): Query<void>;
    /** The keys at which a pair's local tree has files with these checksums. */
    localKeysWith(batch: BatchId, checksums: ReadonlyArray<string>): Query<ReadonlyArray<string>>;
  }
>()("putaway/History") {
  static readonly layer: Layer.Layer<History, never, Database> = Layer.effect(
    History,
    Effect.flatMap(Clock.Clock, (clock) => Database.useSync((database) => makeHistory(database, clock))),
  );
}

const decodeVersions = rowDecoder(Schema.Array(Version));
const decodeUsage = rowDecoder(Schema.Struct({ bytes: Schema.Int, oldest: Schema.NullOr(Schema.Int) }));
const decodeKeys = rowDecoder(Schema.Array(Schema.String));

function makeHistory({ read, write, commit }: Database["Service"], clock: Clock.Clock): History["Service"] {
  const steadyZero = clock.currentTimeMillisUnsafe() - steadyMillisOf(clock);
  function times() {
    const readings = [clock.currentTimeMillisUnsafe(), steadyZero + steadyMillisOf(clock)];
    return { latest: Math.max(...readings), earliest: Math.min(...readings) };
  }

  const select = (where: string, ...parameters: unknown[]) =>
    read((sql) =>
      decodeVersions(
        sql(`SELECT number, pair_id AS pairId, at, kept_since AS keptSince, key, side, change, by_undo AS byUndo,
            size, crc32, identity, mode, remote_id AS remoteId, remote_folders AS remoteFolders, kept,
            trashed_as AS trashedAs, is_done AS isDone
          FROM history WHERE ${where}`).all(...parameters),
      ),
    );

  return {
    times,
    add: (version) =>
      commit((sql) =>
        Number(
          sql(`INSERT INTO history VALUES (NULL, @pairId, @at, @keptSince, @key, @side, @change, @byUndo, @size,
            @crc32, @identity, @mode, @remoteId, @remoteFolders, @kept, @trashedAs, @isDone)`).run({
            ...version,
            byUndo: Number(version.byUndo),
            remoteFolders: JSON.stringify(version.remoteFolders),
            isDone: Number(version.isDone),
          }).lastInsertRowid,
        ),
      ),
    amend: ({ number, crc32, kept, trashedAs, isDone }) =>
      commit((sql) => {
        sql("UPDATE history SET crc32 = ?, kept = ?, trashed_as = ?, is_done = ? WHERE number = ?").run(
          ...[crc32, kept, trashedAs, Number(isDone), number],
        );
      }),
    drop: (number) => write((sql) => void sql("DELETE FROM history WHERE number = ?").run(number)),
    get: (number) => Effect.map(select("number = ?", number), ([version]) => version),
    page: (pairs, before, limit) =>
      select(
        `+pair_id IN (SELECT value FROM json_each(?)) AND change <> 'moved' AND number < ?
          ORDER BY number DESC LIMIT ?`,
        ...[JSON.stringify(pairs), before, limit],
      ),
    since: (pair, time) => select("pair_id = ? AND at >= ? ORDER BY number", pair, time),
    movesAbout: (pair, { key, identity }, time) =>
      select(
        `number IN (SELECT number FROM history WHERE pair_id = @pair AND change = 'moved' AND key = @key
          UNION SELECT number FROM history WHERE pair_id = @pair AND change = 'moved' AND identity = @identity)
          AND at >= @time`,
        { pair, key, identity, time },
      ),
    inDoubt: (pair) => select("pair_id = ? AND NOT is_done", pair),
    withContent: (pair, { size, crc32 }) =>
      select("pair_id = ? AND crc32 = ? AND size = ? AND is_done ORDER BY number DESC", pair, crc32, size),
    formerMode: (pair, key, { crc32 }) =>
      Effect.map(
        select(
          "pair_id = ? AND key = ? AND mode IS NOT NULL ORDER BY crc32 IS ? DESC, number DESC LIMIT 1",
          pair,
          key,
          crc32,
        ),
        ([row]) => row?.mode ?? null,
      ),
    kept: (pair) => select("pair_id = ? AND kept IS NOT NULL ORDER BY kept_since, number", pair),
    usage: (pair) =>
      read((sql) =>
        decodeUsage(
          sql(`SELECT coalesce(sum(size), 0) AS bytes, min(kept_since) AS oldest
            FROM history WHERE pair_id = ? AND kept IS NOT NULL`).get(pair),
        ),
      ),
    prune: (pair, before, bogus) =>
      write((sql) => {
        const { latest } = times();
        sql("UPDATE history SET kept_since = ? WHERE pair_id = ? AND kept_since < ?").run(
          latest,
          pair,
          bogus,
        );
        sql("DELETE FROM history WHERE pair_id = ? AND kept_since < ? AND kept IS NULL").run(pair, before);
        sql("DELETE FROM history WHERE pair_id NOT IN (SELECT pair_id FROM sync_pairs)").run();
      }),
    localKeysWith: (batch, checksums) =>
      read((sql) =>
        decodeKeys(
          sql(`SELECT iif(parent = '', name, parent || '/' || name) FROM sync_entries
            WHERE batch_id = ? AND local ->> 'crc32' IN (SELECT value FROM json_each(?))`)
            .pluck()
            .all(batch, JSON.stringify(checksums)),
        ),
      ),
  };
}
