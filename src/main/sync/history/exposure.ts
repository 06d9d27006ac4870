import { Effect } from "effect";
import { accessOf } from "../../disk/access.ts";
import { tryLstat } from "../../disk/calls.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { ancestorsOf } from "../keys.ts";
import type { PairView } from "../pairs/active-pair.ts";
import { localPathOf } from "../scan/local-paths.ts";

// A file may be private by its folder alone, and a folder that an undo makes anew is not.

/** The permission bits that are of no use at a key, since a folder above it shuts the group or the others out. */
export const shutOutAt = Effect.fnUntraced(function* (
  active: PairView,
  key: string,
): Effect.fn.Return<number, LedgerError> {
  let bits = 0;
  for (const folder of ancestorsOf(key)) {
    const stats = yield* tryLstat(yield* localPathOf(active, folder));
    const mode = stats?.isDirectory() ? accessOf(stats).mode : 0o777;
    bits |= (mode & 0o010 ? 0 : 0o070) | (mode & 0o001 ? 0 : 0o007);
  }
  return bits;
});

/** What the local file at a key allows in effect. Null if there is none. */
export const effectiveModeAt = Effect.fnUntraced(function* (
  active: PairView,
  key: string,
): Effect.fn.Return<number | null, LedgerError> {
  const stats = yield* tryLstat(yield* localPathOf(active, key));
  return stats?.isFile() ? accessOf(stats).mode & ~(yield* shutOutAt(active, key)) : null;
});
