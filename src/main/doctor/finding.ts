import { Effect } from "effect";
import type { Problem, Refusal } from "../../shared/problem.ts";
import { refuseOnError } from "../engine/refuse.ts";
import { NetworkError } from "../putio/errors.ts";
import type { JobError } from "../transfers/errors.ts";

/** The outcome of one check. A warning has a next step too, but nothing is broken. */
export type Finding = { readonly check: string } & (
  | { readonly result: "ok"; readonly detail: string }
  | { readonly result: "warning" | "failed"; readonly problem: Problem }
);

export const ok = (check: string, detail: string): Finding => ({ check, result: "ok", detail });
export const warning = (check: string, problem: Problem): Finding => ({ check, result: "warning", problem });
export const failed = (check: string, problem: Problem): Finding => ({ check, result: "failed", problem });

/** For a problem whose own message does not say which folder or host it is about. */
export const failedAt = (check: string, place: string, problem: Problem): Finding =>
  failed(check, { ...problem, message: `${place}: ${problem.message}` });

/** Passes with the text that `work` gives, and fails with whatever goes wrong in it. */
export const checking = <R>(
  check: string,
  work: Effect.Effect<string, JobError | Refusal, R>,
): Effect.Effect<Finding, never, R> =>
  Effect.match(refuseOnError(work), {
    onSuccess: (detail) => ok(check, detail),
    onFailure: ({ problem }) => failed(check, problem),
  });

/** A person is waiting, so silence is reported sooner than in a transfer. */
export const promptly = <A, E, R>(work: Effect.Effect<A, E, R>): Effect.Effect<A, E | NetworkError, R> =>
  Effect.timeoutOrElse(Effect.interruptible(work), {
    duration: "10 seconds",
    orElse: () => Effect.fail(new NetworkError({ code: "SILENCE" })),
  });
