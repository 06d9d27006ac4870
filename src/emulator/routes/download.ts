import { createHmac } from "node:crypto";
import { exceeds } from "../behaviour.ts";
import { ApiError, badRequest, forbidden, notEmulated, notFound } from "../errors.ts";
import type { Reply } from "../http/exchange.ts";
import { parseInteger } from "../http/params.ts";
import { type Call, type OpenCall, ok, type Route } from "../http/route.ts";
import { existing, requireActive } from "./look-up.ts";

/** Binds a URL to its file, its time of issue and the address that asked. */
function signature({ state, exchange, segment }: OpenCall, issuedAt: string | undefined): string {
  return createHmac("sha256", state.downloadSecret)
    .update([segment, issuedAt, exchange.address].join(" "))
    .digest("base64url");
}

function issueUrl(call: Call): Reply {
  const { state, behaviour, exchange, segment } = call;
  requireActive(call);
  if (existing(call, parseInteger(segment, "id")).kind !== "file") throw badRequest("Not a file.");
  const issued = String(state.now());
  const query = new URLSearchParams({ issued, signature: signature(call, issued) });
  return ok({ url: `${exchange.origin(behaviour.downloadHost)}/download/${segment}?${query}` });
}

function contentReply(bytes: Buffer, rangeHeader: string | undefined): Reply {
  const headers = { "Content-Type": "application/octet-stream" };
  const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(rangeHeader ?? "") ?? [];
  if (!from && !to) return { status: 200, headers, body: bytes, isDownload: true };
  const start = from ? Number(from) : Math.max(0, bytes.length - Number(to));
  const end = from && to ? Math.min(Number(to) + 1, bytes.length) : bytes.length;
  if (start >= end) return { status: 416, headers: { "Content-Range": `bytes */${bytes.length}` } };
  return {
    status: 206,
    headers: { ...headers, "Content-Range": `bytes ${start}-${end - 1}/${bytes.length}` },
    body: bytes.subarray(start, end),
    isDownload: true,
  };
}

function takeConnection({ state, behaviour, exchange }: OpenCall): void {
  const { stats } = state;
  if (exceeds(stats.downloadsInFlight + 1, behaviour.maxParallelDownloads))
    throw new ApiError(behaviour.crowdedDownloadStatus, null, "Too many downloads at once.");
  stats.downloadsInFlight++;
  void exchange.closed.then(() => stats.downloadsInFlight--);
}

function download(call: OpenCall): Reply {
  const { state, behaviour, exchange, query, segment } = call;
  if (exchange.header("authorization") !== undefined || "oauth_token" in query) {
    state.violations.push("A token was sent to a download URL.");
  }
  if (query.signature !== signature(call, query.issued)) throw forbidden("The URL is not valid from here.");
  if (state.hasExpired(Number(query.issued), behaviour.downloadUrlLifetimeSeconds)) {
    throw new ApiError(behaviour.expiredDownloadStatus, null, "The URL has expired.");
  }
  if (behaviour.downloadRedirect && !query.redirected) {
    const next = new URLSearchParams({ ...query, redirected: "1" });
    return { status: 302, headers: { Location: `${exchange.origin("same")}/download/${segment}?${next}` } };
  }
  const [file] = state.accounts.flatMap(({ tree }) => tree.get(Number(segment)) ?? []);
  if (file?.kind !== "file") throw notFound(behaviour);
  if (!file.content.bytes) throw notEmulated("the content of a file larger than keepContentUpTo");
  if (file.size === 0 && behaviour.emptyDownloadStatus !== 200)
    return { status: behaviour.emptyDownloadStatus };
  takeConnection(call);
  return contentReply(
    file.content.bytes,
    behaviour.range === "honoured" ? exchange.header("range") : undefined,
  );
}

export const downloadRoutes: Route[] = [
  { method: "GET", path: "/v2/files/*/url", handle: issueUrl },
  { method: "GET", path: "/download/*", open: true, handle: download },
];
