import { type BigIntStats, lstat } from "node:fs";
import { join, sep } from "node:path";
import { Clock, Effect } from "effect";
import type { LedgerError } from "../ledger/errors.ts";
import type { Node, Skip, SkipReason } from "../ledger/sync-record.ts";
import { identityOf } from "../system/file-version.ts";
import { Home } from "../system/home.ts";
import { isMissing, LocalError } from "../system/local-error.ts";
import { lookAtAll } from "../system/look-at-all.ts";
import { listedMountPoints } from "../system/mount-points.ts";
import { maxFolderDepth, namesIn } from "../system/read-folder.ts";
import type { ActivePair } from "./active-pair.ts";
import type { Targets } from "./dirt.ts";
import { localRootMissing, type PairStopped } from "./errors.ts";
import { isOwnName } from "./ignore-rules.ts";
import { ancestorsOf, childKey, nameOf, parentOf } from "./keys.ts";
import { localPathOf, lookAt } from "./local-paths.ts";
import { localNode } from "./nodes.ts";
import { type Findings, isAsLastSeen, observe, subfoldersIn } from "./observe.ts";
import { isPartName } from "./part-files.ts";
import { evictedNameOf } from "./placeholders.ts";
import { skipIdentityOf } from "./planner/sight.ts";

export interface LocalFindings extends Findings {
  /** Paths of this pair's unfinished downloads. */
  readonly parts: string[];
}

const pageSize = 256;
/** The watcher gathers events for half a second at most. */
const youngMillis = 1000;

