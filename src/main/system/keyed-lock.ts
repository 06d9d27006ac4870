import { Effect, Semaphore } from "effect";

export type KeyedLock<K> = <A, E, R>(key: K, work: Effect.Effect<A, E, R>) => Effect.Effect<A, E, R>;

/** Work under one key takes turns; work under different keys does not wait. */
export function makeKeyedLock<K>(): KeyedLock<K> {
  const locks = new Map<K, { readonly permit: Semaphore.Semaphore; users: number }>();
  return (key, work) =>
    Effect.acquireUseRelease(
      Effect.sync(() => {
        const lock = locks.get(key) ?? { permit: Semaphore.makeUnsafe(1), users: 0 };
        lock.users += 1;
        locks.set(key, lock);
        return lock;
      }),
      (lock) => lock.permit.withPermit(work),
      (lock) => Effect.sync(() => --lock.users === 0 && locks.delete(key)),
    );
}
