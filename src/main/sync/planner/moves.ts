import { isAtOrBelow } from "../../../shared/remote-path.ts";
import { Side } from "../../ledger/sync-record.ts";
import { ancestorsOf, isAtOrBelowAny, isBelowAny } from "../keys.ts";
import { interimKeyOf, unrecordedInterimNames } from "./interim-names.ts";
import { type Matches, matchFiles, matchFolders } from "./move-matching.ts";
import { type Operation, opposite } from "./operation.ts";
import type { Situation } from "./situation.ts";

type Move = Operation & { readonly to: string };

export interface FileMoves {
  readonly ready: Operation[];
  /** Files that have moved to where the other side must first make room. Until it has, they are no deletes. */
  readonly waiting: ReadonlySet<string>;
  /** Files in a chain of renames that cannot go on just now. Each would otherwise pass for an edit. */
  readonly stalled: ReadonlySet<string>;
}

/** A longer chain of renames is cut with an interim name, so that it takes few stages. */
const longestChain = 8;

/** Moves that can run together: none touches a path at, above or below another's. Outer ones are preferred. */
function independent(moves: Move[]): Move[] {
  const touched = new Set<string>();
  const above = new Set<string>();
  const isFree = (key: string) => !isAtOrBelowAny(key, touched) && !above.has(key);
  return moves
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

const driveOf = (key: string, { entries }: Situation) =>
  ancestorsOf(key).findLast((folder) => entries.get(folder)?.local?.isMountPoint);

/** The moves on `side` that the other side is to follow. A rename here cannot lead to another drive, or clash in case. */
function matchesOn(side: Side, match: typeof matchFiles, situation: Situation): Matches {
  if (!situation.policy.writes[opposite(side)]) return new Map();
  const isPossible = ([key, to]: [string, string]) =>
    side === "local" ||
    !situation.open.get(key)?.local ||
    (driveOf(key, situation) === driveOf(to, situation) && !situation.caseClashAt(to, key));
  return new Map([...match(side, situation)].filter(isPossible));
}

function follow(side: Side, key: string, to: string, { open }: Situation): Move {
  const follower = opposite(side);
  const [node, replaces] = [open.get(key)?.[follower], open.get(to)?.[follower]];
  return node
    ? { type: "move", side: follower, key, to, node, ...(replaces && { replaces }) }
    : { type: "carry", key, to };
}

export const folderMoves = (situation: Situation): Operation[] =>
  independent(
    Side.literals.flatMap((side) =>
      [...matchesOn(side, matchFolders, situation)]
        .filter((keys) => keys.every((key) => situation.open.has(key)))
        .filter(([key, to]) => !isAtOrBelow(to, key) && !isBelowAny(to, situation.mismatched))
        .map(([key, to]) => follow(side, key, to, situation)),
    ),
  );

/** The files that must take an interim name: one in each circle of renames, and every few in a long chain. */
function cuts(matches: Matches, movesInto: Matches): string[] {
  const heads = [...matches].flatMap(([key, to]) => (matches.has(to) ? [] : [key]));
  const seen = new Set<string>();
  const found: string[] = [];
  for (const [index, start] of [...heads, ...matches.keys()].entries()) {
    const isCircle = index >= heads.length;
    for (let key: string | undefined = start, length = 0; key !== undefined && !seen.has(key); length++) {
      if (length % longestChain === 0 && (length > 0 || isCircle) && movesInto.has(key)) found.push(key);
      seen.add(key);
      key = movesInto.get(key);
    }
  }
  return found;
}

/** Any rearrangement of names comes apart into moves to free names, with interim names where none is free. */
export function fileMoves(situation: Situation, { lacksTrash }: { lacksTrash: boolean }): FileMoves {
  const { open, entries, mismatched } = situation;
  const waiting = new Set<string>();
  const stalled = new Set<string>();
  const unrecorded = Side.literals.flatMap((side) => unrecordedInterimNames(side, situation));
  if (unrecorded.length > 0) return { ready: unrecorded, waiting, stalled };

  const moves: Move[] = [];
  for (const side of Side.literals) {
    const matches = matchesOn(side, matchFiles, situation);
    const movesInto = new Map([...matches].map(([key, to]) => [to, key]));
    /** Adds a file, and those that wait in turn for its name. */
    function addChain(chain: Set<string>, first: string): void {
      for (
        let key: string | undefined = first;
        key !== undefined && !chain.has(key);
        key = movesInto.get(key)
      )
        chain.add(key);
    }
    for (const [key, to] of matches) if (!open.has(to) && entries.get(key)?.[side]) addChain(stalled, key);
    const inTheWay = new Set(cuts(matches, movesInto));
    for (const [key, to] of matches) {
      if (!open.has(key) || !open.has(to) || stalled.has(key)) continue;
      const [copy, occupant] = [open.get(key)?.[opposite(side)], open.get(to)?.[opposite(side)]];
      const needsRoom = isAtOrBelowAny(to, mismatched);
      // With no trash to put it in, a file is replaced only after asking, which is for the rules to do.
      const mayReplace = copy && !matches.has(to) && !(lacksTrash && side === "local");
      if (!needsRoom && (!occupant || mayReplace)) moves.push(follow(side, key, to, situation));
      else if (copy && (inTheWay.has(key) || isAtOrBelowAny(key, mismatched)))
        moves.push(follow(side, key, interimKeyOf(key, situation), situation));
      if (needsRoom) addChain(waiting, key);
    }
  }
  return { ready: independent(moves), waiting, stalled };
}
