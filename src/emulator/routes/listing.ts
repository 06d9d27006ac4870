import { ApiError, notFound } from "../errors.ts";
import type { Reply } from "../http/exchange.ts";
import { parseInteger } from "../http/params.ts";
import { type Call, ok, type Route } from "../http/route.ts";
import { type Entry, subtree } from "../store/entry.ts";
import { foldName } from "../store/names.ts";
import { fileObject, isHidden } from "./file-object.ts";
import { existing, readable } from "./look-up.ts";
import { firstPage, nextPage, type Page } from "./paging.ts";

/** The entries as a listing that lags behind writes would show them. */
function lagging(call: Call, live: Entry[], belongs: (earlier: Entry) => boolean): Entry[] {
  const earlier = call.account.tree.earlierStates(call.behaviour.listingLagMs);
  if (earlier.size === 0) return live;
  const stale = [...earlier.values()].filter((entry) => entry !== undefined).filter(belongs);
  return [...live.filter((entry) => !earlier.has(entry.id)), ...stale];
}

function childrenOf(call: Call, parent: Entry): Entry[] {
  const live = parent.kind === "folder" ? [...parent.children] : [];
  const children = lagging(call, live, (earlier) => earlier.parent?.id === parent.id);
  return call.query.hidden === "1" ? children : children.filter((child) => !isHidden(child));
}

/** Newest first, so that no client comes to rely on parents preceding their children. */
function wholeAccount(call: Call): Entry[] {
  const { account, behaviour } = call;
  const trashed = behaviour.flatListTrashed
    ? account.trash.items().flatMap(({ entry }) => subtree(entry))
    : [];
  return [...trashed, ...lagging(call, account.tree.all(), () => true)]
    .filter((entry) => !entry.shared || (behaviour.flatListShared && !isHidden(entry)))
    .reverse()
    .slice(0, behaviour.flatListCap || undefined);
}

function pageFields({ behaviour }: Call, { entries, cursor }: Page): object {
  return { files: entries.map((entry) => fileObject(entry, behaviour)), cursor };
}

function list(call: Call): Reply {
  const parentId = parseInteger(call.query.parent_id ?? "0", "parent_id");
  const parent = parentId === -1 ? undefined : readable(call, parentId);
  const page = firstPage(call, "files", () => (parent ? childrenOf(call, parent) : wholeAccount(call)));
  return ok({
    ...pageFields(call, page),
    parent: parent ? fileObject(parent, call.behaviour) : null,
    ...(call.query.total === "1" && { total: page.total }),
  });
}

function child(call: Call): Reply {
  const { account, behaviour, query } = call;
  const parent = existing(call, parseInteger(call.segment, "id"));
  const matches = parent.kind === "folder" ? account.tree.named(parent, query.name ?? "") : [];
  const found = matches.at(behaviour.childDuplicate === "newest" ? -1 : 0);
  if (!found) throw notFound(behaviour);
  return ok({ file: fileObject(found, behaviour) });
}

function search(call: Call): Reply {
  const { query = "" } = call.query;
  if (query.length >= 300) throw new ApiError(400, "SEARCH_TOO_LONG_QUERY", "The query is too long.");
  const words = foldName(query).split(/\s+/).filter(Boolean);
  const matches = (entry: Entry) =>
    !isHidden(entry) && words.every((word) => foldName(entry.name).includes(word));
  const page = firstPage(call, "search", () =>
    lagging(call, call.account.tree.all(), () => true).filter(matches),
  );
  return ok({ ...pageFields(call, page), total: page.total });
}

export const listingRoutes: Route[] = [
  { method: "GET", path: "/v2/files/search", handle: search },
  {
    method: "POST",
    path: "/v2/files/search/continue",
    handle: (call: Call) => ok(pageFields(call, nextPage(call, "search"))),
  },
  { method: "GET", path: "/v2/files/list", handle: list },
  {
    method: "POST",
    path: "/v2/files/list/continue",
    handle: (call: Call) => ok(pageFields(call, nextPage(call, "files"))),
  },
  { method: "GET", path: "/v2/files/*/child", handle: child },
  {
    method: "GET",
    path: "/v2/files/*",
    handle: (call: Call) =>
      ok({ file: fileObject(readable(call, parseInteger(call.segment, "id")), call.behaviour) }),
  },
];
