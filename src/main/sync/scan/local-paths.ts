import { join } from "node:path";
import { Effect } from "effect";
import type { LedgerError } from "../../ledger/errors.ts";
import { ancestorsOf, nameOf } from "../keys.ts";
import type { PairView } from "../pairs/active-pair.ts";

/** Where a key is on disk. A key is in Unicode form C, and each name on the way may be spelled otherwise. */
export const localPathOf = Effect.fnUntraced(function* (
  { pair, trees }: PairView,
  key: string,
): Effect.fn.Return<string, LedgerError> {
  let path = pair.local;
  for (const step of key === "" ? [] : [...ancestorsOf(key), key]) {
    const name = nameOf(step);
    path = join(path, /^[ -~]*$/.test(name) ? name : ((yield* trees.get(step))?.local?.name ?? name));
  }
  return path;
});
