import { type Clock, Duration, Effect } from "effect";
import { WatchesSilence } from "../../src/main/putio/transport.ts";

interface Timer {
  readonly at: number;
  readonly watchesSilence: boolean;
  fire(): void;
}

export type TestClock = ReturnType<typeof makeTestClock>;

/** An Effect clock that starts at the real time and moves only when told to. */
export function makeTestClock(start = Date.now()) {
  let now = start;
  const timers = new Set<Timer>();
  const earliest = () => [...timers].sort((a, b) => a.at - b.at)[0];
  let offset = 0;
  const nanos = (millis: number) => BigInt(millis) * 1_000_000n;

  const sleep = (millis: number, watchesSilence: boolean) =>
    Effect.callback<void>((resume) => {
      const timer = { at: now + Math.ceil(millis), watchesSilence, fire: () => resume(Effect.void) };
      timers.add(timer);
      return Effect.sync(() => void timers.delete(timer));
    });

  const service: Clock.Clock = {
    currentTimeMillisUnsafe: () => now + offset,
    currentTimeMillis: Effect.sync(() => now + offset),
    currentTimeNanosUnsafe: () => nanos(now + offset),
    currentTimeNanos: Effect.sync(() => nanos(now + offset)),
    // Far from the time of day, so that mixing the two shows.
    monotonicTimeNanosUnsafe: () => nanos(now - start),
    monotonicTimeNanos: Effect.sync(() => nanos(now - start)),
    sleep: (duration) => {
      const millis = Duration.toMillis(duration);
      if (millis <= 0) return Effect.yieldNow;
      if (!Number.isFinite(millis)) return Effect.never;
      return Effect.flatMap(WatchesSilence, (watches) => sleep(millis, watches));
    },
  };

  /** Fires every timer on the way, in order and each at its own time. */
  function advance(millis: number) {
    const end = now + millis;
    for (let timer = earliest(); timer && timer.at <= end; timer = earliest()) {
      now = timer.at;
      timers.delete(timer);
      timer.fire();
    }
    now = end;
  }

  const untilNext = () => (earliest()?.at ?? Number.POSITIVE_INFINITY) - now;

  return {
    service,
    now: () => now,
    advance,
    /** Sets the computer's time of day forward or back. No time passes, and `now` stays the true time. */
    shiftTimeOfDay: (millis: number) => {
      offset += millis;
    },
    untilNext,
    /** Jumps to the next timer, if there is one. */
    next: () => advance(timers.size > 0 ? untilNext() : 0),
    /** Each HTTP exchange keeps one silence timer for as long as it lasts. */
    openRequests: () => [...timers].filter((timer) => timer.watchesSilence).length,
  };
}

/** Lets real I/O run until the condition holds. The deadline only ends a test that would hang. */
export async function until(condition: () => unknown, explain: () => unknown = () => String(condition)) {
  const deadline = Date.now() + 20_000;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${JSON.stringify(await explain())}`);
    await new Promise(setImmediate);
  }
}
