import type { Effect } from "effect";
import { Context, Layer } from "effect";
import type { KeyedLock } from "../../system/keyed-lock.ts";
import { makeKeyedLock } from "../../system/keyed-lock.ts";

/** For jobs that meet at something other than their destination: a link, a part file or a folder. */
export class Turns extends Context.Service<Turns, { readonly take: KeyedLock<string> }>()("putaway/Turns") {
  static readonly layer: Layer.Layer<Turns> = Layer.sync(Turns, () => ({ take: makeKeyedLock<string>() }));
}

export const inTurn = <A, E, R>(key: string, work: Effect.Effect<A, E, R>): Effect.Effect<A, E, R | Turns> =>
  Turns.use(({ take }) => take(key, work));
