import { groupBy } from "../../../shared/group-by.ts";
import type { BatchId } from "../../../shared/ids.ts";
import type { Lane } from "../../ledger/job-queries.ts";

/**
 * Shares the pool among the pairs, and within a pair between its newest lane, which is what just changed, and its
 * oldest, which is the backlog. Whichever has fewer jobs running goes next, and then whichever has waited longer.
 */
export interface LaneOrder {
  /** Takes the lanes that have jobs queued, highest priority first. Gives them in the order in which to try them. */
  sort(lanes: ReadonlyArray<Lane>): Lane[];
  /** Call what it gives when the job ends. */
  started(lane: Lane): () => void;
}

interface Turns {
  lastStart: number;
  /** Otherwise a steady flow of changes, each in a lane of its own, would always be first. */
  owesBacklog: boolean;
  /** The priority of its oldest lane of transfers. */
  backlog: number;
  /** The priority of each running job. */
  readonly running: number[];
}

export function makeLaneOrder(): LaneOrder {
  const byPair = new Map<BatchId, Turns>();
  let starts = 0;

  function turnsOf(batch: BatchId): Turns {
    const turns = byPair.get(batch) ?? { lastStart: 0, owesBacklog: false, backlog: 0, running: [] };
    byPair.set(batch, turns);
    return turns;
  }

  function withinPair(lanes: ReadonlyArray<Lane>, turns: Turns): Lane[] {
    const [newest, ...older] = lanes.filter(({ isReshaping }) => !isReshaping);
    const backlog = older.pop();
    turns.backlog = (backlog ?? newest)?.priority ?? 0;
    const ofBacklog = turns.running.filter((priority) => priority <= turns.backlog).length;
    const lead = turns.running.length - 2 * ofBacklog;
    const isBacklogsTurn = lead === 0 ? turns.owesBacklog : lead > 0;
    const ends = isBacklogsTurn ? [backlog, newest] : [newest, backlog];
    // The pair plans nothing more until it has changed shape.
    return [
      ...lanes.filter(({ isReshaping }) => isReshaping),
      ...ends.filter((lane) => lane !== undefined),
      ...older,
    ];
  }

  return {
    sort: (lanes) =>
      [...groupBy(lanes, ({ batchId }) => batchId)]
        .map(([batch, own]) => ({ own, turns: turnsOf(batch) }))
        .sort(
          (a, b) => a.turns.running.length - b.turns.running.length || a.turns.lastStart - b.turns.lastStart,
        )
        .flatMap(({ own, turns }) => withinPair(own, turns)),
    started: ({ batchId, priority }) => {
      const turns = turnsOf(batchId);
      [turns.lastStart, turns.owesBacklog] = [++starts, priority > turns.backlog];
      turns.running.push(priority);
      return () => void turns.running.splice(turns.running.indexOf(priority), 1);
    },
  };
}