/** Reads folders into the local tree: these and any new ones below them, or all of it. */
export const scanLocal = Effect.fnUntraced(function* (
  active: ActivePair,
  targets: Targets,
): Effect.fn.Return<LocalFindings, LedgerError | PairStopped, Home> {
  const { pair, trees, rules } = active;
  // A pair may well contain Putaway's own home, which holds the token and changes with every transfer.
  const ownFolders = new Set(Object.values(yield* Home));
  const findings: LocalFindings = { hasChanges: false, vanishedFrom: new Set(), parts: [] };
  const mountPoints = yield* listedMountPoints;
  const visited = new Set<string>();
  const appeared = new Set<string>();
  const lost = new Set<string>();

  const isInTree = (folder: string) =>
    Effect.map(trees.get(folder), (entry) => folder === "" || entry?.local?.isFolder === true);

  function reasonToSkip(key: string, parentPath: string, stats: BigIntStats): SkipReason | null {
    const isFolder = stats.isDirectory();
    if (rules.ignores(key, isFolder) || (isFolder && ownFolders.has(join(parentPath, nameOf(key)))))
      return "ignored";
    if (isFolder) return ancestorsOf(key).length >= maxFolderDepth ? "too-deep" : null;
    return stats.isFile() ? null : stats.isSymbolicLink() ? "symlink" : "special";
  }

  const sight = Effect.fnUntraced(function* (folder: string, path: string) {
    const nodes = new Map<string, Node>();
    const youngAfter = (yield* Clock.currentTimeMillis) - youngMillis;
    const skips: Skip[] = [];
    const skip = (name: string, identity: string, reason: SkipReason) =>
      skips.push({ side: "local", parent: folder, name, identity, reason });

    const evicted: string[] = [];
    const { names, misnamed } = yield* namesIn(path);
    const [own] = yield* lookAtAll([path + sep]);

    function nodeOf(name: string, stats: BigIntStats): Node {
      const node = localNode(name, stats);
      const isMountPoint =
        node.isFolder &&
        (mountPoints.has(join(path, name)) || (typeof own === "object" && own.dev !== stats.dev));
      return isMountPoint ? { ...node, isMountPoint } : node;
    }

    function add(name: string, stats: BigIntStats): void {
      const key = childKey(folder, name);
      const original = stats.isFile() ? evictedNameOf(name, Number(stats.size)) : null;
      if (original !== null) {
        evicted.push(original);
        return void skip(name, "", "ignored");
      }
      if (isOwnName(name)) return void skip(name, "", "ignored");
      const reason = reasonToSkip(key, path, stats);
      if (reason) return void skip(name, skipIdentityAt(stats), reason);
      const [node, rival] = [nodeOf(name, stats), nodes.get(key)];
      // Two spellings of one name. The choice must not depend on the order of reading.
      const [chosen, other] = rival && rival.name > name ? [rival, node] : [node, rival];
      nodes.set(key, chosen);
      if (stats.ctimeMs > youngAfter) active.dirt.noteYoungFile(folder);
      if (other) skip(other.name, other.identity, "duplicate");
    }

    for (const { name, rawName } of misnamed)
      skip(name, yield* identityAt(Buffer.concat([Buffer.from(join(path, "/")), rawName])), "name-encoding");
    for (let start = 0; start < names.length; start += pageSize) {
      if (start > 0) yield* Effect.yieldNow;
      const page = names.slice(start, start + pageSize);
      const looked = yield* lookAtAll(page.map((name) => path + sep + name));
      page.forEach((name, index) => {
        const stats = looked[index] ?? "gone";
        if (isPartName(pair, name)) findings.parts.push(join(path, name));
        else if (stats === "unreadable") skip(name, "", "unreadable");
        else if (stats !== "gone") add(name, stats);
      });
    }
    for (const name of evicted) {
      const key = childKey(folder, name);
      if (!nodes.has(key)) skip(name, "", rules.ignores(key, false) ? "ignored" : "not-on-this-computer");
    }
    return { nodes, skips, isComplete: true };
  });

  /** The tree holds only what is in sight. The skip comes first, so that nothing is ever absent without it. */
  const reportUnreadable = Effect.fnUntraced(function* (key: string) {
    const [parent, name] = [parentOf(key), nameOf(key)];
    const others = (yield* trees.skipsIn("local", parent)).filter((skip) => skip.name !== name);
    yield* trees.setSkips("local", parent, [
      ...others,
      { side: "local", parent, name, identity: "", reason: "unreadable" },
    ]);
    const known = yield* trees.nodesIn("local", key);
    yield* observe(
      trees,
      { side: "local", folder: key, known },
      { nodes: new Map(), skips: [], isComplete: true },
      findings,
    );
    findings.hasChanges = true;
  }, active.turn.alone);

  /** Only its parent's listing can tell what another folder in its place is, such as a drive mounted over it. */
  const requireSameFolder = Effect.fnUntraced(function* (folder: string, path: string) {
    const stats = yield* lookAt(path);
    if (!stats || identityOf(stats) !== (yield* trees.get(folder))?.local?.identity)
      return yield* new LocalError({ path, code: "ENOENT" });
  });

  const readOne = Effect.fnUntraced(function* (folder: string, isDeep: boolean) {
    const path = yield* localPathOf(active, folder);
    const sighting = yield* sight(folder, path);
    if (!isDeep && folder !== "" && !lost.has(folder)) yield* requireSameFolder(folder, path);
    const subfolders = subfoldersIn(sighting).map(([key]) => key);
    // The watcher takes on a new folder by itself, but not the folders that came inside it.
    if (appeared.has(folder) && subfolders.length > 0) active.hasNewFolders = true;
    if (yield* isAsLastSeen(trees, { side: "local", folder }, sighting)) return isDeep ? subfolders : [];

    const known = yield* trees.nodesIn("local", folder);
    const wasUnreadable = (yield* trees.skipsIn("local", folder)).filter(
      ({ reason }) => reason === "unreadable",
    );
    const newFolders = yield* observe(trees, { side: "local", folder, known }, sighting, findings);
    for (const key of newFolders) {
      appeared.add(key);
      // The watcher is not told of a drive that comes or goes.
      if (sighting.nodes.get(key)?.isMountPoint || known.get(key)?.isMountPoint) active.hasNewFolders = true;
    }

    const needsReading = (key: string) =>
      isDeep || newFolders.has(key) || wasUnreadable.some(({ name }) => childKey(folder, name) === key);
    return subfolders.filter(needsReading);
  }, active.turn.alone);

  /** A folder that cannot be found was moved, deleted or covered, and its parent will say which. */
  const recover = Effect.fnUntraced(function* (folder: string, error: LocalError, isDeep: boolean) {
    if (folder === "") return yield* localRootMissing();
    if (!isMissing(error) || lost.has(folder)) return yield* reportUnreadable(folder);
    lost.add(folder);
    if (!(yield* isInTree(folder))) return;
    yield* readTree(parentOf(folder), false);
    if (yield* isInTree(folder)) yield* readTree(folder, isDeep);
  });

  const readTree = (folder: string, isDeep: boolean): Effect.Effect<void, LedgerError | PairStopped> =>
    readOne(folder, isDeep).pipe(
      Effect.catchTag("LocalError", (error) => Effect.as(recover(folder, error, isDeep), [])),
      Effect.flatMap((subfolders) => {
        visited.add(folder);
        return Effect.forEach(subfolders, (key) => readTree(key, isDeep), { discard: true });
      }),
    );

  // Parents first, so that a folder that is gone is not looked for.
  for (const folder of targets === "everything" ? [""] : [...targets].sort((a, b) => a.length - b.length)) {
    if (!visited.has(folder) && (yield* isInTree(folder))) yield* readTree(folder, targets === "everything");
  }
  return findings;
});

const skipIdentityAt = (stats: BigIntStats) =>
  skipIdentityOf(identityOf(stats), { isFolder: stats.isDirectory(), size: Number(stats.size) });

const identityAt = (path: Buffer) =>
  Effect.callback<string>((resume) =>
    lstat(path, { bigint: true }, (error, stats) =>
      resume(Effect.succeed(error ? "" : skipIdentityAt(stats))),
    ),
  );
