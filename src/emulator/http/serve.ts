import type { IncomingMessage, ServerResponse } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { ApiError, notFound } from "../errors.ts";
import { accountRoutes } from "../routes/account.ts";
import { authRoutes } from "../routes/auth.ts";
import { downloadRoutes } from "../routes/download.ts";
import { fileRoutes } from "../routes/files.ts";
import { listingRoutes } from "../routes/listing.ts";
import { multipartRoutes } from "../routes/multipart.ts";
import { transferRoutes } from "../routes/transfers.ts";
import { trashRoutes } from "../routes/trash.ts";
import { tusRoutes } from "../routes/tus.ts";
import type { State } from "../state.ts";
import { Exchange, json, type Reply } from "./exchange.ts";
import type { FaultAction } from "./faults.ts";
import { parseForm, parseJsonCursor } from "./params.ts";
import { createRouter, type Route } from "./route.ts";

const findRoute = createRouter([
  ...accountRoutes,
  ...authRoutes,
  ...downloadRoutes,
  ...fileRoutes,
  ...listingRoutes,
  ...multipartRoutes,
  ...transferRoutes,
  ...trashRoutes,
  ...tusRoutes,
]);

const errorReply = (error: ApiError): Reply => json(error.envelope, error.status);

/** The answer to a fault that stands in for the route's, if this is one. */
function faultReply(fault: FaultAction | undefined): Reply | undefined {
  if (fault?.type === "garbage") {
    return { status: 200, headers: { "Content-Type": "text/html" }, body: Buffer.from("<html>Hello</html>") };
  }
  if (fault?.type !== "status") return undefined;
  const { status, errorType = status === 429 ? "RATE_LIMIT_ERROR" : null } = fault;
  const body = fault.body ?? new ApiError(status, errorType, "An injected fault.").envelope;
  const reply = typeof body === "string" ? { status, body: Buffer.from(body) } : json(body, status);
  return { ...reply, headers: { ...reply.headers, ...fault.headers } };
}

function enforceRateLimit(state: State, exchange: Exchange, { method, path }: Route): void {
  const { rateLimit, behaviour } = state;
  if (!rateLimit || path.startsWith("/download")) return;
  if (method === "PATCH" && !behaviour.rateLimitCountsPatch) return;
  const key = [exchange.token, exchange.address, method, path].join(" ");
  const { allowed, headers } = state.rateLimiter.take(key, rateLimit, state.now(), behaviour);
  exchange.setHeaders(headers);
  if (!allowed) throw new ApiError(429, "RATE_LIMIT_ERROR", "Too many requests.");
}

async function readForm(exchange: Exchange): Promise<Record<string, string>> {
  const body = await text(exchange.request);
  const type = exchange.header("content-type") ?? "";
  if (type.startsWith("application/x-www-form-urlencoded")) return parseForm(body);
  return type.startsWith("application/json") && body !== "" ? parseJsonCursor(body) : {};
}

async function work(state: State, exchange: Exchange, route: Route, segment: string): Promise<Reply> {
  const { info } = exchange;
  enforceRateLimit(state, exchange, route);
  if (route.method === "POST" && !route.streams) info.form = await readForm(exchange);
  const call = { state, behaviour: state.behaviour, exchange, query: info.query, form: info.form, segment };
  if (route.open) return route.handle(call);
  const account = state.accountOf(exchange.token);
  if (!account) throw new ApiError(401, "invalid_grant", "The token is missing or not valid.");
  account.fetcher.tick();
  return route.handle({ ...call, account });
}

function countInFlight({ stats }: State, exchange: Exchange, isUpload: boolean): void {
  stats.requestsInFlight++;
  if (isUpload) stats.peakUploadsInFlight = Math.max(stats.peakUploadsInFlight, ++stats.uploadsInFlight);
  void exchange.closed.then(() => {
    stats.requestsInFlight--;
    if (isUpload) stats.uploadsInFlight--;
  });
}

/** Takes one request through the log, latency, faults and its route. Never rejects. */
export async function serve(state: State, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const exchange = new Exchange(state, request, response);
  const { info } = exchange;
  const found = findRoute(info.method, info.path);
  const hasBody = Number(exchange.header("content-length")) > 0 || "transfer-encoding" in info.headers;
  state.log(info);
  countInFlight(state, exchange, found?.route.streams === true && (hasBody || info.method === "PATCH"));
  try {
    if (state.network.latencyMs > 0) await sleep(state.network.latencyMs);
    const fault = await state.faults.decide(info);
    exchange.fault = fault;
    if (fault?.type === "cut-before" || (fault?.type === "stall" && fault.afterBytes === undefined)) {
      return await exchange.breakOff();
    }
    const injected = faultReply(fault);
    const doesWork = !injected || (fault?.type === "status" && fault.afterWork);
    const own = doesWork && found ? await work(state, exchange, found.route, found.segment) : undefined;
    await exchange.send(injected ?? own ?? errorReply(notFound(state.behaviour)));
  } catch (error) {
    const known = error instanceof ApiError ? error : new ApiError(500, "EMULATOR_FAULT", String(error));
    await exchange.send(errorReply(known)).catch(() => response.destroy());
  }
  if (info.status === 429) state.stats.rateLimited++;
}
