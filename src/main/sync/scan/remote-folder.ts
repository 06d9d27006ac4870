import { isName } from "../../disk/names.ts";
import { maxFolderDepth } from "../../disk/read-folder.ts";
import type { Node, Skip, SkipReason } from "../../ledger/sync-record.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import { type Twins, twinsAmong } from "../../remote/twins.ts";
import { ancestorsOf, childKey, nameOf } from "../keys.ts";
import type { ScanContext } from "../pairs/active-pair.ts";
import { isOwnName } from "./ignore-rules.ts";
import { remoteNode } from "./nodes.ts";
import { chooseStandIns, isStandIn, type LocalNames } from "./stand-ins.ts";
import type { FolderScan, Known } from "./update-tree.ts";

export interface RemoteFolderScan extends FolderScan {
  /** Keys whose synced file is still there, but now behind a newer one of the same name. */
  readonly displaced: ReadonlyArray<string>;
  /** Equal files of one name. They read as the survivor alone. */
  readonly twins: ReadonlyArray<Twins>;
}

/** For a listing with an item that could not be decoded, which may be any of the known ones that it lacks. */
function unreadableIn(folder: string, known: Known, listed: ReadonlyArray<RemoteFile>): Skip[] {
  const ids = new Set(listed.map(({ id }) => String(id)));
  const lacking = [...known].flatMap(([key, { identity }]) =>
    ids.has(identity) ? [] : [{ name: nameOf(key), identity }],
  );
  return (lacking.length > 0 ? lacking : [{ name: "?", identity: "" }]).map((item) => ({
    side: "remote",
    parent: folder,
    reason: "unreadable",
    ...item,
  }));
}

/** Decides which of a folder's files stand for which keys. The choice is the same every time. */
export function scanRemoteFolder(
  {
    rules,
    foldsCase,
    isShared,
    names,
  }: Pick<ScanContext, "rules" | "foldsCase" | "isShared"> & { names: LocalNames | null },
  { folder, known }: { folder: string; known: Known },
  listing: { files: ReadonlyArray<RemoteFile>; isComplete: boolean },
): RemoteFolderScan {
  const knownById = new Map([...known].map(([key, { identity, name }]) => [identity, { key, name }]));
  const nodes = new Map<string, Node>();
  const skips: Skip[] = [];
  const displaced: string[] = [];
  const folded = new Set<string>();
  const standIns = chooseStandIns(listing.files, known, names);
  const localNameOf = ({ name }: RemoteFile) => (standIns.size > 0 && standIns.get(name.normalize())) || name;

  /** A rule may be written with either name. */
  const isIgnored = (key: string, file: RemoteFile) =>
    rules.ignores(key, file.isFolder) ||
    (localNameOf(file) !== file.name && rules.ignores(childKey(folder, file.name), file.isFolder));

  function reasonToSkip(key: string, file: RemoteFile): SkipReason | null {
    if (!isName(file.name)) return "forbidden-name";
    if ((file.isShared && !isShared) || isOwnName(file.name) || isIgnored(key, file)) return "ignored";
    if (file.isFolder && ancestorsOf(key).length >= maxFolderDepth) return "too-deep";
    if (nodes.has(key)) return "duplicate";
    return foldsCase && folded.has(key.toLowerCase()) ? "case-clash" : null;
  }

  const twins = twinsAmong(listing.files).filter(
    ({ survivor }) => reasonToSkip(childKey(folder, localNameOf(survivor)), survivor) === null,
  );
  const spares = new Set(twins.map(({ spare }) => spare));
  // The survivor takes the place of a spare that was synced.
  for (const { survivor, spare } of twins) {
    const before = knownById.get(String(spare.id));
    if (before?.name === spare.name) knownById.set(String(survivor.id), { ...before, name: survivor.name });
  }

  const keyed = listing.files
    .filter((file) => !spares.has(file))
    .map((file) => {
      const before = knownById.get(String(file.id));
      // put.io may have altered the name that we sent. While it stays so, the file keeps its key.
      const isAltered =
        before?.name === file.name && localNameOf(file) === file.name && !isStandIn(before.key, before);
      const key = isAltered ? before.key : childKey(folder, localNameOf(file));
      return { file, key, wasSynced: before?.key === key };
    });

  // The newest file of a name wins, as it does for every other computer. A folder or a spelling that we already
  // sync keeps its place, because a switch would look like a delete.
  const rank = ({ file, key, wasSynced }: (typeof keyed)[number]) =>
    (wasSynced && file.isFolder ? 2 : 0) + (known.has(key) ? 1 : 0);
  keyed.sort((a, b) => rank(b) - rank(a) || b.file.id - a.file.id);

  for (const { file, key, wasSynced } of keyed) {
    const reason = reasonToSkip(key, file);
    if (reason)
      skips.push({
        side: "remote",
        parent: folder,
        name: localNameOf(file),
        identity: String(file.id),
        reason,
      });
    else nodes.set(key, remoteNode(file));
    if (!reason && foldsCase) folded.add(key.toLowerCase());
    if (reason === "duplicate" && wasSynced) displaced.push(key);
  }
  if (!listing.isComplete) skips.push(...unreadableIn(folder, known, listing.files));
  return { nodes, skips, displaced, twins, isComplete: listing.isComplete };
}
