import { Effect, type Exit, Scope } from "effect";

/**
 * As `Effect.acquireRelease`, for a release that uses no service. That one copies every service for its release, which
 * adds up where it is done for each small file.
 */
export const acquire = <A, E>(
  take: Effect.Effect<A, E>,
  release: (taken: A, exit: Exit.Exit<unknown, unknown>) => Effect.Effect<unknown>,
): Effect.Effect<A, E, Scope.Scope> =>
  Effect.flatMap(Effect.scope, (scope) =>
    Effect.uninterruptible(
      Effect.tap(take, (taken) => Scope.addFinalizerExit(scope, (exit) => release(taken, exit))),
    ),
  );
