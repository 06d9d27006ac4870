import { Effect } from "effect";
import { groupBy } from "../../../shared/group-by.ts";
import type { FileId } from "../../../shared/ids.ts";
import { type Problem, problem } from "../../../shared/problem.ts";
import { tryLstat } from "../../disk/calls.ts";
import { versionOf } from "../../disk/identity.ts";
import { openSource } from "../../disk/source-file.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { type Content, History, type Version } from "../../ledger/history.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import { ancestorsOf } from "../keys.ts";
import type { PairView, ScanContext } from "../pairs/active-pair.ts";
import { contentKey } from "../planner/compare.ts";
import { localPathOf } from "../scan/local-paths.ts";
import { findKept } from "./kept-folder.ts";

// Where a version can be had. Anything of its size and CRC32 will do.

export const holds = (file: (Content & { isFolder: boolean }) | null | undefined, wanted: Content): boolean =>
  file?.isFolder === false && file.crc32 !== null && contentKey(file) === contentKey(wanted);

export const noSource: Problem = problem(
  "gone",
  "That version is no longer kept here, and put.io's trash does not hold it.",
  "Look in this computer's trash, or on another computer that syncs the folder.",
);

export const noChecksum: Problem = problem(
  "no-checksum",
  "There is no checksum to know that version by.",
  "Look for it in put.io's trash.",
);

const ignored = problem("ignored", "It matches an ignore rule now.", "Change the rules, then undo it again.");

const excluded = problem("ignored", "Its folder is left out of sync now.", "Include that folder again.");

export function ruledOut({ rules }: Pick<ScanContext, "rules">, key: string): Problem | null {
  if (rules.excludes(key)) return excluded;
  return rules.ignores(key, false) || ancestorsOf(key).some((folder) => rules.ignores(folder, true))
    ? ignored
    : null;
}

/** Null if it cannot be read, or is not at this version. */
export const checksumAt = (path: string, version?: string): Effect.Effect<string | null> =>
  Effect.flatMap(openSource(path, { followLink: false }), (source) =>
    source.version === (version ?? source.version) ? source.crc32 : Effect.succeed(null),
  ).pipe(
    Effect.scoped,
    Effect.orElseSucceed(() => null),
  );

export interface LocalSource {
  readonly kind: "kept" | "system-trash" | "copy";
  readonly path: string;
  /** The row that it is the file of. */
  readonly of?: Version;
}

/** Keys by content. */
export type Copies = Map<string, string[]>;

export const copiesIn = Effect.fnUntraced(function* (
  { batchId, trees }: PairView,
  wanted: ReadonlyArray<Content>,
): Effect.fn.Return<Copies, LedgerError, History> {
  const copies: Copies = new Map();
  const checksums = wanted.flatMap(({ crc32 }) => crc32 ?? []);
  for (const key of yield* (yield* History).localKeysWith(batchId, checksums)) {
    const node = (yield* trees.get(key))?.local;
    if (node && !copies.get(contentKey(node))?.push(key)) copies.set(contentKey(node), [key]);
  }
  return copies;
});

/** The path of the file at `key`, if the tree says that it has this content and it has not changed since. */
export const copyAt = Effect.fnUntraced(function* (
  active: PairView,
  key: string,
  wanted: Content,
): Effect.fn.Return<string | null, LedgerError> {
  const node = (yield* active.trees.get(key))?.local;
  if (!holds(node, wanted)) return null;
  const path = yield* localPathOf(active, key);
  const stats = yield* tryLstat(path);
  return stats && versionOf(stats) === node?.version ? path : null;
});

/** The row itself, then the others of that content, those of its path first. */
export const rowsLike = (version: Version): Effect.Effect<Version[], LedgerError, History> =>
  Effect.map(
    History.use(({ withContent }) => withContent(version.pairId, version)),
    (rows) => [
      version,
      ...rows
        .filter(({ number }) => number !== version.number)
        .sort((a, b) => Number(b.key === version.key) - Number(a.key === version.key)),
    ],
  );

/** The best few files on this computer that should have a version's content. Only reading one can prove it. */
export const localSources = Effect.fnUntraced(function* (
  active: PairView,
  version: Version,
  copies: Copies,
): Effect.fn.Return<LocalSource[], LedgerError, History> {
  const sources: LocalSource[] = [];
  const enough = () => sources.length >= 3;
  for (const row of yield* rowsLike(version)) {
    if (enough()) break;
    const kept = yield* Effect.orElseSucceed(findKept(active.pair.local, row.kept), () => null);
    const path = kept ?? row.trashedAs;
    const stats = path === null ? null : yield* tryLstat(path);
    if (path !== null && stats?.isFile() && Number(stats.size) === version.size)
      sources.push({ kind: kept ? "kept" : "system-trash", path, of: row });
  }
  for (const key of copies.get(contentKey(version)) ?? []) {
    if (enough()) break;
    const path = yield* copyAt(active, key, version);
    if (path !== null) sources.push({ kind: "copy", path });
  }
  return sources;
});

export interface TrashIndex {
  has(id: FileId): boolean;
  /**
   * What to restore for these rows of one content, and the file itself, which may lie inside that. Files in
   * `taken` are passed over.
   */
  find(rows: ReadonlyArray<Version>, taken?: ReadonlySet<FileId>): { top: FileId; file: FileId } | null;
}

export function indexTrash(items: ReadonlyArray<RemoteFile>): TrashIndex {
  const byId = new Map(items.map((item) => [item.id, item]));
  const byContent = groupBy(
    items.filter(({ isFolder, crc32 }) => !isFolder && crc32 !== null),
    contentKey,
  );
  return {
    has: (id) => byId.has(id),
    find: (rows, taken) => {
      for (const row of rows) {
        const { remoteId: file, remoteFolders } = row;
        if (file === null || taken?.has(file)) continue;
        const top = [file, ...remoteFolders].find((id) => byId.has(id));
        if (top === file) return { top, file };
        // A file that was replaced had left its folder before that went.
        if (top !== undefined && row.change === "deleted") return { top, file };
      }
      const twin = rows[0] && byContent.get(contentKey(rows[0]))?.find(({ id }) => !taken?.has(id));
      return twin ? { top: twin.id, file: twin.id } : null;
    },
  };
}
