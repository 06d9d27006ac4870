import type { Entry, Side } from "../../ledger/sync-record.ts";
import { ancestorsOf, isAtOrBelow, isAtOrBelowAny, isBelowAny, nameOf } from "../keys.ts";
import { type Content, contentKey, isUnchanged } from "./compare.ts";
import { type Operation, opposite } from "./operation.ts";
import type { Situation } from "./situation.ts";

type Move = Operation & { readonly to: string };

/** Ways to recognise a moved thing, the surest first. */
const clueKinds = ["folder", "id", "inode", "name", "bytes"] as const;

/** Each text starts with its kind, so that one index can hold them all. */
type Clues = Partial<Record<(typeof clueKinds)[number], string>>;

function cluesOf(side: Side, key: string, identity: string, content: Content): Clues {
  if (content.isFolder) return { folder: `folder ${identity}` };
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
function canFollow(entry: Entry, follower: Side, { policy }: Situation): boolean {
  return entry[follower] ? isUnchanged(entry, follower) : follower === "local" && !policy.writes.remote;
}

/** Pairs what vanished from `side` with what appeared there. */
function movesOn(side: Side, folders: boolean, situation: Situation): Move[] {
  const follower = opposite(side);
  if (!situation.policy.writes[follower]) return [];

  const vanished = new Map<string, string[]>();
  for (const [key, entry] of situation.open) {
    const { agreed } = entry;
    if (situation.restoring.has(key)) continue;
    if (entry[side] || agreed?.isFolder !== folders || !canFollow(entry, follower, situation)) continue;
    for (const clue of Object.values(cluesOf(side, key, agreed[side], agreed))) {
      const keys = vanished.get(clue);
      if (keys) keys.push(key);
      else vanished.set(clue, [key]);
    }
  }
  if (vanished.size === 0) return [];

  const appeared = [...situation.open].flatMap(([to, entry]) => {
    const node = entry[side];
    const isNew =
      node?.isFolder === folders &&
      !entry.agreed &&
      !situation.restoring.has(to) &&
      !entry[follower] &&
      !isBelowAny(to, situation.mismatched);
    return isNew ? [{ to, clues: cluesOf(side, to, node.identity, node) }] : [];
  });

  const taken = new Set<string>();
  const moves: Move[] = [];
  for (const kind of clueKinds) {
    for (const { to, clues } of appeared) {
      const clue = clues[kind];
      if (clue === undefined || taken.has(to)) continue;
      const candidates = vanished.get(clue) ?? [];
      let key = candidates.pop();
      while (key !== undefined && taken.has(key)) key = candidates.pop();
      if (key === undefined || isAtOrBelow(to, key)) continue;
      taken.add(key).add(to);
      const node = situation.open.get(key)?.[follower];
      // With no copy to move, the same bytes under another id are a new file, to be fetched.
      if (node) moves.push({ type: "move", side: follower, key, to, node });
      else if (kind === "folder" || kind === "id") moves.push({ type: "carry", key, to });
    }
  }
  return moves;
}

/** Moves that can run together: none touches a path at, above or below another's. Outer ones are preferred. */
export function findMoves(situation: Situation, kind: "folders" | "files"): Operation[] {
  const touched = new Set<string>();
  const above = new Set<string>();
  const isFree = (key: string) => !isAtOrBelowAny(key, touched) && !above.has(key);

  return [
    ...movesOn("local", kind === "folders", situation),
    ...movesOn("remote", kind === "folders", situation),
  ]
    .sort((a, b) => a.to.length - b.to.length)
    .filter(({ key, to }) => {
      if (!isFree(key) || !isFree(to)) return false;
      for (const path of [key, to]) {
        touched.add(path);
        for (const ancestor of ancestorsOf(path)) above.add(ancestor);
      }
      return true;
    });
}
