import type { BigIntStats } from "node:fs";
import { readdir } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { Effect } from "effect";
import { lookAt } from "../../disk/look.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { type LocalError, onDisk } from "../../system/local-error.ts";
import { ancestorsOf, nameOf } from "../keys.ts";
import type { ActivePair } from "../pairs/active-pair.ts";

/** Where a key is on disk. A key is in Unicode form C, and each name on the way may be spelled otherwise. */
export const localPathOf = Effect.fnUntraced(function* (
  { pair, trees }: ActivePair,
  key: string,
): Effect.fn.Return<string, LedgerError> {
  let path = pair.local;
  for (const step of key === "" ? [] : [...ancestorsOf(key), key]) {
    const name = nameOf(step);
    path = join(path, /^[ -~]*$/.test(name) ? name : ((yield* trees.get(step))?.local?.name ?? name));
  }
  return path;
});

/** As `lookAt`, but a name that differs in case is another name, also on a disk that folds case. */
export const lookAtExactly = Effect.fnUntraced(function* (
  { foldsCase }: ActivePair,
  path: string,
): Effect.fn.Return<BigIntStats | null, LocalError> {
  const stats = yield* lookAt(path);
  if (!stats || !foldsCase) return stats;
  const names = yield* onDisk(path, () => readdir(dirname(path)));
  return names.some((name) => name.normalize() === basename(path).normalize()) ? stats : null;
});
