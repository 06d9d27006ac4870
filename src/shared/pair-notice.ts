import type { Notice } from "./notice.ts";
import type { PairStatus } from "./pair.ts";
import { describeHeld } from "./pair-wording.ts";
import { describeProblem } from "./problem.ts";

/** The last part of the local path, on any system. */
export const pairName = ({ local }: { local: string }): string =>
  local.split(local.startsWith("/") ? "/" : /[\\/]/).findLast(Boolean) ?? local;

/** What to tell a person about pairs that have stopped, or begun to hold deletes, between two updates. */
export const pairNotices = (before: ReadonlyArray<PairStatus>, after: ReadonlyArray<PairStatus>): Notice[] =>
  after.flatMap((pair) => {
    const was = before.find(({ id }) => id === pair.id);
    if (pair.problem && !was?.problem)
      return { title: `${pairName(pair)} has stopped syncing`, body: describeProblem(pair.problem) };
    if (pair.held && !was?.held)
      return { title: `${pairName(pair)} needs your decision`, body: describeHeld(pair.held) };
    return [];
  });
