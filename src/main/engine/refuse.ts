import { Cause, Effect, Option } from "effect";
import { Refusal } from "../../shared/problem.ts";
import { reportUnexpected } from "../system/unexpected.ts";
import { type JobError, localizeJobError } from "../transfers/errors.ts";

/** Localizes whatever went wrong, so that only a `Refusal` leaves the engine. */
export const refuseOnError = <A, R>(
  work: Effect.Effect<A, JobError | Refusal, R>,
): Effect.Effect<A, Refusal, R> =>
  Effect.catchCause(work, (cause) => {
    if (Cause.hasInterruptsOnly(cause)) return Effect.interrupt;
    const error = Option.getOrUndefined(Cause.findErrorOption(cause));
    if (error instanceof Refusal) return error;
    const localized = error ? Effect.succeed(localizeJobError(error)) : reportUnexpected(cause);
    return Effect.flatMap(localized, (problem) => new Refusal({ problem }));
  });
