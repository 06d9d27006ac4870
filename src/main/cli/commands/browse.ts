import { Effect } from "effect";
import type { EngineReply } from "../../../shared/channels.ts";
import { formatBytes, formatCount } from "../../../shared/format.ts";
import type { Refusal } from "../../../shared/problem.ts";
import type { RemoteItem } from "../../../shared/remote-item.ts";
import { sortItems } from "../../../shared/remote-item.ts";
import { connectToPutio } from "../ask-putio.ts";
import { exitCodes } from "../exit-code.ts";
import { localTime, say, sayJson, warn } from "../output.ts";
import type { Command } from "../run.ts";

const mostFound = 10_000;

const lineOf = ({ isFolder, size, updatedAt }: RemoteItem, label: string): string =>
  `${(isFolder && size === 0 ? "" : formatBytes(size)).padStart(9)}  ${(updatedAt ? localTime(updatedAt).slice(0, 16) : "").padEnd(16)}  ${label}${isFolder ? "/" : ""}`;

export const ls: (path: string, flags: { recursive?: boolean; json?: boolean }) => Command =
  Effect.fnUntraced(function* (path, { recursive, json }) {
    const ask = yield* connectToPutio;
    const files: RemoteItem[] = [];
    let isComplete = true;
    const show = (item: RemoteItem) =>
      json ? files.push(item) : say(lineOf(item, recursive ? item.path : item.name));

    const walk = Effect.fnUntraced(function* (
      listing: EngineReply<"files.list">,
      at: string,
    ): Effect.fn.Return<void, Refusal> {
      const self = listing.trail.at(-1);
      if (self?.isFolder === false) show(self);
      if (!listing.isComplete) warn(`Some items in /${at} could not be read.`);
      isComplete &&= listing.isComplete;
      for (const item of sortItems(listing.items)) {
        show(item);
        if (recursive && item.isFolder)
          yield* walk(yield* ask("files.list", { id: item.id, path: item.path }), item.path);
      }
    });

    yield* walk(yield* ask("files.list", { path }), path);
    if (json) sayJson({ files });
    return isComplete ? exitCodes.done : exitCodes.incomplete;
  });

export const search: (words: string, flags: { json?: boolean }) => Command = Effect.fnUntraced(function* (
  words,
  { json },
) {
  const { items, total } = yield* (yield* connectToPutio)("files.search", { words, limit: mostFound });
  if (json) sayJson({ files: items, total });
  else {
    for (const item of items) say(lineOf(item, item.path));
    if (items.length === 0) warn("Nothing on put.io matches that.");
    else if (total > items.length)
      warn(`These are the first ${formatCount(items.length)} of ${formatCount(total)}.`);
  }
  return exitCodes.done;
});
