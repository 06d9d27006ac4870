import type { IncomingHttpHeaders } from "node:http";
import { Clock, Context, Effect, Latch, Layer, Semaphore } from "effect";
import { backoffMillis, beginAttempt, isoTime, scheduleRetry, untried } from "../../shared/retry.ts";
import type { GateState } from "../../shared/status.ts";
import { Changes } from "../system/changes.ts";
import { steadyMillis } from "../system/steady-time.ts";
import { NetworkError, Offline } from "./errors.ts";
import { localizeOffline } from "./localize.ts";
import { Transport } from "./transport.ts";

/** Holds every request at once while put.io is out of reach or has answered 429. */
export class Gate extends Context.Service<
  Gate,
  {
    state(): GateState;
    /** Waits out a rate limit, then runs a request in one of the slots. Fails at once while offline. */
    pass<A, E>(request: Effect.Effect<A, E>): Effect.Effect<A, E | Offline>;
    /** If the request's connection breaks, asks `origin` again, to tell that from being offline. */
    diagnosing<A, E>(
      origin: string,
      request: Effect.Effect<A, E>,
    ): Effect.Effect<A, E | NetworkError | Offline>;
    rateLimited(headers: IncomingHttpHeaders): Effect.Effect<void>;
    /** Drops every connection, as after sleep, and checks now. */
    readonly reconnect: Effect.Effect<void>;
    /** Cuts short an offline wait, or a rate limit that a captcha may have lifted. */
    readonly checkNow: Effect.Effect<void>;
    /** Makes room for more than the usual 16 requests when someone asks for more parallel transfers. */
    allow(transfers: number): Effect.Effect<void>;
  }
>()("putaway/Gate") {
  static readonly layer: Layer.Layer<Gate, never, Transport | Changes> = Layer.effect(
    Gate,
    Effect.suspend(makeGate),
  );
}

export const usualSlots = 16;
const successesPerSlot = 20;
/** Nothing tells that a captcha has been solved, so requests are tried again this often. */
const captchaMillis = 60_000;

/** Kept between a second and an hour, in case our clock and put.io's disagree. */
export function rateLimitWait(headers: IncomingHttpHeaders, ourTime: number): number {
  // The headers give times by the server's clock, which is the one to go by if ours is wrong.
  const theirTime = Date.parse(headers.date ?? "");
  const now = Math.abs(theirTime - ourTime) > 10_000 ? theirTime : ourTime;
  const retryAfter = headers["retry-after"] ?? "";
  const waits = [
    Number.parseFloat(String(headers["x-ratelimit-reset"])) * 1000 - now,
    /^\d+(\.\d+)?$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - now,
  ].filter(Number.isFinite);
  return waits.length === 0 ? 60_000 : Math.min(3_600_000, Math.max(1000, ...waits));
}

export const namesWait = (headers: IncomingHttpHeaders): boolean =>
  ["retry-after", "x-ratelimit-reset", "x-ratelimit-action"].some((name) => name in headers);

function captchaUrlIn(headers: IncomingHttpHeaders): string | null {
  const id = headers["x-ratelimit-id"];
  return headers["x-ratelimit-action"] === "captcha-needed" && typeof id === "string"
    ? `https://app.put.io/captcha/${encodeURIComponent(id)}`
    : null;
}

