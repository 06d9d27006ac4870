import http, { type ClientRequest, type IncomingHttpHeaders, type IncomingMessage } from "node:http";
import https from "node:https";
import { Clock, Context, Deferred, Effect, Layer } from "effect";
import { errorCode } from "../system/local-error.ts";
import { steadyMillisOf } from "../system/steady-time.ts";
import { type ConnectionOptions, makeAgents } from "./agents.ts";
import { blockStore } from "./blocks.ts";
import { bodyReader, pieceList } from "./body-reader.ts";
import { NetworkError } from "./errors.ts";
import { direct, makeProxies, SystemProxy } from "./proxies.ts";

const silenceMillis = 60_000;

/** True inside a request's silence timer, so that a simulated clock can tell it from a wait worth skipping. */
export const WatchesSilence: Context.Reference<boolean> = Context.Reference("putaway/WatchesSilence", {
  defaultValue: () => false,
});

/** Produces a body piece by piece. A buffer may be reused as soon as its `write` returns. */
export type StreamedBody<E> = (write: (piece: Buffer) => Effect.Effect<void>) => Effect.Effect<void, E>;

export interface HttpRequest<E = never> {
  readonly method: "GET" | "HEAD" | "POST" | "PATCH" | "DELETE" | "OPTIONS";
  readonly url: URL;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | StreamedBody<E>;
  /** The reply is a file's content, and its reader calls `recycle`. */
  readonly isDownload?: boolean;
}

export interface HttpReply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** The next piece of the body, or null at its end. */
  readonly read: Effect.Effect<Buffer | null, NetworkError>;
  /** The pieces read so far are no longer needed, and may be overwritten. */
  recycle(): void;
}

/**
 * One HTTP exchange on node:http, which streams in flat memory where `fetch` keeps the whole request body.
 * It follows no redirect and repeats nothing. Interrupting it closes the socket.
 */
export class Transport extends Context.Service<
  Transport,
  {
    /** For a connection that is not one exchange, to take the same proxy and certificates. */
    optionsFor(url: URL): Effect.Effect<ConnectionOptions, NetworkError>;
    readonly dropConnections: Effect.Effect<void>;
    exchange<A, BodyError = never, ReadError = never>(
      request: HttpRequest<BodyError>,
      consume: (reply: HttpReply) => Effect.Effect<A, ReadError>,
    ): Effect.Effect<A, BodyError | ReadError | NetworkError>;
  }
>()("putaway/Transport") {
  static readonly layer: Layer.Layer<Transport> = Layer.effect(Transport, Effect.suspend(makeTransport));
}

const broken = (cause: unknown): NetworkError => new NetworkError({ code: errorCode(cause) });

/** Times how long we have waited on the network. Time spent on our disk or speed limit does not count. */
function silenceTimer(clock: Clock.Clock) {
  let waitingSince: number | null = null;
  const timeLeft = () => silenceMillis - (waitingSince === null ? 0 : steadyMillisOf(clock) - waitingSince);
  return {
    during: <A, E>(wait: Effect.Effect<A, E>): Effect.Effect<A, E> =>
      Effect.suspend(() => {
        waitingSince = steadyMillisOf(clock);
        return Effect.map(wait, (result) => {
          waitingSince = null;
          return result;
        });
      }),
    expiry: Effect.gen(function* () {
      while (timeLeft() > 0) yield* Effect.sleep(timeLeft());
      return yield* new NetworkError({ code: "SILENCE" });
    }).pipe(Effect.provideService(WatchesSilence, true)),
  };
}

