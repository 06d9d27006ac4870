import { Cause, Effect, Exit, type Fiber, FiberSet, Latch } from "effect";
import type { Attempt } from "./attempt.ts";

/** A transfer's work, which it hands out a share at a time. Each share takes one stream. */
interface Shares<E, R> {
  /** Null if there is none for now. The transfer is over once there is none and no share is running. */
  next(running: number, askForStreams: () => void): Effect.Effect<void, E, R> | null;
  /** A share may be interrupted at any moment, and what it leaves is handed out again. */
  readonly isRecallable: boolean;
}

/** Runs the shares on the job's own stream, and on every other that is idle at any moment. The first failure ends all. */
export const inStreams: <E, R>(attempt: Attempt, shares: Shares<E, R>) => Effect.Effect<void, E, R> =
  Effect.fnUntraced(function* <E, R>(attempt: Attempt, shares: Shares<E, R>) {
    const fork = yield* FiberSet.makeRuntime<R>();
    const shareEnded = Latch.makeUnsafe();
    const running: Fiber.Fiber<void, E>[] = [];
    let unfinished = 0;
    let failure: Exit.Exit<void, E> | undefined;

    function start(): boolean {
      const share = failure ? null : shares.next(running.length, askForStreams);
      if (!share) return false;
      const fiber = fork(share);
      running.push(fiber);
      unfinished += 1;
      fiber.addObserver((exit) => afterShare(fiber, exit));
      return true;
    }

    function afterShare(fiber: Fiber.Fiber<void, E>, exit: Exit.Exit<void, E>): void {
      const wasRecalled = !running.includes(fiber);
      if (!wasRecalled) running.splice(running.indexOf(fiber), 1);
      unfinished -= 1;
      if (Exit.isFailure(exit) && !(wasRecalled && Cause.hasInterruptsOnly(exit.cause))) failure ??= exit;
      shareEnded.openUnsafe();
    }

    const askForStreams = yield* attempt.borrowStreams({
      loans: () => Math.max(0, running.length - 1),
      borrow: start,
      recall: shares.isRecallable ? () => running.pop()?.interruptUnsafe() : null,
    });
    while (!failure) {
      shareEnded.closeUnsafe();
      if (running.length === 0 && !start() && unfinished === 0) return;
      askForStreams();
      yield* shareEnded.await;
    }
    yield* failure;
  }, Effect.scoped);

/** Each item is a share, and runs to its end. */
export function forEachInStreams<A, E, R>(
  attempt: Attempt,
  items: ReadonlyArray<A>,
  work: (item: A, index: number) => Effect.Effect<unknown, E, R>,
): Effect.Effect<void, E, R> {
  return Effect.suspend(() => {
    const left = items.entries();
    const next = () => {
      const { value } = left.next();
      return value ? Effect.asVoid(work(value[1], value[0])) : null;
    };
    return inStreams(attempt, { next, isRecallable: false });
  });
}
