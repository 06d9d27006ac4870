import { Effect, Semaphore } from "effect";

type Holding = <A, E, R>(work: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>;

/** Held to read a folder into a pair's trees, or to change them after an action, so that neither undoes the other. */
export interface TreeLock {
  readonly exclusive: Holding;
  /** For work on one path that changes no folder, so that several can wait for the disk together. */
  readonly shared: Holding;
}

const mostSharers = 16;

export function makeTreeLock(): TreeLock {
  const places = Semaphore.makeUnsafe(mostSharers);
  // Whoever waits to be alone holds the door, or a stream of sharers could keep them out for ever.
  const door = Semaphore.makeUnsafe(1);
  return {
    exclusive: (work) => door.withPermit(places.withPermits(mostSharers)(work)),
    shared: (work) => Effect.andThen(door.withPermit(Effect.void), places.withPermit(work)),
  };
}
