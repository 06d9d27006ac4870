import { dirname, join } from "node:path";
import { Effect } from "effect";
import { LocalError } from "../system/local-error.ts";
import type { Call } from "./calls.ts";
import { lstatOrNull, mkdir, readdir, rmdir, stat, tryStatAll, unlink } from "./calls.ts";
import { flushFolder } from "./write.ts";

/** Does nothing if something has the name already. */
const makeFolder = (path: string): Call =>
  Effect.catchIf(
    Effect.andThen(mkdir(path), flushFolder(dirname(path))),
    ({ code }: LocalError) => code === "EEXIST",
    () => Effect.void,
  );

/** Makes a folder that a person named, and those above it. Links on the way are followed. */
export const ensureLocalFolder = (path: string): Call =>
  Effect.gen(function* () {
    const [stats] = yield* tryStatAll([path]);
    if (stats?.isDirectory()) return;
    if (dirname(path) !== path) yield* ensureLocalFolder(dirname(path));
    yield* makeFolder(path);
    if (!(yield* stat(path)).isDirectory()) return yield* new LocalError({ path, code: "NOT_A_FOLDER" });
  });

/** Makes folders below `root`, and gives the last one's path. Each must be a real folder, so no link leads out. */
export const makeFoldersBelow = Effect.fnUntraced(function* (
  root: string,
  names: ReadonlyArray<string>,
): Effect.fn.Return<string, LocalError> {
  let path = root;
  for (const name of names) {
    path = join(path, name);
    const stats = (yield* lstatOrNull(path)) ?? (yield* Effect.andThen(makeFolder(path), lstatOrNull(path)));
    if (!stats?.isDirectory()) return yield* new LocalError({ path, code: "NOT_A_FOLDER" });
  }
  return path;
});

/** For good, and so only for what Putaway itself has put together. It follows no link. */
export const removeTree = (path: string): Call =>
  Effect.gen(function* () {
    const stats = yield* lstatOrNull(path);
    if (!stats?.isDirectory()) return yield* stats ? unlink(path) : Effect.void;
    for (const name of yield* readdir(path)) yield* removeTree(join(path, name));
    yield* rmdir(path);
  });
