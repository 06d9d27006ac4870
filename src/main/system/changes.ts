import { Context, Effect, Latch, Layer, type Scope } from "effect";
import { type Moment, thisMoment } from "./steady-time.ts";

/**
 * One pulse for "something in the engine changed". It carries no data: each loop wakes, reads the state
 * that it cares about and acts on that, so a missed or doubled pulse cannot leave it wrong.
 */
export class Changes extends Context.Service<
  Changes,
  {
    notify(): void;
    /** A person has sent something, retried, signed in or woken the computer, and expects a fresh look. */
    personAsked(): void;
    personAskedAt(): Moment;
    /** Gives a wait that returns at once if there was a pulse since it last returned. */
    readonly subscribe: Effect.Effect<Effect.Effect<void>, never, Scope.Scope>;
  }
>()("putaway/Changes") {
  static readonly layer: Layer.Layer<Changes> = Layer.sync(Changes, () => {
    const latches = new Set<Latch.Latch>();
    const register = Effect.sync(() => {
      const latch = Latch.makeUnsafe();
      latches.add(latch);
      return latch;
    });
    let isPending = false;
    let personAskedAt = 0;
    const pulse = () => {
      isPending = false;
      for (const latch of latches) latch.openUnsafe();
    };
    return {
      // Opening a latch runs its loop there and then. Put off, that happens once a turn and never mid-change.
      notify: () => {
        if (!isPending) setImmediate(pulse);
        isPending = true;
      },
      personAsked: () => {
        personAskedAt = thisMoment();
      },
      personAskedAt: () => personAskedAt,
      subscribe: Effect.acquireRelease(register, (latch) => Effect.sync(() => latches.delete(latch))).pipe(
        Effect.map((latch) => Effect.asVoid(Effect.andThen(latch.await, latch.close))),
      ),
    };
  });
}
