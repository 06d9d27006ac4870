import { Clock, Context, Effect, Layer } from "effect";
import type { JobId } from "../../../shared/ids.ts";
import { steadyMillisOf } from "../../system/steady-time.ts";

/** Live progress. It changes too often for the ledger and is of no use after a restart. */
export class Meter extends Context.Service<
  Meter,
  {
    /** Sets where a job stands without counting the jump as speed. */
    place(job: JobId, position: number): void;
    advance(job: JobId, bytes: number): void;
    /** Stops following a job. `delivered` is its size if it finished. */
    release(job: JobId, delivered?: number): void;
    positionOf(job: JobId): number | undefined;
    /** Bytes since the last `reset`: of finished jobs, and of those on their way. */
    progress(): { delivered: number; underWay: number };
    /** Every byte so far, in either direction. */
    moved(): number;
    bytesPerSecond(): number;
    reset(): void;
  }
>()("putaway/Meter") {
  static readonly layer: Layer.Layer<Meter> = Layer.effect(
    Meter,
    Clock.clockWith((clock) => Effect.succeed(makeMeter(clock))),
  );
}

const windowMillis = 3000;
const sliceMillis = 100;

function makeMeter(clock: Clock.Clock): Meter["Service"] {
  const positions = new Map<JobId, number>();
  let slices: { at: number; bytes: number }[] = [];
  let delivered = 0;
  let moved = 0;

  const recent = (now: number) => slices.filter(({ at }) => at > now - windowMillis);

  return {
    place: (job, position) => void positions.set(job, position),
    advance: (job, bytes) => {
      moved += bytes;
      positions.set(job, (positions.get(job) ?? 0) + bytes);
      const now = steadyMillisOf(clock);
      const last = slices.at(-1);
      if (last && now - last.at < sliceMillis) last.bytes += bytes;
      else slices = [...recent(now), { at: now, bytes }];
    },
    release: (job, size = 0) => {
      positions.delete(job);
      delivered += size;
    },
    positionOf: (job) => positions.get(job),
    progress: () => ({ delivered, underWay: [...positions.values()].reduce((sum, bytes) => sum + bytes, 0) }),
    moved: () => moved,
    bytesPerSecond: () => {
      const now = steadyMillisOf(clock);
      const window = recent(now);
      const bytes = window.reduce((sum, slice) => sum + slice.bytes, 0);
      return Math.round((bytes * 1000) / Math.max(500, now - (window[0]?.at ?? now)));
    },
    reset: () => {
      delivered = 0;
    },
  };
}