function makeTransport() {
  return Effect.gen(function* () {
    const clock = yield* Clock.Clock;
    const agents = yield* Effect.acquireRelease(Effect.sync(makeAgents), (made) => Effect.sync(made.destroy));
    const proxies = makeProxies(yield* SystemProxy);

    function exchangeThrough<A, BodyError = never, ReadError = never>(
      proxy: string,
      { method, url, headers, body, isDownload }: HttpRequest<BodyError>,
      consume: (reply: HttpReply) => Effect.Effect<A, ReadError>,
    ): Effect.Effect<A, BodyError | ReadError | NetworkError> {
      const silence = silenceTimer(clock);
      const arrival = Deferred.makeUnsafe<IncomingMessage, NetworkError>();
      let response: IncomingMessage | undefined;

      const open = (options: ConnectionOptions) =>
        (url.protocol === "https:" ? https : http)
          .request(url, {
            ...options,
            method,
            headers: { "User-Agent": "Putaway", ...headers },
          })
          .on("error", (cause) => Deferred.doneUnsafe(arrival, Effect.fail(broken(cause))))
          .on("proxyConnect", ({ statusCode }: { statusCode: number }) => {
            if (statusCode !== 200)
              Deferred.doneUnsafe(arrival, Effect.fail(broken({ code: `PROXY_${statusCode}` })));
          })
          .on("response", (message) => {
            // Read errors surface through `bodyReader`.
            response = message.on("error", () => {});
            Deferred.doneUnsafe(arrival, Effect.succeed(message));
          });

      let unsent = Number(headers?.["Content-Length"]);
      /** A quick answer comes before the last write is reported. It is no early one, and the connection stays good. */
      const isAllTaken = () => unsent === 0 && (response?.statusCode ?? 300) < 300;

      const converse = Effect.fnUntraced(function* (request: ClientRequest) {
        if (typeof body === "function") {
          // A failed write never resumes: the request's error, or the server's early answer, ends the race.
          const write = (piece: Buffer) =>
            silence.during(
              Effect.callback<void>((resume) => {
                request.write(piece, (error) => error || resume(Effect.void));
                unsent -= piece.length;
                if (unsent === 0) request.end().once("response", () => isAllTaken() && resume(Effect.void));
              }),
            );
          const earlyAnswer = Effect.flatMap(Deferred.await(arrival), () =>
            isAllTaken() ? Effect.never : Effect.void,
          );
          yield* Effect.raceFirst(body(write), earlyAnswer);
        }
        if (!response && !request.writableEnded) request.end(typeof body === "string" ? body : undefined);
        const message = yield* silence.during(Deferred.await(arrival));
        const store = isDownload ? blockStore(message) : pieceList();
        const read = silence.during(bodyReader(message, store));
        const status = message.statusCode ?? 0;
        return yield* consume({ status, headers: message.headers, read, recycle: store.recycle });
      });

      // Only a connection whose exchange ran to its end can carry another.
      const close = (request: ClientRequest) => {
        const isStillSending = typeof body === "function" && request.writableLength > 0 && !isAllTaken();
        if (response?.complete && request.writableEnded && !isStillSending)
          response.removeAllListeners("data").resume();
        else request.destroy();
      };

      /** A request gets its socket only once the proxy has made the tunnel. */
      const blameProxy = <E>(request: ClientRequest, error: E): Effect.Effect<never, E | NetworkError> =>
        error instanceof NetworkError && !request.socket && !error.code.startsWith("PROXY")
          ? Effect.andThen(proxies.noteUnreachable(proxy), broken({ code: `PROXY_${error.code}` }))
          : Effect.fail(error);

      return Effect.flatMap(agents.optionsFor(url, proxy), (options) =>
        Effect.acquireUseRelease(
          Effect.try({ try: () => open(options), catch: broken }),
          (request) => {
            const conversation = Effect.raceFirst(converse(request), silence.expiry);
            return proxy === direct
              ? conversation
              : Effect.catch(conversation, (error) => blameProxy(request, error));
          },
          (request) => Effect.sync(() => close(request)),
        ),
      );
    }

    return Transport.of({
      exchange: (request, consume) =>
        Effect.flatMap(proxies.choose(request.url), (proxy) => exchangeThrough(proxy, request, consume)),
      optionsFor: (url) => Effect.flatMap(proxies.choose(url), (proxy) => agents.optionsFor(url, proxy)),
      dropConnections: Effect.sync(() => {
        agents.destroy();
        proxies.forget();
      }),
    });
  });
}
