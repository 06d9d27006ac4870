import { type Clock, Effect } from "effect";

/**
 * Milliseconds on a clock that nobody can set. Every wait and every age is measured on it. Its zero means nothing,
 * so a reading is never stored or shown.
 */
export const steadyMillisOf = (clock: Clock.Clock): number =>
  Number(clock.monotonicTimeNanosUnsafe() / 1_000_000n);

export const steadyMillis: Effect.Effect<number> = Effect.clockWith((clock) =>
  Effect.succeed(steadyMillisOf(clock)),
);

/** A place in the order of events. Unlike a time, no two are equal. */
export type Moment = number;

let latestMoment = 0;
export const thisMoment = (): Moment => ++latestMoment;
