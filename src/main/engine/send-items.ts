import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Effect, Result } from "effect";
import type { Launch } from "../../shared/channels.ts";
import { isLink } from "../../shared/link.ts";
import { type Problem, problem } from "../../shared/problem.ts";
import { stat } from "../disk/calls.ts";
import { localizeLocalError } from "../system/local-error.ts";

interface SortedItems {
  readonly paths: string[];
  readonly links: string[];
  /** One for each item that cannot be sent. */
  readonly problems: Problem[];
}

export const thisProcess: typeof Launch.Type = { pid: process.pid, at: performance.timeOrigin };

const findPath = Effect.fnUntraced(function* (item: string, cwd: string): Effect.fn.Return<string, Problem> {
  // An unset shell variable must not turn into "send the current folder".
  if (item === "")
    return yield* Effect.fail(problem("usage", "The path is empty.", 'Use "." for the current folder.'));
  const path = yield* Effect.try({
    try: () => (/^file:\//i.test(item) ? fileURLToPath(item) : resolve(cwd, item)),
    catch: () => problem("usage", "This is not the address of a file on this computer.", "Give its path."),
  });
  yield* Effect.mapError(stat(path), (error) => localizeLocalError(error));
  return path;
});

/** Sorts the arguments of `send` into full paths, links, and what has to be reported. */
export const readSendItems = Effect.fnUntraced(function* (
  items: ReadonlyArray<string>,
  cwd: string,
): Effect.fn.Return<SortedItems> {
  const paths = new Set<string>();
  const problems: Problem[] = [];
  for (const item of items.filter((each) => !isLink(each))) {
    const found = yield* Effect.result(findPath(item, cwd));
    if (Result.isSuccess(found)) paths.add(found.success);
    else problems.push({ ...found.failure, message: `Cannot send "${item}": ${found.failure.message}` });
  }
  return { paths: [...paths], links: [...new Set(items.filter(isLink))], problems };
});
