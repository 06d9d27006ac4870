import { Effect } from "effect";
import { problem, type Refusal } from "../../shared/problem.ts";
import { refuseOnError } from "../engine/refuse.ts";
import type { RemoteServices } from "../engine/services.ts";
import { experiments } from "./experiments.ts";
import { checking, type Finding, failed, promptly, warning } from "./finding.ts";
import { makeScratch } from "./scratch.ts";
import { steps, type Trial } from "./steps.ts";
import { type Alternative, type Point, type See, unknowns } from "./unknowns.ts";

export interface Observation {
  readonly unknown: number;
  readonly title: string;
  readonly saw: Readonly<Record<string, Alternative>>;
  /** Points that this account, or a failure, gave no chance to see. */
  readonly notSeen: ReadonlyArray<string>;
  readonly notTried: string | null;
}

const outOfTime = problem(
  "slow",
  "Time ran out before everything was tried.",
  "Run it again on a faster connection.",
);

/** Tries the real account, inside one folder that it makes and removes. */
export const tryLive = Effect.fnUntraced(function* (
  tell: (finding: Finding) => void,
): Effect.fn.Return<ReadonlyArray<Observation>, Refusal, RemoteServices> {
  const seen = new Map<Point, Alternative>();
  const see: See = (point, alternative) => void seen.set(point, alternative);

  const tryAll = Effect.gen(function* () {
    const scratch = yield* makeScratch(tell);
    const attempt = (name: string, trial: Trial) =>
      checking(
        name,
        Effect.as(
          promptly(Effect.flatMap(scratch.folder(name), (folder) => trial(scratch, folder, see))),
          "works",
        ),
      );
    for (const [name, trial] of Object.entries(steps)) tell(yield* attempt(name, trial));
    for (const [name, trial] of Object.entries(experiments)) {
      const finding = yield* attempt(name, trial);
      if (finding.result !== "ok") tell(warning(name, finding.problem));
    }
  });
  yield* tryAll.pipe(
    Effect.timeoutOrElse({
      duration: "55 seconds",
      orElse: () => Effect.sync(() => tell(failed("live", outOfTime))),
    }),
    Effect.scoped,
    refuseOnError,
  );

  return unknowns.map(({ title, points, left }, index) => ({
    unknown: index + 1,
    title,
    saw: Object.fromEntries([...seen].filter(([point]) => points.some((own) => own === point))),
    notSeen: points.filter((point) => !seen.has(point)),
    notTried: left,
  }));
});
