import { join } from "node:path";
import { Effect } from "effect";
import type { Subfolder } from "../../../shared/pair-subfolders.ts";
import { readdir } from "../../disk/calls.ts";
import { lstatAll } from "../../disk/lstat-all.ts";
import type { PutioError } from "../../putio/errors.ts";
import type { Remote } from "../../remote/remote.ts";
import type { LocalError } from "../../system/local-error.ts";
import { childKey } from "../keys.ts";
import { type IgnoreRules, isOwnName } from "../scan/ignore-rules.ts";
import { findSubfolder, isAnywhere, readBothSides, type Sides, sidesOf } from "./both-sides.ts";

/** Of the files that can be read. It follows no link. */
const bytesBelow = Effect.fnUntraced(function* (top: string) {
  let bytes = 0;
  const folders = [top];
  for (let folder = folders.pop(); folder !== undefined; folder = folders.pop()) {
    const names = yield* Effect.orElseSucceed(readdir(folder), () => []);
    const paths = names.filter((name) => !isOwnName(name)).map((name) => join(folder, name));
    for (const [index, stats] of (yield* lstatAll(paths)).entries()) {
      if (typeof stats !== "object") continue;
      if (stats.isFile()) bytes += Number(stats.size);
      else if (stats.isDirectory()) folders.push(...paths.slice(index, index + 1));
    }
  }
  return bytes;
});

/** The folders that a person can choose among in one folder of a pair. Those that `rules` ignore never sync. */
export const listSubfolders = Effect.fnUntraced(function* (
  root: Sides,
  { path: parent, rules, measures }: { path: string; rules: IgnoreRules; measures: boolean },
): Effect.fn.Return<Subfolder[], LocalError | PutioError, Remote> {
  const folder = yield* findSubfolder(root, parent);
  const subfolders: Subfolder[] = [];
  for (const item of folder ? yield* readBothSides(folder) : []) {
    const [path, sides] = [childKey(parent, item.name), sidesOf(item)];
    if (!isAnywhere(sides) || rules.ignores(path, true)) continue;
    subfolders.push({
      name: item.name,
      path,
      local: sides.path === null ? null : { bytes: measures ? yield* bytesBelow(sides.path) : null },
      remote: item.there?.isFolder ? { bytes: item.there.size } : null,
    });
  }
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  return subfolders.sort((a, b) => compare(a.name, b.name));
});
