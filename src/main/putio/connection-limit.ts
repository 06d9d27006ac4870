import { type Clock, Effect, Semaphore } from "effect";
import { steadyMillisOf } from "../system/steady-time.ts";

/** How many downloads the server takes at once, as far as its refusals have shown. Others wait their turn. */
interface ConnectionLimit {
  use<A, E>(request: Effect.Effect<A, E>): Effect.Effect<A, E>;
  /** After a refusal: allows no more than are open now. False if none is, so that the refusal had another cause. */
  readonly narrow: Effect.Effect<boolean>;
  readonly lift: Effect.Effect<void>;
}

/** More than anyone may ask for. */
const unlimited = 1024;
/** After this long without a refusal, one more is tried. */
const widenMillis = 10_000;

export function makeConnectionLimit(clock: Clock.Clock): ConnectionLimit {
  const slots = Semaphore.makeUnsafe(unlimited);
  let [most, open, resizedAt] = [unlimited, 0, 0];
  const resize = (count: number) => {
    [most, resizedAt] = [count, steadyMillisOf(clock)];
    return slots.resize(most);
  };
  const widenIfDue = Effect.suspend(() => {
    const steps = Math.floor((steadyMillisOf(clock) - resizedAt) / widenMillis);
    return most < unlimited && steps > 0 ? resize(Math.min(unlimited, most + steps)) : Effect.void;
  });

  return {
    use: (request) =>
      Effect.andThen(
        widenIfDue,
        slots.withPermit(
          Effect.acquireUseRelease(
            Effect.sync(() => open++),
            () => request,
            () => Effect.sync(() => open--),
          ),
        ),
      ),
    narrow: Effect.suspend(() =>
      open > 0 ? Effect.as(resize(Math.min(most, open)), true) : Effect.succeed(false),
    ),
    lift: Effect.suspend(() => resize(unlimited)),
  };
}
