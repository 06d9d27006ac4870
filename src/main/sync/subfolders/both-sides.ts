import { join } from "node:path";
import { Effect } from "effect";
import { groupBy } from "../../../shared/group-by.ts";
import type { FileId } from "../../../shared/ids.ts";
import { isName } from "../../disk/names.ts";
import { entriesIn, type FolderEntry } from "../../disk/read-folder.ts";
import type { PutioError } from "../../putio/errors.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import { Remote } from "../../remote/remote.ts";
import { isMissing, type LocalError } from "../../system/local-error.ts";
import { nameOf, parentOf } from "../keys.ts";
import { eitherSpelling } from "../scan/exclusions.ts";
import { isOwnName } from "../scan/ignore-rules.ts";

// Reads a pair's folders as they are, also where its trees hold nothing.

/** One folder of a pair. Null on a side that lacks it. */
export interface Sides {
  readonly path: string | null;
  readonly id: FileId | null;
}

/** What the two sides have under one name. */
export interface Namesakes {
  /** As put.io spells it, if it has it. */
  readonly name: string;
  readonly here: { readonly path: string; readonly type: FolderEntry["type"] } | null;
  readonly there: RemoteFile | null;
}

type Read<A> = Effect.Effect<A, LocalError | PutioError, Remote>;

export const readBothSides = ({ path, id }: Sides): Read<Namesakes[]> =>
  Effect.gen(function* () {
    const entries =
      path === null ? [] : yield* Effect.catchIf(entriesIn(path), isMissing, () => Effect.succeed([]));
    const files = id === null ? [] : (yield* (yield* Remote).list(id)).files();
    // Of several with one name, the newest is the one that syncs.
    const unmatched = new Map(
      files
        .filter(({ name }) => isName(name) && !isOwnName(name))
        .sort((a, b) => a.id - b.id)
        .map((file) => [file.name.normalize(), file]),
    );
    const localNames = new Set(entries.map(({ name }) => name.normalize()));
    const standingIn = new Map(
      [...unmatched.keys()]
        .filter((name) => !localNames.has(name))
        .map((name) => [eitherSpelling(name), name]),
    );
    const found: Namesakes[] = [];
    for (const { name: spelled, type } of entries) {
      if (path === null || isOwnName(spelled)) continue;
      const own = spelled.normalize();
      const name = unmatched.has(own) ? own : (standingIn.get(eitherSpelling(own)) ?? own);
      found.push({ name, here: { path: join(path, spelled), type }, there: unmatched.get(name) ?? null });
      unmatched.delete(name);
    }
    return [...found, ...[...unmatched].map(([name, there]) => ({ name, here: null, there }))];
  });

/** A link here is no folder, so that nothing leads out of the pair. */
export const sidesOf = ({ here, there }: Namesakes): Sides => ({
  path: here?.type === "folder" ? here.path : null,
  id: there?.isFolder ? there.id : null,
});

export const isAnywhere = ({ path, id }: Sides): boolean => path !== null || id !== null;

function folderNamed(items: ReadonlyArray<Namesakes>, wanted: string): Sides | null {
  const found =
    items.find(({ name }) => name === wanted) ??
    items.find(({ name }) => eitherSpelling(name) === eitherSpelling(wanted));
  return found && isAnywhere(sidesOf(found)) ? sidesOf(found) : null;
}

/** Null if neither side has a folder at this path below the root. */
export const findSubfolder = (root: Sides, path: string): Read<Sides | null> =>
  Effect.gen(function* () {
    if (path === "") return root;
    const parent = yield* findSubfolder(root, parentOf(path));
    return parent && folderNamed(yield* readBothSides(parent), nameOf(path));
  });

/** Those of these paths at which neither side has a folder. Siblings cost one reading. */
export const missingSubfolders = (root: Sides, paths: ReadonlyArray<string>): Read<string[]> =>
  Effect.gen(function* () {
    const missing: string[] = [];
    for (const [above, siblings] of groupBy(paths, parentOf)) {
      const parent = yield* findSubfolder(root, above);
      const items = parent ? yield* readBothSides(parent) : [];
      missing.push(...siblings.filter((path) => !folderNamed(items, nameOf(path))));
    }
    return missing;
  });
