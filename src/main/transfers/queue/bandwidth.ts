import { type Clock, Effect } from "effect";
import { steadyMillisOf } from "../../system/steady-time.ts";

export interface Throttle {
  /** The most to move at a time, so that a low limit is smooth rather than bursty. */
  grain(): number;
  /** Whether anyone is waiting for the limit, so that more streams would bring nothing. */
  isReached(): boolean;
  /** Waits until these bytes fit under the limit. */
  take(bytes: number): Effect.Effect<void>;
}

/** Timers fire late. This much lost time may be made up, which is also the largest burst. */
const slackMillis = 50;

/** One limit for everyone who takes from it: each caller books the next stretch of time. */
export function makeThrottle(clock: Clock.Clock, limitAt: (now: number) => number): Throttle {
  let bookedUntil = 0;
  let lastLimit = 0;
  return {
    grain: () => {
      const limit = limitAt(clock.currentTimeMillisUnsafe());
      return limit === 0 ? Number.POSITIVE_INFINITY : Math.max(1024, Math.floor(limit / 20));
    },
    isReached: () => lastLimit > 0 && bookedUntil > steadyMillisOf(clock),
    take: (bytes) =>
      Effect.suspend(() => {
        const now = steadyMillisOf(clock);
        const limit = limitAt(clock.currentTimeMillisUnsafe());
        if (limit !== lastLimit) [lastLimit, bookedUntil] = [limit, now];
        if (limit === 0) return Effect.void;
        bookedUntil = Math.max(bookedUntil, now - slackMillis) + (bytes / limit) * 1000;
        return bookedUntil > now ? Effect.sleep(bookedUntil - now) : Effect.void;
      }),
  };
}
