import { Context, Effect, Schema } from "effect";
import type { BatchId } from "../../shared/ids.ts";
import { joinRemote } from "../../shared/remote-path.ts";
import { type BulkWrite, type Change, type Database, jsonColumn, rowDecoder } from "./database.ts";
import { type Deliveries, deliveriesOf } from "./deliveries.ts";
import type { LedgerError } from "./errors.ts";
import { type StandIns, standInsOf } from "./stand-ins.ts";
import { type Entries, type Entry, Node, type Side, Skip } from "./sync-record.ts";
import { type TreeEdits, treeEditsOf } from "./tree-edits.ts";
import { collect, columns, inOrBelow, rowSelectorsOf } from "./tree-rows.ts";

type Query<A> = Effect.Effect<A, LedgerError>;

/** Unsettled rows are where the trees differ. */
const rowsWhere = {
  all: "",
  agreed: "AND agreed IS NOT NULL",
  unsettled: "AND NOT settled",
  "unsettled and agreed": "AND NOT settled AND agreed IS NOT NULL",
  "never agreed": "AND NOT settled AND agreed IS NULL",
  "never agreed, on both sides":
    "AND NOT settled AND agreed IS NULL AND local IS NOT NULL AND remote IS NOT NULL",
};
type Rows = keyof typeof rowsWhere;

/** How many rows are read, and planned, at a time. The simulation makes it small. */
export const PageSize: Context.Reference<number> = Context.Reference("putaway/PageSize", {
  defaultValue: () => 500,
});

/** One pair's local, remote and agreed trees, stored as a row for each path. */
export interface SyncTrees {
  get(key: string): Query<Entry | undefined>;
  /** What one side holds in a folder, by key. */
  nodesIn(side: Side, folder: string): Query<ReadonlyMap<string, Node>>;
  /** Passes on these rows a page at a time, a folder's before those below it. Other work runs between the pages. */
  forEachPage<E, R>(
    rows: Rows,
    use: (page: Entries) => Effect.Effect<unknown, E, R>,
  ): Effect.Effect<void, E | LedgerError, R>;
  /** Those of these rows that `keep` wants, or all of them. */
  filter(rows: Rows, keep?: (key: string, entry: Entry) => boolean): Query<Entries>;
  /** Whether the rows that were never agreed fill more than a page. */
  readonly hasManyNew: Query<boolean>;
  at(keys: ReadonlyArray<string>): Query<Entries>;
  /** Every folder that is or was a mount point, and for each one settled file below it, if there is any. */
  readonly mountPoints: Query<Entries>;
  /** Some of the agreed files that put.io holds. */
  readonly agreedSample: Query<Entries>;
  /** Some of the agreed files that were here when the folder was last read. */
  readonly localSample: Query<Entries>;
  /**
   * Loads these keys, lets `change` work on them, and commits the difference. Where a side no longer has a folder,
   * its nodes and skips below go too, since no scan would come across them again.
   */
  edit(...edit: Parameters<TreeEdits["editing"]>): Query<void>;
  /** As `edit`, for the transaction of another change. */
  readonly editing: TreeEdits["editing"];
  /** Sets nodes that this side did not have in the folder. It costs less than `edit`. */
  addNodes(side: Side, folder: string, nodes: ReadonlyArray<readonly [key: string, Node]>): Query<void>;
  /**
   * As `edit`, for a caller that has just read these rows and a change that leaves the remote nodes and the folders as
   * they are. Only rows that are no longer as they were read are read again.
   */
  editAsRead(rows: Entries, change: (entries: Entries) => void): Query<void>;
  /** For a scan: the changes that `work` makes through these trees are committed many at a time, and all by its end. */
  inBulk<A, E, R>(work: (trees: SyncTrees) => Effect.Effect<A, E, R>): Effect.Effect<A, E | LedgerError, R>;
  /** A path and everything below it. */
  subtree(key: string): Query<Entries>;
  keyOfRemote(identity: string): Query<string | undefined>;
  remoteChildCount(folder: string): Query<number>;
  readonly remoteFolderCount: Query<number>;
  /** Files that are left out, and so on neither side of the trees, do not count. */
  readonly counts: Query<{ agreedFiles: number; conflicts: number }>;
  /** The keys of conflict copies. One that a person has removed here is settled, though put.io may still have it. */
  conflicts(limit: number): Query<ReadonlyArray<string>>;

  readonly skips: Query<ReadonlyArray<Skip>>;
  skipsIn(side: Side, folder: string): Query<ReadonlyArray<Skip>>;
  setSkips(side: Side, folder: string, skips: ReadonlyArray<Skip>): Query<void>;
  /** Takes the skips in and below a folder along with it. */
  moveSkips(side: Side, folder: string, to: string): Query<void>;
  readonly standIns: StandIns;
  readonly deliveries: Deliveries;

