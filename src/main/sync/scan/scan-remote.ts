import { Effect, type Scope } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { hasStatus, type PutioError } from "../../putio/errors.ts";
import type { AccountListingOffer, ListFromFlat, Listing } from "../../remote/listings.ts";
import { Remote } from "../../remote/remote.ts";
import type { Twins } from "../../remote/twins.ts";
import { giveWayAfter } from "../../system/give-way.ts";
import { nameOf } from "../keys.ts";
import type { ScanContext } from "../pairs/active-pair.ts";
import { patchEntry } from "../planner/outcome.ts";
import type { Targets } from "../watch/changed-folders.ts";
import { remoteIdOf } from "./nodes.ts";
import { scanRemoteFolder } from "./remote-folder.ts";
import { isStandIn, localNamesFor } from "./stand-ins.ts";
import {
  type Findings,
  type FolderScan,
  isAsLastSeen,
  missingFrom,
  subfoldersIn,
  updateTree,
} from "./update-tree.ts";

export interface RemoteFindings extends Findings {
  /** Roughly how many listings it took, to space polls by. */
  requests: number;
  /** By the id of the spare, since a scan may read a folder twice. */
  readonly twins: Map<FileId, Twins>;
}

interface Folder {
  readonly key: string;
  readonly id: FileId;
}

const parallelListings = 8;
/** Below this many folders, even asking what the flat listing would cost is not worth it. */
const fewFolders = 4;

/**
 * Reads folders into the remote tree: these and any new ones below them, or all of it. A listing that fails
 * fails the scan, and nothing is planned from a failed scan.
 */
export const scanRemote = Effect.fnUntraced(function* (
  active: ScanContext,
  root: FileId,
  targets: Targets,
): Effect.fn.Return<RemoteFindings, LedgerError | PutioError, Remote | Scope.Scope> {
  const { trees } = active;
  const remote = yield* Remote;
  // Two spellings on put.io clash only if both would have to come here.
  const foldsCase = active.foldsCase && active.policy.writes.local;
  const findings: RemoteFindings = {
    hasChanges: false,
    vanishedFrom: new Set(),
    requests: 0,
    twins: new Map(),
  };

  // The flat listing may leave out friends' files.
  let offer: AccountListingOffer | "unasked" | "spent" =
    targets === "everything" && !active.isShared ? "unasked" : "spent";
  let flat: ListFromFlat | null = null;

  const unlessRefused = <A, R>(call: Effect.Effect<A, PutioError, R>) =>
    Effect.catchIf(call, hasStatus(400, 401, 403, 404), () => Effect.succeed(null));

  /** Switches to the flat listing as soon as that takes fewer requests than the folders that are left. */
  const considerFlat = Effect.fnUntraced(function* (foldersLeft: number) {
    if (foldersLeft < fewFolders) return;
    if (offer === "unasked") offer = (yield* unlessRefused(remote.beginAccountListing)) ?? "spent";
    if (offer === "spent" || offer.cost >= foldersLeft) return;
    findings.requests += offer.cost;
    flat = yield* unlessRefused(offer.finish);
    offer = "spent";
  });

  const toRead = (scan: FolderScan, newFolders: ReadonlySet<string>): Folder[] =>
    subfoldersIn(scan)
      .filter(([key]) => targets === "everything" || newFolders.has(key))
      .map(([key, node]) => ({ key, id: remoteIdOf(node) }));

  /** Null if the listing is part of the flat one and lacks something: only the folder's own can show a delete. */
  const applyListing = Effect.fnUntraced(function* (
    { key: folder, id }: Folder,
    listing: Listing,
    isFromFlat: boolean,
  ) {
    // A job has moved or deleted it since its parent was read. Its files would be orphans under the old key.
    if (folder !== "" && (yield* trees.get(folder))?.remote?.identity !== String(id)) {
      active.changed.mark("remote");
      return [];
    }
    const current = { files: listing.files(), isComplete: listing.isComplete };
    const here = {
      rules: active.rules,
      isShared: active.isShared,
      foldsCase,
      names: yield* localNamesFor(active, folder, current.files),
    };
    // The tree only breaks ties between files, so most folders read the same without it.
    const withoutTree = scanRemoteFolder(here, { folder, known: new Map() }, current);
    for (const twins of withoutTree.twins) findings.twins.set(twins.spare.id, twins);
    if (yield* isAsLastSeen(trees, { side: "remote", folder }, withoutTree))
      return toRead(withoutTree, new Set());

    const known = yield* trees.nodesIn("remote", folder);
    const scan = known.size === 0 ? withoutTree : scanRemoteFolder(here, { folder, known }, current);
    if (isFromFlat && missingFrom(scan, known).length > 0) return null;
    const standIns = [...scan.nodes].filter(([key, node]) => isStandIn(key, node));
    if (standIns.length > 0)
      yield* trees.standIns.note(standIns.map(([key, { name }]) => [nameOf(key), name]));
    const newFolders = yield* updateTree(trees, { side: "remote", folder, known }, scan, findings);
    if (scan.displaced.length > 0) {
      // The newer file is no edit of ours. With the agreement gone it is a conflict, and both are kept.
      yield* trees.edit({ at: scan.displaced }, (entries) => {
        for (const key of scan.displaced) patchEntry(entries, key, { agreed: null });
      });
    }
    return toRead(scan, newFolders);
  }, active.lock.exclusive);

  const readOne = Effect.fnUntraced(function* (folder: Folder) {
    const fromFlat = flat && (yield* flat(folder.id));
    yield* giveWayAfter(fromFlat?.asListed.length ?? 0);
    const subfolders = fromFlat && (yield* applyListing(folder, fromFlat, true));
    if (subfolders) return subfolders;
    const listing = yield* remote.list(folder.id);
    findings.requests++;
    // The flat listing left something out, so it is not to be trusted for the rest either.
    if (fromFlat && listing.asListed.length > fromFlat.asListed.length) flat = null;
    return (yield* applyListing(folder, listing, false)) ?? [];
  });

  const readTrees = Effect.fnUntraced(function* (top: Folder, expectedFolders: number) {
    let foldersLeft = expectedFolders;
    for (let level = [top]; level.length > 0; ) {
      yield* considerFlat(Math.max(foldersLeft, level.length));
      foldersLeft -= level.length;
      level = (yield* Effect.forEach(level, readOne, { concurrency: flat ? 1 : parallelListings })).flat();
    }
  });

  if (targets === "everything") {
    yield* readTrees({ key: "", id: root }, (yield* trees.remoteFolderCount) + 1);
    return findings;
  }
  // Parents first, so that a folder that is gone is not asked for.
  for (const key of [...targets].sort((a, b) => a.length - b.length)) {
    const node = (yield* trees.get(key))?.remote;
    if (key === "" || node?.isFolder) yield* readTrees({ key, id: node ? remoteIdOf(node) : root }, 0);
  }
  return findings;
}, Effect.scoped);
