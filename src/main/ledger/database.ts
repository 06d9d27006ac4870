import { writeFile } from "node:fs";
import type { Database as Connection, Statement } from "better-sqlite3";
import { Clock, Context, Deferred, Effect, Layer, Result, Schema, SchemaGetter } from "effect";
import { Changes } from "../system/changes.ts";
import { filesPerStep } from "../system/give-way.ts";
import { isDamage, LedgerError, ledgerError } from "./errors.ts";
import { damageMarkOf, ledgersSetAside, openLedger } from "./open.ts";

/** Gives the prepared statement for this text, preparing it once. */
export type Sql = (text: string) => Statement;

/** A change that is to be made in the same transaction as another. */
export type Change = (sql: Sql) => void;

/** `rows` is about how many the change writes. */
export type BulkWrite = <A>(rows: number, change: (sql: Sql) => A) => Effect.Effect<A, LedgerError>;

/**
 * The ledger's one connection. Writes made in the same turn of the event loop share a transaction, and
 * reads see them at once. Each callback is atomic.
 */
export class Database extends Context.Service<
  Database,
  {
    read<A>(query: (sql: Sql) => A): Effect.Effect<A, LedgerError>;
    /** Returns before the write is committed. For what is safe to lose in a crash. */
    write<A>(change: (sql: Sql) => A): Effect.Effect<A, LedgerError>;
    /** Returns once the write would survive the process being killed. `quietly` wakes no loop, for what none acts on. */
    commit<A>(change: (sql: Sql) => A, options?: { quietly: boolean }): Effect.Effect<A, LedgerError>;
    /**
     * Runs work that makes many small changes through the writer that it is given. Those share transactions across
     * turns of the event loop, and are all committed when it ends. Once one has been undone, the next fails.
     */
    inBulk<A, E, R>(work: (write: BulkWrite) => Effect.Effect<A, E, R>): Effect.Effect<A, E | LedgerError, R>;
    /** Makes what is committed survive a power cut too. */
    readonly flush: Effect.Effect<void, LedgerError>;
    /** The last failure, until `clearTrouble`. Writes made just before it may have been undone. */
    trouble(): LedgerError | null;
    clearTrouble(): void;
    /** Where a damaged ledger was put when this one was opened. */
    readonly setAsideAs: string | null;
    /** Every damaged ledger that lay beside this one then, including those of earlier starts. */
    readonly setAside: ReadonlyArray<string>;
  }
>()("putaway/Database") {
  /** With "" for a file, the ledger is temporary and goes when it is closed. */
  static readonly layer = (file: string): Layer.Layer<Database, LedgerError, Changes> =>
    Layer.effect(Database, makeDatabase(file));
}

/** Decodes rows inside a query. One that does not fit is damage. */
export function rowDecoder<A>(schema: Schema.Codec<A, unknown>): (row: unknown) => A {
  const decode = Schema.decodeUnknownResult(schema);
  return (row) => Result.getOrThrowWith(decode(row), (cause) => new LedgerError({ code: "BAD_ROW", cause }));
}

/** As `Schema.fromJsonString`, whose lazy effect puts each row that holds one on the decoder's slow path. */
export const jsonColumn = <A>(schema: Schema.Codec<A, unknown>): Schema.Codec<A, string> =>
  Schema.String.pipe(
    Schema.decodeTo(schema, {
      decode: SchemaGetter.transform(parseColumn),
      encode: SchemaGetter.transform((value) => JSON.stringify(value)),
    }),
  );

/** No column's schema takes undefined, so text that is not JSON fails as any bad row does. */
function parseColumn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function statementsOf(connection: Connection): Sql {
  const prepared = new Map<string, Statement>();
  return (text) => {
    const statement = prepared.get(text) ?? connection.prepare(text);
    prepared.set(text, statement);
    return statement;
  };
}

const makeDatabase = Effect.fnUntraced(function* (file: string) {
  const changes = yield* Changes;
  const now = yield* Clock.currentTimeMillis;
  const { connection, setAsideAs } = yield* Effect.acquireRelease(
    Effect.try({ try: () => openLedger(file, now), catch: ledgerError }),
    (opened) => Effect.sync(() => opened.connection.close()),
  );
  const sql = statementsOf(connection);

  let trouble: LedgerError | null = null;
  let group: Deferred.Deferred<void, LedgerError> | null = null;

  let isCommitDue = false;

  function endGroup(outcome: Effect.Effect<void, LedgerError>): void {
    const ended = group;
    [group, isCommitDue] = [null, false];
    if (ended) Deferred.doneUnsafe(ended, outcome);
  }

  function failed(cause: unknown): LedgerError {
    trouble = ledgerError(cause);
    if (connection.inTransaction) connection.exec("ROLLBACK");
    if (isDamage(trouble)) writeFile(damageMarkOf(file), "", () => {});
    endGroup(Effect.fail(trouble));
    changes.notify();
    return trouble;
  }

  function commitGroup(): void {
    if (!group) return;
    try {
      sql("COMMIT").run();
      endGroup(Effect.void);
    } catch (cause) {
      failed(cause);
    }
  }
  yield* Effect.addFinalizer(() => Effect.sync(commitGroup));

  const join = <A>(change: (sql: Sql) => A, { quietly = false, mayWait = false } = {}) =>
    Effect.try({
      try: () => {
        if (!group) {
          sql("BEGIN IMMEDIATE").run();
          group = Deferred.makeUnsafe();
        }
        if (!mayWait && !isCommitDue) setImmediate(commitGroup);
        isCommitDue ||= !mayWait;
        const joined = { group, result: change(sql) };
        if (!quietly) changes.notify();
        return joined;
      },
      catch: failed,
    });

  const commit: Database["Service"]["commit"] = (change, options) =>
    Effect.flatMap(join(change, options), (joined) => Effect.as(Deferred.await(joined.group), joined.result));

  function inBulk<A, E, R>(work: (write: BulkWrite) => Effect.Effect<A, E, R>) {
    let last: typeof group = null;
    let uncommitted = 0;
    const write: BulkWrite = Effect.fnUntraced(function* (rows, change) {
      if (last && last !== group) {
        yield* Deferred.await(last);
        uncommitted = 0;
      }
      uncommitted += rows;
      const mayWait = uncommitted < filesPerStep;
      const joined = yield* join(change, { quietly: true, mayWait });
      last = joined.group;
      if (!mayWait) yield* Deferred.await(joined.group);
      return joined.result;
    });
    const commitRest = Effect.suspend(() =>
      !last ? Effect.void : last === group ? write(filesPerStep, () => {}) : Deferred.await(last),
    );
    return Effect.onExit(work(write), () => commitRest);
  }

  const read = <A>(query: (sql: Sql) => A) => Effect.try({ try: () => query(sql), catch: failed });

  return Database.of({
    read,
    write: (change) => Effect.map(join(change), ({ result }) => result),
    commit,
    inBulk: (work) => Effect.suspend(() => inBulk(work)),
    flush: read(() => {
      commitGroup();
      connection.pragma("wal_checkpoint(PASSIVE)");
    }),
    trouble: () => trouble,
    clearTrouble: () => {
      trouble = null;
      changes.notify();
    },
    setAsideAs,
    setAside: file === "" ? [] : ledgersSetAside(file),
  });
});
