import type { PlannedStep, Preview } from "../../../shared/pair.ts";
import type { Action, Entries } from "../../ledger/sync-record.ts";
import { ancestorsOf } from "../keys.ts";
import { isAction, type Operation, sideOf } from "../planner/operation.ts";

/** Bytes by where they go: null for put.io, or the key of a drive's mount point, which is "" for the pair's own. */
export type Arriving = ReadonlyMap<string | null, number>;

/** Adds up a preview's operations, and keeps only the first few. */
interface StepTally {
  add(operations: ReadonlyArray<Operation>): void;
  readonly figures: Pick<Preview, "up" | "down" | "moves" | "deletes" | "conflicts" | "steps" | "stepCount">;
  readonly arriving: Arriving;
}

const stepOf = (action: Action): PlannedStep => ({
  action: action.type === "set-aside" ? "conflict" : action.type === "assemble" ? "download" : action.type,
  side: sideOf(action),
  path: action.key,
  to: "to" in action ? action.to : null,
  size: action.type === "upload" ? action.size : "node" in action ? action.node.size : 0,
});

export function makeStepTally(mountPoints: Entries, maxSteps: number): StepTally {
  const [up, down] = [
    { files: 0, bytes: 0 },
    { files: 0, bytes: 0 },
  ];
  const steps: PlannedStep[] = [];
  const figures = { up, down, moves: 0, deletes: 0, conflicts: 0, steps, stepCount: 0 };
  const arriving = new Map<string | null, number>();
  const driveOf = (key: string) =>
    ancestorsOf(key).findLast((folder) => mountPoints.get(folder)?.local?.isMountPoint) ?? "";

  function count(step: PlannedStep): void {
    const { action, path, size } = step;
    if (figures.stepCount++ < maxSteps) steps.push(step);
    if (action === "move" || action === "delete" || action === "conflict") figures[`${action}s`] += 1;
    if (action !== "upload" && action !== "download" && action !== "start-transfer") return;
    const amount = action === "download" ? down : up;
    amount.files += 1;
    amount.bytes += size;
    const place = action === "download" ? driveOf(path) : null;
    if (action !== "start-transfer") arriving.set(place, (arriving.get(place) ?? 0) + size);
  }

  return { figures, arriving, add: (operations) => operations.filter(isAction).map(stepOf).forEach(count) };
}
