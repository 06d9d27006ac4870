import { ancestorsOf, isBelowAny } from "../keys.ts";
import { contentKey, isUnchanged } from "./compare.ts";
import { type Guards, type Holding, holdingOf } from "./guards.ts";
import { fileMoves, folderMoves } from "./moves.ts";
import type { Operation } from "./operation.ts";
import { type Remark, ruleOn } from "./rules.ts";
import { type PlanInput, type Situation, situationOf } from "./situation.ts";
import { withStaging } from "./staging.ts";
import { torrentOperations } from "./torrent-rules.ts";

/** Operations that may run in any order, or all at once. */
export interface Stage {
  readonly operations: ReadonlyArray<Operation>;
  readonly holding: Holding | null;
  readonly remarks: ReadonlyArray<Remark>;
  /** Deletes were put off because things are still vanishing. */
  readonly isDeferring: boolean;
}

const nothingToTell = { holding: null, remarks: [], isDeferring: false };
const only = (operations: ReadonlyArray<Operation>): Stage => ({ operations, ...nothingToTell });

function rulingsOf(situation: Situation): { operations: Operation[]; remarks: Remark[] } {
  const operations: Operation[] = [];
  const remarks = situation.missingDrives.map(
    (key): Remark => ({ type: "remark", key, reason: "drive-missing" }),
  );
  const clashes = new Set<string>();
  for (const [key, entry] of situation.open) {
    const ruling = ruleOn(key, entry, situation);
    const arrivesHere =
      ruling?.type === "download" || (ruling?.type === "make-folder" && ruling.side === "local");
    const clash = arrivesHere ? situation.caseClashAt(key) : undefined;
    if (clash !== undefined) clashes.add(clash);
    else if (ruling?.type === "remark") remarks.push(ruling);
    else if (ruling) operations.push(ruling);
  }
  for (const key of clashes) remarks.push({ type: "remark", key, reason: "case-clash" });
  return { operations, remarks };
}

/**
 * Where something stood before a move that was made and never recorded, once it is agreed at its new place. That is
 * forgotten at once, or a move back would read as a delete under each name, and both copies would go.
 */
function formerNames(agreements: Operation[], { open }: Situation): Operation[] {
  const newKeys = new Set(agreements.map(({ key }) => key));
  const nodes = agreements.flatMap(({ key }) => open.get(key)?.remote ?? []);
  const identities = new Set(nodes.map(({ identity }) => identity));
  // A file may have been saved again on put.io, under another id.
  const contents = new Set(nodes.filter(({ isFolder }) => !isFolder).map(contentKey));
  // A transfer or a listing that lags agrees it at both places, and the move may be back before the next plan.
  const missingHere = new Set<string>();
  for (const entry of open.values()) {
    const { remote, agreed } = entry;
    if (remote && agreed?.remote === remote.identity && !isUnchanged(entry, "local"))
      missingHere.add(remote.identity);
  }
  return [...open].flatMap(([key, entry]): Operation[] => {
    const { agreed } = entry;
    if (!agreed || newKeys.has(key)) return [];
    const isAgreedAnew = identities.has(agreed.remote) || contents.has(contentKey(agreed));
    const hasLeft = isAgreedAnew && !isUnchanged(entry, "local") && !isUnchanged(entry, "remote");
    return hasLeft || (!entry.remote && missingHere.has(agreed.remote)) ? [{ type: "forget", key }] : [];
  });
}

/** Files that are agreed at a path where a job is at work. A listing may show one elsewhere, and the job replace it. */
function remoteIdsInUse({ inSight, untouchable }: Situation): Set<string | undefined> {
  return new Set([...untouchable].flatMap((key) => inSight.get(key)?.agreed?.remote ?? []));
}

/**
 * The planner: what to do next, as a pure function of the three trees. The order is what went out of sight, agreements, folder moves,
 * file moves, deletes, conflict renames, then transfers. It is asked again once a stage has run.
 */
export function nextStage(input: PlanInput, guards: Guards): Stage {
  const situation = situationOf(input);
  if (input.policy.startsTransfers) return only(torrentOperations(situation, guards));

  // Before all else, since the next scan may show these paths again.
  if (situation.lostSight.length > 0) return only(situation.lostSight);

  const { operations: rulings, remarks } = rulingsOf(situation);
  const inUse = remoteIdsInUse(situation);
  const agreements = rulings.filter(
    ({ type, key }) => type === "agree" && !inUse.has(situation.open.get(key)?.remote?.identity),
  );
  const corrections = [...formerNames(agreements, situation), ...agreements];
  if (corrections.length > 0) return only(corrections);
  const movedFolders = folderMoves(situation);
  if (movedFolders.length > 0) return only(movedFolders);
  const movedFiles = fileMoves(situation, guards);
  if (movedFiles.ready.length > 0) return only(movedFiles.ready);

  const operations = rulings.filter(({ key }) => !movedFiles.stalled.has(key));
  const ofType = (...types: Operation["type"][]) => operations.filter(({ type }) => types.includes(type));

  // Counted only now, so that what was moved is not among the deletes.
  const holding = holdingOf(operations, situation, guards);
  const held = new Set<Operation>(holding?.actions);
  const removals = ofType("delete", "forget");
  const aboveDeletes = new Set(ofType("delete").flatMap(({ key }) => ancestorsOf(key)));

  const isDeferring = guards.isVanishing && removals.length > 0;
  const awaitsRoom = (key: string) => isDeferring && movedFiles.waiting.has(key);

  const candidates = [
    guards.isVanishing ? [] : removals.filter(({ key }) => !movedFiles.waiting.has(key)),
    ofType("set-aside").filter(({ key }) => !aboveDeletes.has(key) && !awaitsRoom(key)),
    // No room could be made for them after all.
    guards.isVanishing ? [] : removals,
    // Nothing can be put below a path until both sides have a folder there.
    withStaging(
      [...ofType("make-folder"), ...ofType("upload", "download")].filter(
        ({ key }) => !isBelowAny(key, situation.mismatched) && !awaitsRoom(key),
      ),
      remarks,
      situation,
    ),
  ];
  const allowed = candidates.map((stage) => stage.filter((operation) => !held.has(operation)));
  return { operations: allowed.find((stage) => stage.length > 0) ?? [], holding, remarks, isDeferring };
}
