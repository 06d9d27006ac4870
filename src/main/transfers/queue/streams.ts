import { Clock, Context, Effect, Layer, type Scope } from "effect";
import { Changes } from "../../system/changes.ts";
import { steadyMillisOf } from "../../system/steady-time.ts";
import { Meter } from "./meter.ts";
import { Tuning } from "./tuning.ts";
import { adapt, fullWidth, keptFree, windowMillis } from "./width.ts";

/** A running transfer that can use more streams than its job's own. */
export interface Borrower {
  loans(): number;
  /** Puts one more to work. False if it has no use for it just now. */
  borrow(): boolean;
  /** Stops one at once. Loans that cannot be recalled stay within half the pool, all together. */
  readonly recall: (() => void) | null;
}

/** Counts the transfer streams in use, and decides how many there should be. */
export class Streams extends Context.Service<
  Streams,
  {
    /** Leaves out the loans that can be recalled at any moment. */
    busy(): number;
    /** At most the setting, and fewer while more bring no more speed. */
    limit(): number;
    /** One for a job. Call what it gives once the job is done with the line; a second call does nothing. */
    take(): () => void;
    /** How many jobs have started so far. */
    taken(): number;
    /** Offers idle streams to this transfer until the scope closes. Gives a way to say that its needs have changed. */
    lendTo(borrower: Borrower, limit: number | null): Effect.Effect<() => void, never, Scope.Scope>;
    /** Called after each filling of the pool: recalls the loans that jobs now need, and lends what is idle. */
    balance(): void;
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

    let jobs = 0;
    let taken = 0;
    /** Each with its batch's own limit, if that has one. */
    const borrowers = new Map<Borrower, number | null>();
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

    function lent(kind: "recallable" | "firm"): number {
      let count = 0;
      for (const { recall, loans } of borrowers.keys())
        if ((recall !== null) === (kind === "recallable")) count += loans();
      return count;
    }
    const busy = () => jobs + lent("firm");

    function measure(): void {
      const inUse = busy() + lent("recallable");
      if (inUse === 0) width = fullWidth(ceiling);
      const now = { at: steadyMillisOf(clock), moved: meter.moved() };
      // Only a window at this width says anything about it.
      if (inUse > limit() || inUse < limit() - keptFree(limit())) window = null;
      else if (!window) window = now;
      else if (now.at - window.at >= windowMillis) {
        const speed = (now.moved - window.moved) / (now.at - window.at);
        // Skipping files moves no bytes, however many streams do it.
        if (speed > 0) width = adapt(width, speed, ceiling);
        window = now;
      }
    }

    const roomFor = (borrower: Borrower): number => {
      const most = borrowers.get(borrower) ?? limit();
      const room = most - keptFree(most) - busy();
      return borrower.recall
        ? room - lent("recallable")
        : Math.min(room, Math.floor(most / 2) - lent("firm"));
    };
    const fewestFirst = () => [...borrowers.keys()].sort((a, b) => a.loans() - b.loans());

    function balance(): void {
      while (fewestFirst().some((borrower) => roomFor(borrower) > 0 && borrower.borrow()));
      for (;;) {
        const debtor = fewestFirst().findLast((one) => one.recall && one.loans() > 0 && roomFor(one) < 0);
        if (!debtor?.recall) break;
        debtor.recall();
      }
      measure();
    }

    return Streams.of({
      busy,
      limit,
      take: () => {
        let isHeld = true;
        [jobs, taken] = [jobs + 1, taken + 1];
        return () => {
          if (!isHeld) return;
          [jobs, isHeld] = [jobs - 1, false];
          changes.notify();
        };
      },
      taken: () => taken,
      lendTo: (borrower, own) =>
        Effect.acquireRelease(
          Effect.sync(() => {
            borrowers.set(borrower, own);
            return changes.notify;
          }),
          () => Effect.sync(() => borrowers.delete(borrower)),
        ),
      balance,
    });
  });
}
