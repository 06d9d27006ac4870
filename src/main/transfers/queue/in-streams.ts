import { Cause, Effect, Exit, type Fiber, FiberSet, Latch } from "effect";
import type { Attempt } from "./attempt.ts";

/** As much of a transfer's work as one stream does in one go. */
export interface Share<E, R = never> {
  readonly work: Effect.Effect<void, E, R>;
  /** However it ends, even before it has begun. */
  onEnd?(): void;
}

interface Shares<E, R> {
  /** Null if there is none for now. The transfer is over once there is none and no share is running. */
  next(running: number, askForStreams: () => void): Share<E, R> | null;
  /** A share may be interrupted at any moment, and what it leaves is handed out again. */
  readonly isRecallable: boolean;
}

/** Runs the shares on the job's own stream, and on every other that is idle at any moment. The first failure ends all. */
export const inStreams: <E, R>(attempt: Attempt, shares: Shares<E, R>) => Effect.Effect<void, E, R> =
  Effect.fnUntraced(function* <E, R>(attempt: Attempt, shares: Shares<E, R>) {
    const fibers = yield* FiberSet.make();
    const hasNews = Latch.makeUnsafe();
    /** Those that have a stream. */
    const running: Share<E, R>[] = [];
    /** With those that were recalled and are still stopping. Null until this fiber has started it. */
    const unfinished = new Map<Share<E, R>, Fiber.Fiber<void, E> | null>();
    let failure: Exit.Exit<void, E> | undefined;

    function takeShare(): boolean {
      const share = failure ? null : shares.next(running.length, askForStreams);
      if (!share) return false;
      running.push(share);
      unfinished.set(share, null);
      hasNews.openUnsafe();
      return true;
    }

    function recall(): void {
      running.pop();
      hasNews.openUnsafe();
    }

    function afterShare(share: Share<E, R>, exit: Exit.Exit<void, E>): void {
      const wasRecalled = !running.includes(share);
      if (!wasRecalled) running.splice(running.indexOf(share), 1);
      unfinished.delete(share);
      share.onEnd?.();
      if (Exit.isFailure(exit) && !(wasRecalled && Cause.hasInterruptsOnly(exit.cause))) failure ??= exit;
      askForStreams();
      hasNews.openUnsafe();
    }

    const askForStreams = yield* attempt.borrowStreams({
      loans: () => Math.max(0, running.length - 1),
      borrow: takeShare,
      recall: shares.isRecallable ? recall : null,
    });

    askForStreams();
    while (!failure) {
      hasNews.closeUnsafe();
      if (running.length === 0 && !takeShare() && unfinished.size === 0) return;
      for (const [share, begun] of unfinished) {
        const fiber = begun ?? (yield* FiberSet.run(fibers, share.work));
        unfinished.set(share, fiber);
        if (!begun) fiber.addObserver((exit) => afterShare(share, exit));
        if (!running.includes(share)) fiber.interruptUnsafe();
      }
      yield* hasNews.await;
    }
    yield* failure;
  }, Effect.scoped);

/** Each item is a share, and runs to its end. */
export const forEachInStreams = <A, E, R>(
  attempt: Attempt,
  items: ReadonlyArray<A>,
  work: (item: A, index: number) => Effect.Effect<unknown, E, R>,
): Effect.Effect<void, E, R> =>
  Effect.suspend(() => {
    const left = items.entries();
    const next = () => {
      const { value } = left.next();
      return value ? { work: Effect.asVoid(Effect.suspend(() => work(value[1], value[0]))) } : null;
    };
    return inStreams(attempt, { next, isRecallable: false });
  });
