import { Effect } from "effect";
import { groupBy } from "../../../shared/group-by.ts";
import type { PlannedStep, Shortfall } from "../../../shared/pair.ts";
import { spaceAt } from "../../disk/calls.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { Session } from "../../putio/session.ts";
import { ancestorsOf } from "../keys.ts";
import { localPathOf } from "../scan/local-paths.ts";
import type { PairView } from "./active-pair.ts";

/** Where these steps need more room than there is. What they replace frees none: it goes to a trash, or is kept. */
export const shortfallsOf = Effect.fnUntraced(function* (
  view: PairView,
  steps: ReadonlyArray<PlannedStep>,
): Effect.fn.Return<Shortfall[], LedgerError, Session> {
  const shortfalls: Shortfall[] = [];
  function weigh(arrivals: ReadonlyArray<PlannedStep>, path: string | null, free: number | undefined): void {
    const needed = arrivals.reduce((sum, { size }) => sum + size, 0);
    if (free !== undefined && needed > Math.max(0, free))
      shortfalls.push({ side: path === null ? "remote" : "local", path, needed, free: Math.max(0, free) });
  }

  const uploads = steps.filter(({ action }) => action === "upload");
  if (uploads.length > 0) {
    const session = yield* Session;
    weigh(uploads, null, (yield* Effect.orElseSucceed(session.refresh, session.account))?.disk?.available);
  }
  const mounted = yield* view.trees.mountPoints;
  const driveOf = ({ path }: PlannedStep) =>
    ancestorsOf(path).findLast((folder) => mounted.get(folder)?.local?.isMountPoint) ?? "";
  const downloads = steps.filter(({ action }) => action === "download");
  for (const [drive, arrivals] of groupBy(downloads, driveOf)) {
    const path = yield* localPathOf(view, drive);
    weigh(arrivals, path, (yield* spaceAt(path))?.free);
  }
  return shortfalls;
});