  /** Any later change to that side's nodes in the folder, or to its skips, drops it. */
  setDigest(side: Side, folder: string, digest: string): Query<void>;
  hasDigest(side: Side, folder: string, digest: string): Query<boolean>;
}

type Place = { readonly parent: string; readonly name: string };

const unsettledRows = "sync_entries INDEXED BY sync_unsettled WHERE batch_id = @batch AND NOT settled";
const isConflict = `instr(name, ' (conflict ')
  AND name GLOB '* (conflict * [0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]*)*'
  AND (local IS NOT NULL OR remote IS NOT NULL AND agreed IS NULL)`;

const decodeNodes = rowDecoder(jsonColumn(Schema.Array(Schema.Tuple([Schema.String, Node]))));
const decodeSkips = rowDecoder(Schema.Array(Skip));
const decodeKeys = rowDecoder(Schema.Array(Schema.Struct({ parent: Schema.String, name: Schema.String })));
const decodeCount = rowDecoder(Schema.Int);
const decodeCounts = rowDecoder(Schema.Struct({ agreedFiles: Schema.Int, conflicts: Schema.Int }));

const keysIn = (rows: unknown): string[] =>
  decodeKeys(rows).map(({ parent, name }) => joinRemote(parent, name));

export function syncTreesOf(database: Database["Service"], batch: BatchId, bulk?: BulkWrite): SyncTrees {
  const { read } = database;
  const commit = (change: Change, rows = 1) => (bulk ? bulk(rows, change) : database.commit(change));
  const write = (change: Change) => (bulk ? bulk(1, change) : database.write(change));
  const { select, selectOne, selectEach } = rowSelectorsOf(batch);
  const { editing, addingNodes, editingAsRead, dropDigests } = treeEditsOf(batch);

  /** Runs `use` on one stretch of keys after another, each of at most `length` rows. `within` selects those. */
  const inStretches = Effect.fnUntraced(function* <A, E, R>(
    { isUnsettled, length }: { isUnsettled: boolean; length: number },
    query: (within: string) => string,
    use: (rows: unknown[]) => Effect.Effect<A, E, R>,
  ) {
    const source = isUnsettled ? unsettledRows : "sync_entries WHERE batch_id = @batch";
    const following = `${source} AND (parent, name) > (@parent, @name)`;
    for (let after: Place | undefined = { parent: "", name: "" }; after; ) {
      const parameters: object = { batch, ...after };
      const { last, rows } = yield* read((sql) => {
        const [end] = decodeKeys(
          sql(`SELECT parent, name FROM ${following} ORDER BY parent, name LIMIT 1 OFFSET ${length - 1}`).all(
            parameters,
          ),
        );
        const within = end ? `${following} AND (parent, name) <= (@lastParent, @lastName)` : following;
        return {
          last: end,
          rows: sql(query(within)).all({ ...parameters, lastParent: end?.parent, lastName: end?.name }),
        };
      });
      if (rows.length > 0) yield* use(rows);
      after = last;
      if (after) yield* Effect.yieldNow;
    }
  });

  const forEachPage: SyncTrees["forEachPage"] = (rows, use) =>
    PageSize.use((length) =>
      inStretches(
        { isUnsettled: rowsWhere[rows].includes("settled"), length },
        (within) => `SELECT ${columns} FROM ${within} ${rowsWhere[rows]} ORDER BY parent, name`,
        (page) =>
          Effect.flatMap(
            read(() => collect(page)),
            use,
          ),
      ),
    );

  const selectSkips = "SELECT side, parent, name, identity, reason FROM sync_skips WHERE batch_id = @batch";

  return {
    get: (key) => read((sql) => collect(selectOne(sql, key)).get(key)),
    nodesIn: (side, folder) =>
      read((sql) => {
        // A rescan reads every row, and one text for the folder decodes several times faster than one for each.
        const nodes =
          sql(`SELECT '[' || coalesce(group_concat('[' || json_quote(name) || ',' || ${side} || ']'), '') || ']'
          FROM sync_entries WHERE batch_id = ? AND parent = ?`)
            .pluck()
            .get(batch, folder);
        return new Map(decodeNodes(nodes).map(([name, node]) => [joinRemote(folder, name), node]));
      }),
    forEachPage,
    filter: Effect.fnUntraced(function* (rows, keep = () => true) {
      const kept: Entries = new Map();
      yield* forEachPage(rows, (page) =>
        Effect.sync(() => {
          for (const [key, entry] of page) if (keep(key, entry)) kept.set(key, entry);
        }),
      );
      return kept;
    }),
    hasManyNew: PageSize.use((length) =>
      read(
        (sql) =>
          sql(`SELECT 1 FROM ${unsettledRows} AND agreed IS NULL LIMIT 1 OFFSET ${length}`).get({ batch }) !==
          undefined,
      ),
    ),
    at: (keys) => read((sql) => collect(selectEach(sql, keys))),
    mountPoints: read((sql) => {
      const entries = collect(
        sql(`SELECT ${columns} FROM sync_entries INDEXED BY sync_mount_points WHERE batch_id = ?
          AND (instr(local, '"isMountPoint":true') OR instr(agreed, '"isMountPoint":true'))`).all(batch),
      );
      for (const folder of [...entries.keys()])
        collect(select(sql, `${inOrBelow} AND settled AND agreed_file LIMIT 1`, { folder }), entries);
      return entries;
    }),
    agreedSample: read((sql) => collect(select(sql, "agreed_file AND remote IS NOT NULL LIMIT 50", {}))),
    localSample: read((sql) =>
      collect(select(sql, "agreed_file AND local IS NOT NULL ORDER BY random() LIMIT 200", {})),
    ),
    edit: (keys, change) => commit(editing(keys, change), keys.at.length),
    addNodes: (side, folder, nodes) => commit(addingNodes(side, folder, nodes), nodes.length),
    editAsRead: (rows, change) => commit(editingAsRead(rows, change), rows.size),
    inBulk: (work) => database.inBulk((write) => work(syncTreesOf(database, batch, write))),
    editing,
    subtree: (key) =>
      read((sql) => collect(select(sql, inOrBelow, { folder: key }), collect(selectOne(sql, key)))),
    keyOfRemote: (identity) =>
      read(
        (sql) =>
          keysIn(
            sql(`SELECT parent, name FROM sync_entries INDEXED BY sync_by_remote_id
              WHERE batch_id = ? AND remote_id = ?`).all(batch, identity),
          )[0],
      ),
    remoteChildCount: (folder) =>
      read((sql) =>
        decodeCount(
          sql("SELECT count(remote_id) FROM sync_entries WHERE batch_id = ? AND parent = ?")
            .pluck()
            .get(batch, folder),
        ),
      ),
    remoteFolderCount: read((sql) =>
      decodeCount(
        sql(
          "SELECT count(*) FROM sync_entries INDEXED BY sync_remote_folders WHERE batch_id = ? AND remote_folder",
        )
          .pluck()
          .get(batch),
      ),
    ),
    counts: Effect.gen(function* () {
      const sum = { agreedFiles: 0, conflicts: 0 };
      yield* inStretches(
        { isUnsettled: false, length: 20_000 },
        (
          within,
        ) => `SELECT count(*) FILTER (WHERE agreed_file AND coalesce(local, remote) IS NOT NULL) AS agreedFiles,
          count(*) FILTER (WHERE ${isConflict}) AS conflicts FROM ${within}`,
        ([row]) =>
          read(() => {
            const { agreedFiles, conflicts } = decodeCounts(row);
            sum.agreedFiles += agreedFiles;
            sum.conflicts += conflicts;
          }),
      );
      return sum;
    }),
    conflicts: (limit) =>
      read((sql) =>
        keysIn(
          sql(`SELECT parent, name FROM sync_entries WHERE batch_id = ? AND ${isConflict} LIMIT ?`).all(
            batch,
            limit,
          ),
        ),
      ),

    skips: read((sql) => decodeSkips(sql(selectSkips).all({ batch }))),
    skipsIn: (side, folder) =>
      read((sql) =>
        decodeSkips(sql(`${selectSkips} AND side = @side AND parent = @folder`).all({ batch, side, folder })),
      ),
    setSkips: (side, folder, skips) =>
      commit((sql) => {
        dropDigests(sql, "parent = @folder", folder);
        sql("DELETE FROM sync_skips WHERE batch_id = ? AND side = ? AND parent = ?").run(batch, side, folder);
        const insert = sql(
          "INSERT INTO sync_skips VALUES (@batch, @side, @parent, @name, @identity, @reason)",
        );
        for (const skip of skips) insert.run({ batch, ...skip });
      }),
    moveSkips: (side, folder, to) =>
      write((sql) => {
        for (const top of [folder, to]) dropDigests(sql, inOrBelow, top);
        sql(`UPDATE sync_skips SET parent = @to || substr(parent, length(@folder) + 1)
          WHERE batch_id = @batch AND side = @side AND ${inOrBelow}`).run({ batch, side, folder, to });
      }),
    standIns: standInsOf(database, batch),
    deliveries: deliveriesOf(database, batch),

    setDigest: (side, folder, digest) =>
      write(
        (sql) => void sql("REPLACE INTO sync_digests VALUES (?, ?, ?, ?)").run(batch, folder, side, digest),
      ),
    hasDigest: (side, folder, digest) =>
      read(
        (sql) =>
          sql("SELECT digest FROM sync_digests WHERE batch_id = ? AND parent = ? AND side = ?")
            .pluck()
            .get(batch, folder, side) === digest,
      ),
  };
}
