import { hash } from "node:crypto";
import { torrentInfoIn } from "../../shared/bencode.ts";
import { infoHashOf } from "../../shared/link.ts";
import { ApiError, badRequest, forbidden, notFound } from "../errors.ts";
import type { Reply } from "../http/exchange.ts";
import { parseInteger } from "../http/params.ts";
import type { Call, Route } from "../http/route.ts";
import { ok } from "../http/route.ts";
import type { Content } from "../store/content.ts";
import type { Transfer } from "../store/transfers.ts";
import { parseIds, requireActive, writableFolder } from "./look-up.ts";
import { transferObject } from "./transfer-object.ts";

const maxPerPage = 1000;

export const transferReply = ({ account }: Call, transfer: Transfer): Reply =>
  ok({ transfer: transferObject(transfer, account) });

function start(
  { account, behaviour }: Call,
  url: string,
  parentId: number,
  infoHash: string | null,
): Transfer {
  const earlier = account.transfers.find((other) => (infoHash ? other.hash === infoHash : other.url === url));
  if (earlier && behaviour.repeatedLink === "refused")
    throw new ApiError(400, "TRANSFER_ALREADY_ADDED", "Already added.", { existing_id: earlier.id });
  return account.fetcher.start(url, parentId, infoHash);
}

/** For an uploaded torrent, which never lands in the root unless that is the default folder. */
export function startTorrent(
  call: Call,
  name: string,
  { bytes = Buffer.alloc(0) }: Content,
  parentId: number,
): Transfer {
  const infoHash = hash("sha1", torrentInfoIn(bytes) ?? bytes);
  return start(call, name, parentId || call.account.defaultDownloadFolder, infoHash);
}

function add(call: Call): Reply {
  const { url, save_parent_id = String(call.account.defaultDownloadFolder) } = call.form;
  requireActive(call);
  if (!url) throw new ApiError(400, "EMPTY_URL", "The URL is empty.");
  if (!/^(magnet|https?|ftp):/i.test(url)) throw new ApiError(400, "UNSUPPORTED_URI_SCHEME", "Not a link.");
  const parent = writableFolder(call, parseInteger(save_parent_id, "save_parent_id"));
  return transferReply(call, start(call, url, parent.id, infoHashOf(url)));
}

function withId({ account, behaviour }: Call, id: string | undefined): Transfer {
  const transfer = account.transfers.find((candidate) => String(candidate.id) === id);
  if (!transfer) throw notFound(behaviour);
  return transfer;
}

/** Newest first. A cursor is the id at which its page ended. */
function pageBefore({ account, query }: Call, before: number): object {
  const perPage = parseInteger(query.per_page ?? String(maxPerPage), "per_page", 1);
  if (perPage > maxPerPage) throw badRequest("per_page is over 1000.");
  const rest = account.transfers.filter(({ id }) => id < before).reverse();
  return {
    transfers: rest.slice(0, perPage).map((transfer) => transferObject(transfer, account)),
    cursor: rest.length > perPage ? String(rest[perPage - 1]?.id) : null,
  };
}

function list(call: Call): Reply {
  const { account, query } = call;
  if (query.per_page !== undefined)
    return ok({ ...pageBefore(call, Infinity), total: account.transfers.length });
  const oldest = account.transfers.slice(0, maxPerPage).reverse();
  return ok({ transfers: oldest.map((transfer) => transferObject(transfer, account)) });
}

function chosen(call: Call): Transfer[] {
  const ids = parseIds(call, call.form.transfer_ids);
  return call.account.transfers.filter(({ id }) => ids.includes(id));
}

function cancel(call: Call): Reply {
  for (const transfer of chosen(call)) call.account.fetcher.cancel(transfer);
  return ok();
}

function retry(call: Call): Reply {
  const transfer = withId(call, call.form.id ?? call.query.id);
  if (transfer.status !== "ERROR") throw forbidden("There is nothing to retry.");
  call.account.fetcher.retry(transfer);
  return transferReply(call, transfer);
}

function clean(call: Call): Reply {
  const { account, form, state } = call;
  if (!form.transfer_ids) state.violations.push("Every finished transfer was cleared.");
  const cleared = (form.transfer_ids ? chosen(call) : account.transfers).filter(
    ({ status }) => status === "COMPLETED",
  );
  for (const transfer of cleared) account.fetcher.remove(transfer);
  return ok({ deleted_ids: cleared.map(({ id }) => id) });
}

export const transferRoutes: Route[] = [
  { method: "POST", path: "/v2/transfers/add", handle: add },
  { method: "GET", path: "/v2/transfers/list", handle: list },
  {
    method: "POST",
    path: "/v2/transfers/list/continue",
    handle: (call: Call) => ok(pageBefore(call, parseInteger(call.form.cursor, "cursor", 1))),
  },
  {
    method: "GET",
    path: "/v2/transfers/*",
    handle: (call: Call) => transferReply(call, withId(call, call.segment)),
  },
  { method: "POST", path: "/v2/transfers/cancel", handle: cancel },
  { method: "POST", path: "/v2/transfers/retry", handle: retry },
  { method: "POST", path: "/v2/transfers/clean", handle: clean },
];
