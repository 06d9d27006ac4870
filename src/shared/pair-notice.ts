import { baseNameOf } from "./full-path.ts";
import type { Notice } from "./notice.ts";
import type { PairStatus } from "./pair.ts";
import { conflictsToSettle, describeHeld } from "./pair-wording.ts";
import { describeProblem } from "./problem.ts";

export const pairName = ({ local }: { local: string }): string => baseNameOf(local);

function newsOf(pair: PairStatus, was: PairStatus | undefined): Notice[] {
  const name = pairName(pair);
  if (pair.problem && !was?.problem)
    return [{ title: `${name} has stopped syncing`, body: describeProblem(pair.problem) }];
  return [
    pair.held && !was?.held && { title: `${name} needs your decision`, body: describeHeld(pair.held) },
    pair.conflicts > (was?.conflicts ?? 0) && {
      title: `${name} has ${conflictsToSettle(pair.conflicts)}`,
      body: "Two versions of a file differed, and both were kept. Choose the one that you want.",
    },
  ].flatMap((notice) => notice || []);
}

/** What to tell a person about pairs that have stopped, begun to hold deletes or met a conflict, between two updates. */
export const pairNotices = (before: ReadonlyArray<PairStatus>, after: ReadonlyArray<PairStatus>): Notice[] =>
  after.flatMap((pair) => {
    const was = before.find(({ id }) => id === pair.id);
    return newsOf(pair, was).map((notice) => ({ ...notice, item: pair.id }));
  });