function makeGate() {
  return Effect.gen(function* () {
    const transport = yield* Transport;
    const changes = yield* Changes;
    const scope = yield* Effect.scope;

    let offline: { readonly code: string; readonly state: GateState } | null = null;
    let limit: (GateState & { state: "rate-limited" }) | null = null;
    const unlimited = Latch.makeUnsafe(true);
    const nudge = Latch.makeUnsafe();

    let ceiling = usualSlots;
    let width = usualSlots;
    let successes = 0;
    const slots = Semaphore.makeUnsafe(width);
    const resize = (slotCount: number) => {
      width = Math.max(1, Math.min(ceiling, slotCount));
      successes = 0;
      return slots.resize(width);
    };

    /** Null when the origin answers anything at all. Carries no token. */
    const probe = (origin: string): Effect.Effect<string | null> =>
      transport
        .exchange({ method: "HEAD", url: new URL(origin) }, (reply) => reply.read)
        .pipe(Effect.match({ onSuccess: () => null, onFailure: ({ code }) => code }));

    const stayOffline = Effect.fnUntraced(function* (origin: string, firstCode: string) {
      yield* Effect.logWarning(`Offline (${firstCode})`);
      let retry = untried;
      for (let code: string | null = firstCode; code !== null; code = yield* probe(origin)) {
        retry = scheduleRetry(beginAttempt(retry), yield* Clock.currentTimeMillis);
        offline = { code, state: { state: "offline", retry, problem: localizeOffline(code) } };
        nudge.closeUnsafe();
        changes.notify();
        yield* Effect.timeoutOption(nudge.await, backoffMillis(retry.attemptCount));
      }
      offline = null;
      changes.notify();
    });

    const probing = Semaphore.makeUnsafe(1);
    const diagnose = Effect.fnUntraced(function* (origin: string, error: NetworkError) {
      const code = offline?.code ?? (yield* probe(origin));
      if (code === null) return yield* error;
      if (!offline) yield* Effect.forkIn(stayOffline(origin, code), scope, { startImmediately: true });
      return yield* new Offline({ code });
    }, probing.withPermits(1));

    let limitEndsAt = 0;
    const asked = Latch.makeUnsafe();
    const waitOutLimit = Effect.gen(function* () {
      while (limit) {
        const wait = limitEndsAt - (yield* steadyMillis);
        asked.closeUnsafe();
        if (wait > 0) yield* Effect.timeoutOption(asked.await, Math.min(wait, captchaMillis));
        if (wait <= 0 || limit.captchaUrl) limit = null;
      }
      unlimited.openUnsafe();
      changes.notify();
    });

    const rateLimited = Effect.fnUntraced(function* (headers: IncomingHttpHeaders) {
      const [now, steadyNow] = [yield* Clock.currentTimeMillis, yield* steadyMillis];
      const wait = rateLimitWait(headers, now);
      const [until, captchaUrl] = [isoTime(now + wait), captchaUrlIn(headers) ?? limit?.captchaUrl ?? null];
      const wasTriedEarly = steadyNow < limitEndsAt;
      if (limit && steadyNow + wait <= limitEndsAt) limit = { ...limit, captchaUrl };
      else [limit, limitEndsAt] = [{ state: "rate-limited", until, captchaUrl }, steadyNow + wait];
      changes.notify();
      if (!unlimited.closeUnsafe()) return;
      yield* Effect.forkIn(waitOutLimit, scope);
      if (wasTriedEarly) return;
      yield* resize(Math.floor(width / 2));
      yield* Effect.logWarning(`Rate limited until ${until}`);
    }, Effect.uninterruptible);

    const pass = <A, E>(request: Effect.Effect<A, E>): Effect.Effect<A, E | Offline> =>
      slots.withPermit(
        Effect.gen(function* () {
          yield* unlimited.await;
          if (offline) return yield* new Offline({ code: offline.code });
          const result = yield* request;
          if (width < ceiling && ++successes >= successesPerSlot) yield* resize(width + 1);
          return result;
        }),
      );

    return Gate.of({
      state: () => offline?.state ?? limit ?? { state: "open" },
      pass,
      diagnosing: <A, E>(origin: string, request: Effect.Effect<A, E>) =>
        Effect.catch(
          request,
          (error): Effect.Effect<never, E | NetworkError | Offline> =>
            error instanceof NetworkError ? diagnose(origin, error) : Effect.fail(error),
        ),
      rateLimited,
      reconnect: Effect.asVoid(Effect.andThen(transport.dropConnections, nudge.open)),
      checkNow: Effect.all([nudge.open, asked.open], { discard: true }),
      allow: (transfers) =>
        Effect.suspend(() => {
          const [before, wanted] = [ceiling, Math.max(usualSlots, transfers)];
          ceiling = wanted;
          return wanted === before ? Effect.void : resize(width + wanted - before);
        }),
    });
  });
}
