import { hasBirthTime } from "../../disk/identity.ts";
import type { Entries, Entry, Side } from "../../ledger/sync-record.ts";
import { ancestorsOf, nameOf } from "../keys.ts";
import { type Content, contentKey, isUnchanged, sameContent } from "./compare.ts";
import { opposite } from "./operation.ts";
import { mayBeAnotherFile } from "./sight.ts";
import type { Situation } from "./situation.ts";

/** Where each agreed file or folder that has left its key on one side is now. */
export type Matches = Map<string, string>;

/** Ways to recognise a moved file, the surest first. */
const clueKinds = ["id", "inode", "name", "bytes"] as const;

/** Each text starts with its kind, so that one index can hold them all. */
type Clues = Partial<Record<(typeof clueKinds)[number], string>>;

function cluesOf(side: Side, key: string, identity: string, content: Content): Clues {
  const byId = side === "remote" ? { id: `id ${identity}` } : {};
  if (content.crc32 === null) return byId;
  // An inode can be reused, so a local file must always prove itself by its content.
  const bytes = contentKey(content);
  return {
    ...byId,
    inode: `inode ${identity} ${bytes}`,
    name: `name ${bytes} ${nameOf(key)}`,
    bytes: `bytes ${bytes}`,
  };
}

/** Whether the other side can follow: a file only if no one has edited it there. */
function canFollow(entry: Entry, side: Side, { policy }: Situation): boolean {
  const follower = opposite(side);
  return entry[follower]
    ? isUnchanged(entry, follower)
    : !entry[side] && follower === "local" && !policy.writes.remote;
}

/** Whether the key holds something on this side that was not agreed there, and the other side has nothing else to say. */
function hasArrived(entry: Entry, side: Side): boolean {
  const { agreed } = entry;
  const node = entry[side];
  if (!node || (side === "local" && mayBeAnotherFile(entry))) return false;
  const isNew = !agreed || sameContent(node, agreed) === false;
  return isNew && (!entry[opposite(side)] || isUnchanged(entry, opposite(side)));
}

const movable = ({ inSight, restoring }: Situation): Entries =>
  restoring.size === 0 ? inSight : new Map([...inSight].filter(([key]) => !restoring.has(key)));

/** Whether most of the files that were agreed in one folder are now in the other, by name and content. */
function holdsFilesOf(
  to: string,
  from: string,
  files: ReadonlyArray<string>,
  { entries }: Situation,
): boolean {
  const found = files.filter((key) => {
    const [was, is] = [entries.get(key)?.agreed, entries.get(to + key.slice(from.length))?.local];
    return was && is && sameContent(was, is);
  });
  return found.length > files.length / 2;
}

export function matchFolders(side: Side, situation: Situation): Matches {
  const entries = movable(situation);
  const vanished = new Map<string, string>();
  for (const [key, entry] of entries)
    if (entry.agreed?.isFolder && !entry[side]?.isFolder && canFollow(entry, side, situation))
      vanished.set(entry.agreed[side], key);

  const matches: Matches = new Map();
  /** Folders that have nothing but an inode in common, which the disk may well have reused. */
  const doubtful = new Map<string, string[]>();
  for (const [to, entry] of vanished.size > 0 ? entries : []) {
    const node = entry[side];
    const from =
      node?.isFolder && !entry.agreed && hasArrived(entry, side) ? vanished.get(node.identity) : undefined;
    if (from === undefined || !node) continue;
    matches.set(from, to);
    if (side === "local" && !hasBirthTime(node.identity)) doubtful.set(from, []);
  }

  for (const [key, { agreed }] of doubtful.size > 0 ? situation.entries : [])
    if (agreed?.isFolder === false) for (const folder of ancestorsOf(key)) doubtful.get(folder)?.push(key);
  return new Map(
    [...matches].filter(([from, to]) => {
      const files = doubtful.get(from);
      return !files || holdsFilesOf(to, from, files, situation);
    }),
  );
}

/**
 * A file that has vanished is known again by any clue. One whose name holds something else is known by its
 * identity alone, as it may simply have been edited, unless what it holds was itself moved there.
 */
export function matchFiles(side: Side, situation: Situation): Matches {
  const entries = movable(situation);
  const departed = new Map<string, string[]>();
  const replaced = new Set<string>();

  function offer(key: string, kinds: ReadonlyArray<keyof Clues>): void {
    const agreed = situation.entries.get(key)?.agreed;
    const clues = agreed ? cluesOf(side, key, agreed[side], agreed) : {};
    for (const clue of kinds.flatMap((kind) => clues[kind] ?? [])) {
      const keys = departed.get(clue);
      if (keys) keys.push(key);
      else departed.set(clue, [key]);
    }
  }

  for (const [key, entry] of entries) {
    if (entry.agreed?.isFolder !== false || !canFollow(entry, side, situation)) continue;
    if (!entry[side]) offer(key, clueKinds);
    else if (hasArrived(entry, side) && replaced.add(key)) offer(key, ["id", "inode"]);
  }

  const matches: Matches = new Map();
  const arrived = new Map<string, Clues>();
  for (const [to, entry] of departed.size > 0 ? entries : []) {
    const node = entry[side];
    if (node?.isFolder === false && hasArrived(entry, side))
      arrived.set(to, cluesOf(side, to, node.identity, node));
  }

  for (let mayFindMore = true; mayFindMore; ) {
    mayFindMore = false;
    for (const kind of clueKinds) {
      for (const [to, clues] of arrived) {
        const candidates = departed.get(clues[kind] ?? "") ?? [];
        let key = candidates.pop();
        while (key !== undefined && (matches.has(key) || key === to)) key = candidates.pop();
        if (key === undefined) continue;
        // With no copy to move, the same bytes under another id are a new file, to be fetched.
        if (!situation.entries.get(key)?.[opposite(side)] && kind !== "id") continue;
        matches.set(key, to);
        arrived.delete(to);
        if (!replaced.delete(to) || matches.has(to)) continue;
        offer(to, ["name", "bytes"]);
        mayFindMore = true;
      }
    }
  }
  return matches;
}
