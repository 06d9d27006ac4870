import { Clock, Context, Effect, Layer, type Scope } from "effect";
import { Changes } from "../../system/changes.ts";
import { steadyMillisOf } from "../../system/steady-time.ts";
import { Meter } from "./meter.ts";
import { Tuning } from "./tuning.ts";
import { adapt, fullWidth, keptFree, windowMillis } from "./width.ts";

/** Counts the transfer streams in use, and decides how many there should be. */
export class Streams extends Context.Service<
  Streams,
  {
    busy(): number;
    /** At most the setting, and fewer while more bring no more speed. */
    limit(): number;
    /** One for a job. Call what it gives once the job is done with the line; a second call does nothing. */
    take(): () => void;
    /** How many jobs have started so far. */
    taken(): number;
    /** More for one large file, out of those that are idle. All such loans together stay within half the pool. */
    borrow(wanted: number, limit: number | null): Effect.Effect<number, never, Scope.Scope>;
    /** Called after each filling of the pool. */
    measure(): void;
  }
>()("putaway/Streams") {
  static readonly layer: Layer.Layer<Streams, never, Tuning | Meter | Changes> = Layer.effect(
    Streams,
    Effect.suspend(makeStreams),
  );
}

function makeStreams() {
  return Effect.gen(function* () {
    const tuning = yield* Tuning;
    const meter = yield* Meter;
    const changes = yield* Changes;
    const clock = yield* Clock.Clock;

    let busy = 0;
    let taken = 0;
    let lent = 0;
    let ceiling = tuning.concurrency();
    let width = fullWidth(ceiling);
    let window: { readonly at: number; readonly moved: number } | null = null;

    function limit(): number {
      if (ceiling !== tuning.concurrency()) {
        ceiling = tuning.concurrency();
        width = fullWidth(ceiling);
        window = null;
      }
      return width.streams;
    }

    function measure(): void {
      if (busy === 0) width = fullWidth(ceiling);
      const now = { at: steadyMillisOf(clock), moved: meter.moved() };
      // Only a window at this width says anything about it.
      if (busy > limit() || busy < limit() - keptFree(limit())) window = null;
      else if (!window) window = now;
      else if (now.at - window.at >= windowMillis) {
        const speed = (now.moved - window.moved) / (now.at - window.at);
        // Skipping files moves no bytes, however many streams do it.
        if (speed > 0) width = adapt(width, speed, ceiling);
        window = now;
      }
    }

    function occupy(count: number): () => void {
      let held = count;
      busy += held;
      return () => {
        if (held === 0) return;
        busy -= held;
        held = 0;
        changes.notify();
      };
    }

    return Streams.of({
      busy: () => busy,
      limit,
      take: () => {
        taken += 1;
        return occupy(1);
      },
      taken: () => taken,
      borrow: (wanted, own) =>
        Effect.acquireRelease(
          Effect.sync(() => {
            const most = own ?? limit();
            const idle = most - busy - keptFree(most);
            const count = Math.max(0, Math.min(wanted, Math.floor(most / 2) - lent, idle));
            lent += count;
            return { count, giveBack: occupy(count) };
          }),
          ({ count, giveBack }) =>
            Effect.sync(() => {
              lent -= count;
              giveBack();
            }),
        ).pipe(Effect.map(({ count }) => count)),
      measure,
    });
  });
}
