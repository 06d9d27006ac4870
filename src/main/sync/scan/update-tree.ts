import { hash } from "node:crypto";
import { Array as Arrays, Effect } from "effect";
import type { LedgerError } from "../../ledger/errors.ts";
import { isSameNode, type Node, type Side, type Skip } from "../../ledger/sync-record.ts";
import type { SyncTrees } from "../../ledger/sync-trees.ts";
import { filesPerStep, giveWayAfter } from "../../system/give-way.ts";
import { patchEntry } from "../planner/outcome.ts";

/** One folder of one side, as a scan read it. */
export interface FolderScan {
  readonly nodes: ReadonlyMap<string, Node>;
  readonly skips: ReadonlyArray<Skip>;
  /** False if part of the folder could not be read. What is missing is then not taken for gone. */
  readonly isComplete: boolean;
}

/** What a scan has found so far. */
export interface Findings {
  hasChanges: boolean;
  /** Folders from which something that was in sync has vanished. */
  readonly vanishedFrom: Set<string>;
}

/** A scan does not hash, and put.io may list no checksum. One that we had stays good while the file is the same. */
function withKnownChecksum(side: Side, node: Node, before: Node | null | undefined): Node {
  const isSameFile =
    before?.identity === node.identity &&
    before.size === node.size &&
    (side === "remote" || before.version === node.version);
  return node.crc32 === null && isSameFile ? { ...node, crc32: before.crc32 } : node;
}

const fingerprint = (skips: ReadonlyArray<Skip>) =>
  skips
    .map(({ name, identity, reason }) => `${name}\0${identity}\0${reason}`)
    .sort()
    .join("\0");

const digests = new WeakMap<FolderScan, string>();

function digestOf(scan: FolderScan): string {
  const digest = digests.get(scan) ?? hashOf(scan);
  digests.set(scan, digest);
  return digest;
}

function hashOf({ nodes, skips }: FolderScan): string {
  const lines: string[] = [];
  for (const [key, { isFolder, isMountPoint, name, identity, version, size, crc32 }] of nodes)
    lines.push(
      `${key}\0${isMountPoint ? "mount point" : isFolder}\0${name}\0${identity}\0${version}\0${size}\0${crc32}\0`,
    );
  return hash("sha256", `${lines.length}\0${lines.sort().join("")}${fingerprint(skips)}`, "base64");
}

/** Whether observing this would change nothing. It spares a rescan from reading and comparing every row. */
export const isAsLastSeen = (
  trees: SyncTrees,
  { side, folder }: { side: Side; folder: string },
  scan: FolderScan,
): Effect.Effect<boolean, LedgerError> =>
  giveWayAfter(scan.nodes.size).pipe(
    Effect.andThen(() => trees.hasDigest(side, folder, digestOf(scan))),
    Effect.tap(giveWayAfter(scan.nodes.size)),
  );

export const subfoldersIn = ({ nodes }: FolderScan): Array<[key: string, Node]> =>
  [...nodes].filter(([, { isFolder }]) => isFolder);

/** One folder of one side, as the tree has it. */
export type Known = ReadonlyMap<string, Node>;

export const missingFrom = (scan: FolderScan, known: Known): string[] =>
  scan.isComplete ? [...known.keys()].filter((key) => !scan.nodes.has(key)) : [];

/** Writes the difference between a scan and the tree. Gives the keys of folders that the tree did not know. */
export const updateTree = Effect.fnUntraced(function* (
  trees: SyncTrees,
  { side, folder, known }: { side: Side; folder: string; known: Known },
  scan: FolderScan,
  findings: Findings,
): Effect.fn.Return<ReadonlySet<string>, LedgerError> {
  const changes = new Map<string, Node | null>(missingFrom(scan, known).map((key) => [key, null]));
  const added: Array<[string, Node]> = [];
  const newFolders = new Set<string>();
  for (const [key, seen] of scan.nodes) {
    const before = known.get(key);
    const node = withKnownChecksum(side, seen, before);
    if (before && isSameNode(before, node)) continue;
    if (before) changes.set(key, node);
    else added.push([key, node]);
    if (node.isFolder) newFolders.add(key);
  }

  for (const part of Arrays.chunksOf(changes, filesPerStep)) {
    yield* trees.edit({ at: part.map(([key]) => key) }, (entries) => {
      const isLoss = ([key, node]: [string, Node | null]) =>
        (node === null || (known.get(key)?.isFolder && !node.isFolder)) && entries.get(key)?.agreed;
      if (part.some(isLoss)) findings.vanishedFrom.add(folder);
      for (const [key, node] of part) patchEntry(entries, key, { [side]: node });
    });
    findings.hasChanges = true;
  }

  for (const part of Arrays.chunksOf(added, filesPerStep)) {
    yield* trees.addNodes(side, folder, part);
    findings.hasChanges = true;
  }

  if (fingerprint(scan.skips) !== fingerprint(yield* trees.skipsIn(side, folder))) {
    yield* trees.setSkips(side, folder, scan.skips);
    findings.hasChanges = true;
  }
  if (scan.isComplete) yield* trees.setDigest(side, folder, digestOf(scan));
  return newFolders;
});
