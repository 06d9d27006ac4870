import { Effect } from "effect";
import { ignoreLocalError, lstatOrNull } from "../../disk/calls.ts";
import { identityOf } from "../../disk/identity.ts";
import { History, type Version } from "../../ledger/history.ts";
import { Remote } from "../../remote/remote.ts";
import type { JobError } from "../../transfers/errors.ts";
import type { PairView, PairWriter } from "../pairs/active-pair.ts";
import { setConsent } from "../pairs/consent.ts";
import { localPathOf } from "../scan/local-paths.ts";
import { unkeep } from "./keeping.ts";
import { findKept } from "./kept-folder.ts";

/** How long a request whose answer was lost may still take effect. */
const graceMillis = 5 * 60_000;

/** For a row that a kill or a lost answer left in doubt: whether its change was made. Changes nothing. */
export const hasHappened = Effect.fnUntraced(function* (
  active: PairView,
  { side, change, key, identity, remoteId, kept }: Version,
): Effect.fn.Return<boolean, JobError, Remote> {
  if (side === "remote") return remoteId !== null && (yield* (yield* Remote).get(remoteId)) === null;
  if (yield* findKept(active.pair.local, kept)) return true;
  const there = yield* lstatOrNull(yield* localPathOf(active, key));
  return change === "deleted" && (there === null || identityOf(there) !== identity);
});

const settleLocal = Effect.fnUntraced(function* (active: PairView, version: Version) {
  const history = yield* History;
  const { number, kept, change, key } = version;
  if (!(yield* hasHappened(active, version))) return yield* history.drop(number);
  if (change === "replaced" && kept !== null) {
    // Left empty, the path would read as a person's delete.
    const path = yield* localPathOf(active, key);
    if (yield* Effect.isSuccess(unkeep(active.pair.local, { ...version, kept }, path))) return;
    if (!(yield* lstatOrNull(path))) yield* setConsent(active.trees, [key], "deleting-local");
  }
  yield* history.amend({ ...version, isDone: true });
});

/** Decides every row that is in doubt. It comes before a scan. */
export const resolveInterrupted = Effect.fnUntraced(function* (
  active: PairWriter,
): Effect.fn.Return<void, JobError, History | Remote> {
  const history = yield* History;
  for (const version of yield* history.inDoubt(active.pair.id)) {
    if (version.side === "local") {
      // A job that is at it now holds the lock until its row is done.
      yield* Effect.flatMap(history.get(version.number), (row) =>
        row?.isDone === false ? settleLocal(active, row) : Effect.void,
      ).pipe(ignoreLocalError, active.lock.exclusive);
    } else if (yield* hasHappened(active, version)) yield* history.amend({ ...version, isDone: true });
    else if (history.times().earliest - version.keptSince > graceMillis) yield* history.drop(version.number);
  }
});
