import { Clock, Context, Effect, Layer, Schema } from "effect";
import type { FileId } from "../../shared/ids.ts";
import type { Client } from "./client.ts";
import { makeConnectionLimit } from "./connection-limit.ts";
import { Endpoints, isLoopback } from "./endpoints.ts";
import {
  BadReply,
  ForeignAddress,
  maxRedirects,
  NetworkError,
  type PutioError,
  RateLimited,
} from "./errors.ts";
import { Gate, namesWait } from "./gate.ts";
import { makeRest } from "./rest.ts";
import { type HttpReply, Transport } from "./transport.ts";

export interface DownloadBody extends Pick<HttpReply, "read" | "recycle"> {
  /** The body starts at the first byte: no range was asked for, or the server ignored it. */
  readonly isWholeFile: boolean;
}

/** One file's bytes. Its requests share a URL until one is turned down, as a URL works only for a while and from one address. */
export interface Download {
  /** With a null `range`, none is asked for. */
  fetch<E>(
    range: { start: number; end?: number } | null,
    consume: (body: DownloadBody) => Effect.Effect<void, E>,
  ): Effect.Effect<void, E | PutioError>;
}

export class Downloads extends Context.Service<Downloads, { open(id: FileId): Download }>()(
  "putaway/Downloads",
) {
  static readonly layer: Layer.Layer<Downloads, never, Client | Endpoints | Transport | Gate> = Layer.effect(
    Downloads,
    Effect.suspend(makeDownloads),
  );
}

const operation = "download";

/** How often a request is made again, with a fresh URL or fewer beside it, before its job hears of the refusal. */
const retriesInPlace = 3;
const expiredStatuses = [403, 404, 410];
/** What servers answer to a connection too many. */
const crowdedStatuses = [403, 429, 503, 509];

const DownloadUrl = Schema.Struct({ url: Schema.String });
export const malformedDownload = (): BadReply => new BadReply({ operation, reason: "malformed" });

function makeDownloads() {
  return Effect.gen(function* () {
    const rest = yield* makeRest;
    const transport = yield* Transport;
    const gate = yield* Gate;
    const { api } = yield* Endpoints;

    /** Any host will do, as it gets no token, but only over TLS. Plain HTTP is for an emulator on loopback. */
    function resolve(text: string, base: URL): Effect.Effect<URL, PutioError> {
      if (!URL.canParse(text, base)) return Effect.fail(malformedDownload());
      const url = new URL(text, base);
      const isAllowed =
        url.protocol === "https:" ||
        (url.protocol === "http:" && isLoopback(url) && isLoopback(new URL(api)));
      return isAllowed ? Effect.succeed(url) : Effect.fail(new ForeignAddress({ host: url.host }));
    }

    const connections = makeConnectionLimit(yield* Clock.Clock);

    /** Follows redirects, and gives the reply that was not the file, if that is what came. */
    const request = Effect.fnUntraced(function* <E>(
      address: string,
      range: Parameters<Download["fetch"]>[0],
      consume: (body: DownloadBody) => Effect.Effect<void, E>,
    ) {
      const headers: Record<string, string> = range
        ? { Range: `bytes=${range.start}-${range.end === undefined ? "" : range.end - 1}` }
        : {};
      const receive = (reply: HttpReply) => {
        const isTheRest =
          reply.status === 206 && reply.headers["content-range"]?.startsWith(`bytes ${range?.start ?? 0}-`);
        return reply.status === 200 || isTheRest
          ? Effect.as(consume({ ...reply, isWholeFile: !isTheRest }), null)
          : Effect.succeed(reply);
      };
      let url = yield* resolve(address, new URL(api));
      for (let redirects = 0; redirects <= maxRedirects; redirects++) {
        const other = yield* gate.diagnosing(
          api,
          gate.pass(transport.exchange({ method: "GET", url, headers, isDownload: true }, receive)),
        );
        if (!other?.headers.location || ![301, 302, 303, 307, 308].includes(other.status)) return other;
        url = yield* resolve(other.headers.location, url);
      }
      return yield* new BadReply({ operation, reason: "too-many-redirects" });
    });

    function open(id: FileId): Download {
      let shared: string | null = null;
      const fetch = Effect.fnUntraced(function* <E>(
        range: Parameters<Download["fetch"]>[0],
        consume: (body: DownloadBody) => Effect.Effect<void, E>,
      ) {
        for (let retries = retriesInPlace; ; retries--) {
          const isReused = shared !== null;
          const address = shared ?? (yield* rest(DownloadUrl, { operation, path: `/files/${id}/url` })).url;
          shared = address;
          let isAnswered = false;
          const refusal = yield* request(address, range, (body) => {
            isAnswered = true;
            return consume(body);
          }).pipe(
            Effect.catchIf(
              (error): error is NetworkError => error instanceof NetworkError && !isAnswered,
              Effect.succeed,
            ),
            connections.use,
          );
          if (refusal === null) return;
          const reply = refusal instanceof NetworkError ? null : refusal;
          const mayHaveExpired = isReused && reply !== null && expiredStatuses.includes(reply.status);
          if (mayHaveExpired && shared === address) shared = null;
          const isCrowded = !mayHaveExpired && (reply === null || crowdedStatuses.includes(reply.status));
          const goesAgain = retries > 0 && (mayHaveExpired || (isCrowded && (yield* connections.narrow)));
          // Fewer connections are all the answer that a 429 needs, unless it says how long to wait.
          if (reply?.status === 429 && (!goesAgain || namesWait(reply.headers)))
            yield* gate.rateLimited(reply.headers);
          if (goesAgain) continue;
          if (retries === 0) yield* connections.lift;
          if (refusal instanceof NetworkError) return yield* refusal;
          return yield* refusal.status === 429 ? new RateLimited() : malformedDownload();
        }
      });
      return { fetch };
    }

    return Downloads.of({ open });
  });
}
