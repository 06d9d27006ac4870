import { Clock, Context, Effect, FiberHandle, Layer, Redacted, Semaphore } from "effect";
import {
  backoffMillis,
  beginAttempt,
  isSpent,
  type Retry,
  scheduleRetry,
  untried,
} from "../../shared/retry.ts";
import { steadyMillis } from "../system/steady-time.ts";
import { Credentials, type Token } from "./credentials.ts";
import { Endpoints } from "./endpoints.ts";
import type { ChangeListener } from "./socket-frames.ts";
import { announceFrame } from "./socket-frames.ts";
import { Transport } from "./transport.ts";

/** put.io's change events. Without them, sync polls. */
export class ChangeSocket extends Context.Service<
  ChangeSocket,
  {
    retry(): Retry;
    /** Until interrupted. All listeners share one connection, which lasts while there is any. */
    listen(listener: ChangeListener): Effect.Effect<never>;
  }
>()("putaway/ChangeSocket") {
  static readonly layer: Layer.Layer<ChangeSocket, never, Credentials | Endpoints | Transport> = Layer.effect(
    ChangeSocket,
    Effect.suspend(makeChangeSocket),
  );
}

const maxFrameBytes = 1024 * 1024;
const pingMillis = 30_000;
/** Only a connection that lasts this long resets the retry count. */
const stableMillis = 10_000;
const restMillis = 10 * 60_000;

function makeChangeSocket() {
  return Effect.gen(function* () {
    const credentials = yield* Credentials;
    const endpoints = yield* Endpoints;
    const transport = yield* Transport;
    const listeners = new Set<ChangeListener>();
    const connection = yield* FiberHandle.make();
    const lock = Semaphore.makeUnsafe(1);
    let retry = untried;

    /** Returns when the connection closes, goes silent or outlives its token. */
    const converse = Effect.fnUntraced(function* (address: string, token: Token) {
      const { WebSocket } = yield* Effect.promise(() => import("ws"));
      const route = yield* transport.optionsFor(new URL(address.replace(/^ws/, "http")));
      const socket = yield* Effect.acquireRelease(
        Effect.sync(
          () => new WebSocket(address, { ...route, maxPayload: maxFrameBytes, perMessageDeflate: false }),
        ),
        // A frame that is still on its way must not count as a new connection.
        (opened) =>
          Effect.sync(() =>
            opened
              .removeAllListeners()
              .on("error", () => {})
              .terminate(),
          ),
      );
      let wasHeard = false;
      const hear = () => {
        wasHeard = true;
        if (retry.phase === "connected") return;
        retry = { ...retry, phase: "connected" };
        for (const listener of listeners) listener.connected();
      };

      const closed = Effect.callback<void>((resume) => {
        socket
          .on("error", () => {})
          .on("close", () => resume(Effect.void))
          .on("pong", hear)
          .on("ping", hear);
        socket.on("open", () => {
          socket.send(Redacted.value(token));
          // The token may get no answer, and a refused one closes the socket. A pong shows that it was read.
          socket.ping();
        });
        socket.on("message", (data) => {
          hear();
          announceFrame(String(data), listeners);
        });
      });

      const fallsSilent = Effect.gen(function* () {
        for (
          yield* Effect.sleep(pingMillis);
          wasHeard && credentials.current()?.token === token;
          yield* Effect.sleep(pingMillis)
        ) {
          wasHeard = false;
          socket.ping();
        }
      });
      yield* Effect.raceFirst(closed, fallsSilent);
    }, Effect.scoped);

    const stayConnected = Effect.fnUntraced(
      function* () {
        const address = endpoints.socket;
        if (address === null) return yield* Effect.never;
        for (;;) {
          retry = beginAttempt(retry);
          const began = yield* steadyMillis;
          const current = credentials.current();
          if (current && !current.rejected) yield* Effect.ignore(converse(address, current.token));
          const now = yield* Clock.currentTimeMillis;
          if (retry.phase === "connected" && (yield* steadyMillis) - began > stableMillis) retry = untried;
          const rests = isSpent(retry);
          retry = rests
            ? { ...retry, phase: "disconnected", reconnectPhase: "exhausted" }
            : scheduleRetry(retry, now);
          for (const listener of listeners) listener.disconnected?.();
          yield* Effect.sleep(rests ? restMillis : backoffMillis(retry.attemptCount));
        }
      },
      Effect.ensuring(
        Effect.sync(() => {
          retry = untried;
        }),
      ),
    );

    const matchListeners = Effect.suspend(() =>
      listeners.size > 0
        ? Effect.asVoid(FiberHandle.run(connection, stayConnected(), { onlyIfMissing: true }))
        : FiberHandle.clear(connection),
    ).pipe(lock.withPermits(1));

    const listen = (listener: ChangeListener) =>
      Effect.acquireUseRelease(
        Effect.andThen(
          Effect.sync(() => listeners.add(listener)),
          matchListeners,
        ),
        () => Effect.never,
        () =>
          Effect.andThen(
            Effect.sync(() => listeners.delete(listener)),
            matchListeners,
          ),
      );

    return ChangeSocket.of({ retry: () => retry, listen });
  });
}
