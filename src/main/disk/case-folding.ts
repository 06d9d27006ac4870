import { basename, dirname, join } from "node:path";
import { Effect } from "effect";
import { type Call, lstatOrNull, readdir, tryLstat } from "./calls.ts";
import type { Stats } from "./disk.ts";

/** Whether the disk takes names that differ only in case for one, going by a file there with a lower-case name. */
export const foldsCaseAt = (path: string): Effect.Effect<boolean> =>
  Effect.map(tryLstat(join(dirname(path), basename(path).toUpperCase())), (stats) => stats !== null);

/** As `lstatOrNull`, but a name that differs in case is another name, also on a disk that folds case. */
export const lstatExactCase = ({ foldsCase }: { foldsCase: boolean }, path: string): Call<Stats | null> =>
  Effect.gen(function* () {
    const stats = yield* lstatOrNull(path);
    if (!stats || !foldsCase) return stats;
    const names = yield* readdir(dirname(path));
    return names.some((name) => name.normalize() === basename(path).normalize()) ? stats : null;
  });
