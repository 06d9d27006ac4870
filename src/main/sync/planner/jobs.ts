import type { JobId } from "../../../shared/ids.ts";
import { isAtOrBelow } from "../../../shared/remote-path.ts";
import { type OpenJob, signatureOf } from "../../ledger/sync-jobs.ts";
import type { Action, Entries } from "../../ledger/sync-record.ts";
import { isAtOrBelowAny, isBelowAny } from "../keys.ts";
import type { Guards } from "./guards.ts";
import { isAction, isStructural, keysOf } from "./operation.ts";
import type { PlanInput } from "./situation.ts";
import { nextStage, type Stage } from "./stage.ts";

/** An open job as the trees stand now. For a begun upload, `key` is where its copy will land. */
export interface LocatedJob
  extends Pick<OpenJob, "id" | "type" | "state" | "key" | "to" | "signature" | "hasCheckpoint" | "isMidway"> {
  /** Where the file of a begun upload is, if it is in the pair and has kept its size. */
  readonly fileKey: string | null;
  /** Where the remote tree has, or would have, what that upload has left on put.io. It may be damaged or gone. */
  readonly copyKey: string | null;
}

export interface JobPlanInput extends PlanInput {
  readonly jobs: ReadonlyArray<LocatedJob>;
  /** Files that could not be hashed. They are left alone, and keep the transfers that they have. */
  readonly unhashed: ReadonlySet<string>;
}

/** A stage, and what makes the pair's jobs match it. */
export interface JobPlan {
  readonly stage: Stage;
  readonly withdraw: ReadonlyArray<LocatedJob>;
  readonly queue: ReadonlyArray<Action>;
  /** The stage is of moves, conflict renames or deletes, and the next waits for them. */
  readonly isReshaping: boolean;
}

export const isRunning = ({ state }: Pick<OpenJob, "state">): boolean =>
  state === "connecting" || state === "sending" || state === "verifying";

const isTransfer = ({ type }: LocatedJob) => type !== "move" && type !== "set-aside" && type !== "delete";

/** Its own half-done work may show in the trees, so only the job itself can judge its paths. */
export const isInFlight = (job: Pick<OpenJob, "state" | "hasCheckpoint">): boolean =>
  isRunning(job) || job.hasCheckpoint;

/** Both ends of a move, since its target alone would read as a new file. Likewise for an upload's file and copy. */
export const pathsOf = ({ key, to, fileKey, copyKey }: LocatedJob): string[] =>
  [key, to, fileKey, copyKey].filter((path) => path !== null);

/**
 * Jobs to withdraw before anything is planned: those that a plan cancelled and that are cleaned up, and uploads
 * whose file is gone. One that put.io may have whole by now, or is about to, is left to run to its end.
 */
export const spentJobs = (
  jobs: ReadonlyArray<LocatedJob>,
  entries: Entries,
  withdrawn: ReadonlySet<JobId>,
): LocatedJob[] =>
  jobs.filter((job) => {
    if (job.state === "cancelled") return withdrawn.has(job.id) && !job.hasCheckpoint;
    const hasFile = job.fileKey !== null || entries.get(job.key)?.local?.isFolder === false;
    return job.type === "upload" && !hasFile && (isRunning(job) ? job.isMidway : job.hasCheckpoint);
  });

/**
 * The first stage that can make progress, and the signatures of its actions and of those passed over on the way. A
 * move or delete that keeps failing holds up only its own paths, and the conflict name of a folder above them.
 */
function firstLiveStage({ jobs, unhashed, ...input }: JobPlanInput, guards: Guards) {
  const states = new Map(jobs.map(({ signature, state }) => [signature, state]));
  const inFlight = jobs.filter(isInFlight);
  const landings = inFlight.filter(({ key, fileKey }) => fileKey !== null && fileKey !== key);
  const untouchable = new Set([...input.untouchable, ...unhashed, ...inFlight.flatMap(pathsOf)]);
  const wanted = new Set<string>();
  const leaving = inFlight.filter((job) => !isTransfer(job)).map(({ key }) => key);
  /** Whether the action must wait for something inside its folder. */
  const isTooEarly = ({ type, key }: Action) =>
    // An upload ends in the folder where it began, so that stays until the file has been moved out of it.
    (type === "delete" && landings.some((landing) => isAtOrBelow(landing.key, key))) ||
    // What is about to be moved or deleted would go along, and then count as new.
    (type === "set-aside" && leaving.some((path) => isAtOrBelow(path, key)));
  for (;;) {
    const stage = nextStage({ ...input, untouchable }, guards);
    const actions = stage.operations.filter(isAction);
    let passedOver = actions.filter(isTooEarly);
    if (passedOver.length === 0) {
      const signatures = actions.map(signatureOf);
      for (const signature of signatures) wanted.add(signature);
      const isStuck =
        actions.length === stage.operations.length &&
        actions.some(isStructural) &&
        signatures.every((signature) => (states.get(signature) ?? "queued") !== "queued");
      const queue = actions.filter((_, index) => !states.has(signatures[index] ?? ""));
      if (!isStuck) return { stage, wanted, queue };
      passedOver = actions;
      for (const { key } of actions) leaving.push(key);
    }
    for (const key of passedOver.flatMap(keysOf)) untouchable.add(key);
  }
}

/** Gives a test for the transfers that these moves and deletes would pull the ground from under. */
function inTheWayOf(actions: ReadonlyArray<Action>): (job: LocatedJob) => boolean {
  const reshaped = new Set(actions.flatMap(keysOf));
  const moves = actions.filter((action) => action.type === "move");
  const movedHere = new Set(moves.flatMap(({ side, key }) => (side === "local" ? [key] : [])));
  const unmoved = new Set(
    actions.flatMap((action) =>
      action.type === "move" && action.node.isFolder ? [action.to] : keysOf(action),
    ),
  );
  return (job) => {
    // put.io knows an upload's folder by its id, so one whose file is at hand goes along with a move of that folder.
    const goesAlong =
      job.fileKey !== null && isBelowAny(job.key, reshaped) && !isAtOrBelowAny(job.key, unmoved);
    // An interrupted upload outlasts a move here, which may yet fail. It can then still account for its copy.
    const outlasts = !isRunning(job) && job.hasCheckpoint && isAtOrBelowAny(job.key, movedHere);
    return isAtOrBelowAny(job.key, reshaped) && !goesAlong && !outlasts;
  };
}

/**
 * Which jobs to queue and which to withdraw, as a pure function of the trees and the open jobs. A stage that only
 * changes the agreed tree leaves all jobs as they are.
 */
export function planJobs(input: JobPlanInput, guards: Guards): JobPlan {
  const { stage, wanted, queue } = firstLiveStage(input, guards);
  if (!stage.operations.every(isAction)) return { stage, withdraw: [], queue: [], isReshaping: false };
  const isReshaping = stage.operations.some(isStructural);
  const isInTheWay = inTheWayOf(isReshaping ? stage.operations : []);
  // Transfers are not planned while the trees change shape, so then only those in the way are withdrawn.
  const isUnwanted = (job: LocatedJob) =>
    isReshaping && isTransfer(job)
      ? isInTheWay(job)
      : !isInFlight(job) && !wanted.has(job.signature) && !(isTransfer(job) && input.unhashed.has(job.key));
  return { stage, withdraw: input.jobs.filter(isUnwanted), queue, isReshaping };
}
