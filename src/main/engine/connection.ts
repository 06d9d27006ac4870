import { Effect, type Latch, Option, Random, Scope, Semaphore } from "effect";
import { engineChannels, type Update } from "../../shared/channels.ts";
import { type Ask, askThrough, type Call } from "../../shared/envelope.ts";
import { type Refusal, refusal } from "../../shared/problem.ts";
import type { Role } from "../../shared/status.ts";
import { type Environment, homeOf, refuseHome } from "../system/home.ts";
import { dialOwner, type Line } from "./socket/client.ts";

export interface ConnectOptions {
  readonly env: Environment;
  /** What this process does if it finds no owner and becomes one. With null it never does, and waits for one. */
  readonly role: Role | null;
  readonly oldestBatch?: () => number | undefined;
  readonly rehearsal?: boolean;
  readonly pairsMayBegin?: Latch.Latch;
  readonly onUpdate?: (update: Update) => void;
}

export interface Connection {
  readonly ask: Ask<typeof engineChannels>;
  /** Passes on a call and its answer as they are, for a caller that decodes them itself. */
  relay(call: Call): Effect.Effect<unknown, Refusal>;
  isOwner(): boolean;
}

const patienceMillis = 60_000;
const greetingMillis = 15_000;

export const noAnswer: Refusal = refusal(
  "no-owner",
  "The running Putaway does not answer.",
  "If it was suspended with Ctrl-Z, resume it. Otherwise quit it and try again.",
);

/** A suspended owner still accepts connections, and would keep its callers waiting for ever. */
const greet = (line: Line): Effect.Effect<Line, Refusal> =>
  Effect.ignore(line.deliver({ channel: "status", payload: {} })).pipe(
    Effect.timeoutOption(greetingMillis),
    Effect.flatMap((answer) => (Option.isSome(answer) ? Effect.succeed(line) : noAnswer)),
    Effect.onError(() => Effect.sync(line.hangUp)),
  );

/**
 * Reaches the engine of a home: through the owner's socket, or by becoming the owner. If the owner leaves, the
 * connection finds the next one or takes over, and repeats any call that went unanswered.
 */
export const connect = Effect.fnUntraced(function* (
  options: ConnectOptions,
): Effect.fn.Return<Connection, Refusal, Scope.Scope> {
  const { env, role, rehearsal, pairsMayBegin, onUpdate } = options;
  const unusable = refuseHome(env);
  if (unusable) return yield* unusable;
  const { data } = homeOf(env);
  const scope = yield* Scope.fork(yield* Effect.scope);
  const lock = Semaphore.makeUnsafe(1);
  let line: Line | null = null;
  let isOwner = false;

  const own = Effect.gen(function* () {
    if (role === null) return null;
    // Loaded only now: a command that finds an owner never pays for the engine.
    const { tryToOwn } = yield* Effect.promise(() => import("./owner.ts"));
    const owned = yield* Scope.provide(
      tryToOwn({ env, role, rehearsal, pairsMayBegin, oldestBatch: options.oldestBatch?.() }, onUpdate),
      scope,
    );
    isOwner = owned !== null;
    return owned;
  });

  const find = Effect.gen(function* () {
    for (let waited = 0; waited < patienceMillis; ) {
      const dialled = rehearsal ? null : Option.getOrNull(yield* Effect.option(dialOwner(data, onUpdate)));
      const found = yield* dialled ? greet(dialled) : own;
      if (found) return found;
      // The owner is starting or stopping. The jitter keeps many waiting commands from colliding for ever.
      const pause = yield* Random.nextIntBetween(20, 120);
      yield* Effect.sleep(pause);
      waited += pause;
    }
    return yield* noAnswer;
  });

  const lineOtherThan = (dead: Line | null) =>
    lock.withPermit(
      Effect.gen(function* () {
        if (line === null || line === dead) line = yield* find;
        return line;
      }),
    );

  const relay = (call: Call, dead: Line | null = null): Effect.Effect<unknown, Refusal> =>
    Effect.flatMap(lineOtherThan(dead), (current) =>
      Effect.catchTag(current.deliver(call), "OwnerGone", () => relay(call, current)),
    );

  yield* Effect.addFinalizer(() => Effect.sync(() => line?.hangUp()));
  const first = yield* lineOtherThan(null);

  // A subscriber makes no calls that would notice the owner leave.
  const stayConnected = (current: Line): Effect.Effect<never> =>
    Effect.andThen(current.ended, lineOtherThan(current)).pipe(
      Effect.catch(() => Effect.as(Effect.sleep(5000), current)),
      Effect.flatMap(stayConnected),
    );
  if (onUpdate) yield* Effect.forkScoped(stayConnected(first));

  return {
    ask: askThrough(engineChannels, (call) => relay(call)),
    relay: (call) => relay(call),
    isOwner: () => isOwner,
  };
});
