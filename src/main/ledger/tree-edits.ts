import type { BatchId } from "../../shared/ids.ts";
import { splitRemote } from "../../shared/remote-path.ts";
import type { Change, Sql } from "./database.ts";
import { type Entries, type Entry, isSameNode, isSettled, isVacant, type Node, Side } from "./sync-record.ts";
import { collect, inOrBelow, rowSelectorsOf } from "./tree-rows.ts";

/** Every write to a pair's rows. Each keeps the columns that follow from the trees, and the digests, true. */
export interface TreeEdits {
  editing(
    keys: { at: ReadonlyArray<string>; below?: ReadonlyArray<string> },
    change: (entries: Entries) => void,
  ): Change;
  addingNodes(side: Side, folder: string, nodes: ReadonlyArray<readonly [key: string, Node]>): Change;
  editingAsRead(rows: Entries, change: (entries: Entries) => void): Change;
  dropDigests(sql: Sql, where: string, folder: string): void;
}

/** They leave a row that has an agreement alone, since whether that is settled has to be worked out. */
const addNode: Record<Side, string> = {
  local: `INSERT INTO sync_entries VALUES (?, ?, ?, ?, NULL, NULL, 0, NULL, 0, 0)
    ON CONFLICT DO UPDATE SET local = excluded.local WHERE agreed IS NULL`,
  remote: `INSERT INTO sync_entries VALUES (?, ?, ?, NULL, ?, NULL, 0, ?, ?, 0) ON CONFLICT DO UPDATE
    SET remote = excluded.remote, remote_id = excluded.remote_id, remote_folder = excluded.remote_folder WHERE agreed IS NULL`,
};
const vacant: Entry = { local: null, remote: null, agreed: null };
const textOf = (tree: Entry[keyof Entry]) => tree && JSON.stringify(tree);
const dropDigest = "DELETE FROM sync_digests WHERE batch_id = ? AND parent = ? AND side = ?";

/** To a scan, that is. One that sees no checksum keeps the one that the tree has. */
const looksTheSame = (before?: Node | null, after?: Node | null): boolean =>
  before && after ? isSameNode({ ...before, crc32: before.crc32 ?? after.crc32 }, after) : !before && !after;

export function treeEditsOf(batch: BatchId): TreeEdits {
  const { select, selectEach } = rowSelectorsOf(batch);

  const dropDigests = (sql: Sql, where: string, folder: string) =>
    sql(`DELETE FROM sync_digests WHERE batch_id = @batch AND ${where}`).run({ batch, folder });

  function store(sql: Sql, key: string, before: Entry | undefined, entry: Entry | undefined): void {
    const { folder, name } = splitRemote(key);
    for (const side of Side.literals)
      if (!looksTheSame(before?.[side], entry?.[side])) sql(dropDigest).run(batch, folder, side);
    if (!entry) {
      sql("DELETE FROM sync_entries WHERE batch_id = ? AND parent = ? AND name = ?").run(batch, folder, name);
      return;
    }
    const { local, remote, agreed } = entry;
    sql("REPLACE INTO sync_entries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)").run(
      [batch, folder, name, textOf(local), textOf(remote), textOf(agreed)],
      [
        Number(isSettled(entry)),
        remote?.identity ?? null,
        Number(remote?.isFolder === true),
        Number(agreed?.isFolder === false),
      ],
    );
  }

  /** False, with nothing written, if the row is not `before`. */
  function swap(sql: Sql, key: string, before: Entry, after: Entry): boolean {
    const { folder, name } = splitRemote(key);
    const { changes } = sql(`UPDATE sync_entries SET local = ?, agreed = ?, settled = ?, agreed_file = ?
      WHERE batch_id = ? AND parent = ? AND name = ? AND local IS ? AND remote IS ? AND agreed IS ?`).run(
      [
        textOf(after.local),
        textOf(after.agreed),
        Number(isSettled(after)),
        Number(after.agreed?.isFolder === false),
      ],
      [batch, folder, name, textOf(before.local), textOf(before.remote), textOf(before.agreed)],
    );
    if (!looksTheSame(before.local, after.local)) sql(dropDigest).run(batch, folder, "local");
    return changes > 0;
  }

  function clearBelow(sql: Sql, side: Side, folder: string): void {
    dropDigests(sql, `side = '${side}' AND ${inOrBelow}`, folder);
    sql(`DELETE FROM sync_skips WHERE batch_id = @batch AND side = @side AND ${inOrBelow}`).run({
      batch,
      side,
      folder,
    });
    for (const [key, entry] of collect(select(sql, `${side} IS NOT NULL AND ${inOrBelow}`, { folder }))) {
      const rest = { ...entry, [side]: null };
      store(sql, key, entry, isVacant(rest) ? undefined : rest);
    }
  }

  const editing: TreeEdits["editing"] =
    ({ at, below = [] }, change) =>
    (sql) => {
      const before = collect(selectEach(sql, at));
      for (const folder of below) collect(select(sql, inOrBelow, { folder }), before);
      const after = new Map(before);
      change(after);
      for (const [key, entry] of before) if (!after.has(key)) store(sql, key, entry, undefined);
      for (const [key, entry] of after)
        if (entry !== before.get(key)) store(sql, key, before.get(key), entry);
      for (const [key, entry] of before)
        for (const side of Side.literals)
          if (entry[side]?.isFolder && !after.get(key)?.[side]?.isFolder) clearBelow(sql, side, key);
    };

  return {
    editing,
    addingNodes: (side, folder, nodes) => (sql) => {
      sql(dropDigest).run(batch, folder, side);
      const agreedKeys = nodes.filter(([key, node]) => {
        const place = [batch, folder, splitRemote(key).name, JSON.stringify(node)];
        const more = side === "remote" ? [node.identity, Number(node.isFolder)] : [];
        return sql(addNode[side]).run(place, more).changes === 0;
      });
      editing({ at: agreedKeys.map(([key]) => key) }, (entries) => {
        for (const [key, node] of agreedKeys)
          entries.set(key, { ...vacant, ...entries.get(key), [side]: node });
      })(sql);
    },
    editingAsRead: (rows, change) => (sql) => {
      const after = new Map(rows);
      change(after);
      const outdated = [...rows].filter(([key, before]) => !swap(sql, key, before, after.get(key) ?? before));
      editing({ at: outdated.map(([key]) => key) }, change)(sql);
    },
    dropDigests,
  };
}
