import { assertEvent, assign, type SnapshotFrom, setup, transition } from "xstate";
import type { Problem } from "./problem.ts";
import { beginAttempt, isoTime, isSpent, type Retry, scheduleRetry, untried } from "./retry.ts";
import { type Hold, newTransfer, type Outcome, type Transfer, TransferState } from "./transfer.ts";

export type TransferEvent =
  | { type: "START" }
  | { type: "CONNECTED" }
  | { type: "PROGRESSED" }
  | { type: "SENT" }
  /** put.io is at work on a link. */
  | { type: "FETCHING"; note: Problem | null }
  | { type: "FINISHED"; outcome: Outcome; note: Problem | null }
  | { type: "DROPPED"; problem: Problem; at: number }
  | { type: "WENT_OFFLINE" }
  | { type: "HELD"; hold: Hold; problem: Problem; until: number | null }
  | { type: "FAILED"; problem: Problem }
  | { type: "INTERRUPTED" }
  | { type: "DUE" }
  | { type: "PAUSE" }
  | { type: "RESUME" }
  | { type: "RETRY" }
  | { type: "CANCEL" }
  /** Renderer only: the main process reported this job. */
  | { type: "OBSERVED"; transfer: Transfer };

type Context = Omit<Transfer, "state"> & {
  /** The time that a countdown is read against. */
  readonly now: number;
};

const contextOf = ({ retry, problem, hold, outcome }: Transfer, now: number): Context => ({
  retry,
  problem,
  hold,
  outcome,
  now,
});

/** Stops without spending or forgiving an attempt. */
const suspended = (retry: Retry): Retry => ({ ...retry, phase: "disconnected", nextRetryAt: null });

const machine = setup({
  // XState reads only the types of these values.
  types: { context: {} as Context, events: {} as TransferEvent },
  actions: {
    /** The renderer provides this. The main process passes times in events and keeps no timers per job. */
    readClock: () => {},
    reset: assign(({ context }) => contextOf(newTransfer, context.now)),
    suspend: assign(({ context }) => ({ retry: suspended(context.retry), problem: null, hold: null })),
    attempt: assign({ retry: ({ context }) => beginAttempt(context.retry) }),
    connect: assign({ retry: ({ context }) => ({ ...context.retry, phase: "connected" }) }),
    forgive: assign({ retry: ({ context }) => ({ ...untried, phase: context.retry.phase }) }),
    finish: assign(({ event }) => {
      assertEvent(event, "FINISHED");
      return { retry: untried, problem: event.note, outcome: event.outcome };
    }),
    leaveToPutio: assign(({ event }) => {
      assertEvent(event, "FETCHING");
      return { retry: untried, problem: event.note };
    }),
    schedule: assign(({ context, event }) => {
      assertEvent(event, "DROPPED");
      return { retry: scheduleRetry(context.retry, event.at), problem: event.problem };
    }),
    fail: assign(({ context, event }) => {
      assertEvent(event, ["DROPPED", "FAILED"]);
      const reconnectPhase: Retry["reconnectPhase"] = event.type === "DROPPED" ? "exhausted" : "idle";
      return { retry: { ...suspended(context.retry), reconnectPhase }, problem: event.problem };
    }),
    hold: assign(({ context, event }) => {
      assertEvent(event, "HELD");
      const nextRetryAt = event.until === null ? null : isoTime(event.until);
      return {
        retry: { ...suspended(context.retry), nextRetryAt },
        problem: event.problem,
        hold: event.hold,
      };
    }),
    observe: assign(({ context, event }) => {
      assertEvent(event, "OBSERVED");
      return contextOf(event.transfer, context.now);
    }),
  },
  guards: { isSpent: ({ context }) => isSpent(context.retry) },
});

const stoppable = {
  PAUSE: { target: "paused", actions: "suspend" },
  CANCEL: { target: "cancelled", actions: "reset" },
} as const;

const restartable = { RETRY: { target: "queued", actions: "reset" } } as const;

const followable = { FETCHING: { target: "fetching", actions: "leaveToPutio" } } as const;

const running = {
  ...stoppable,
  ...followable,
  PROGRESSED: { actions: "forgive" },
  FINISHED: { target: "done", actions: "finish" },
  DROPPED: [
    { guard: "isSpent", target: "failed", actions: "fail" },
    { target: "waiting", actions: "schedule" },
  ],
  FAILED: { target: "failed", actions: "fail" },
  HELD: { target: "held", actions: "hold" },
  WENT_OFFLINE: { target: "offline", actions: "suspend" },
  INTERRUPTED: { target: "queued", actions: "suspend" },
} as const;

const waking = { ...stoppable, ...restartable, DUE: { target: "queued", actions: "suspend" } } as const;

/** The life of one file. The main process steps it with `advance`; the renderer runs an actor of it per row. */
export const transferMachine = machine.createMachine({
  id: "transfer",
  initial: "queued",
  context: contextOf(newTransfer, 0),
  on: {
    OBSERVED: TransferState.literals.map((state) => ({
      guard: ({ event }) => event.transfer.state === state,
      target: `.${state}`,
      actions: "observe",
    })),
  },
  states: {
    queued: { on: { ...stoppable, START: { target: "connecting", actions: "attempt" } } },
    connecting: {
      on: { ...running, SENT: "verifying", CONNECTED: { target: "sending", actions: "connect" } },
    },
    sending: { on: { ...running, SENT: "verifying" } },
    verifying: { on: running },
    // No pause, since put.io has none.
    fetching: { on: { ...followable, CANCEL: stoppable.CANCEL, DUE: waking.DUE } },
    done: {},
    waiting: { entry: "readClock", after: { 1000: { target: "waiting", reenter: true } }, on: waking },
    offline: { on: waking },
    held: { on: waking },
    paused: { on: { CANCEL: stoppable.CANCEL, RESUME: "queued" } },
    failed: { on: { ...restartable, CANCEL: stoppable.CANCEL } },
    cancelled: { on: restartable },
  },
});

export type TransferSnapshot = SnapshotFrom<typeof transferMachine>;

export const snapshotOf = (transfer: Transfer, now = 0): TransferSnapshot =>
  transferMachine.resolveState({ value: transfer.state, context: contextOf(transfer, now) });

/** One pure step. Null when the event means nothing in this state, such as a late result after a cancel. */
export function advance(transfer: Transfer, event: TransferEvent): Transfer | null {
  const before = snapshotOf(transfer);
  const [after] = transition(transferMachine, before, event);
  if (after === before) return null;
  const { retry, problem, hold, outcome } = after.context;
  return { state: after.value, retry, problem, hold, outcome };
}
