import { join } from "node:path";
import { Effect } from "effect";
import { type Availability, keptFolderName } from "../../../shared/history.ts";
import { tryLstat } from "../../disk/calls.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import type { History, Version } from "../../ledger/history.ts";
import type { Remote } from "../../remote/remote.ts";
import type { PairView } from "../pairs/active-pair.ts";
import { identifyRoot } from "../pairs/root.ts";
import { hasHappened } from "./interrupted.ts";
import { storeOf } from "./kept-folder.ts";
import { copiesIn, copyAt, holds, localSources, rowsLike, type TrashIndex } from "./sources.ts";

/** Leaves out rows whose change was not made, or cannot be shown to have been. */
export const trueRows = (
  view: PairView,
  versions: ReadonlyArray<Version>,
): Effect.Effect<Version[], never, Remote> =>
  Effect.filter(versions, (version) =>
    version.isDone ? Effect.succeed(true) : Effect.orElseSucceed(hasHappened(view, version), () => false),
  );

/** Where each of these versions can be had now. `trash` gives null if put.io cannot be asked. */
export const availabilityOf = Effect.fnUntraced(function* (
  view: PairView,
  versions: ReadonlyArray<Version>,
  trash: Effect.Effect<TrashIndex | null>,
): Effect.fn.Return<Array<{ version: Version; available: Availability }>, LedgerError, History> {
  const copies = yield* copiesIn(view, versions);
  const isRootThere = yield* Effect.isSuccess(identifyRoot(view.pair, view.trees));

  const judge = Effect.fnUntraced(function* (
    version: Version,
  ): Effect.fn.Return<Availability, LedgerError, History> {
    const isThere = holds((yield* view.trees.get(version.key))?.remote, version);
    if (isThere && (yield* copyAt(view, version.key, version))) return "in-place";
    const [source] = yield* localSources(view, version, copies);
    if (source) return source.kind;
    if (isThere) return "copy";
    const index = yield* trash;
    if (index?.find(yield* rowsLike(version))) return "putio-trash";
    // It may be kept on a drive that is not connected.
    const top = version.kept === null ? "" : join(view.pair.local, storeOf(version.kept));
    const isAway = top !== join(view.pair.local, keptFolderName) && top !== "" && !(yield* tryLstat(top));
    return index && isRootThere && !isAway ? "gone" : "unknown";
  });
  return yield* Effect.forEach(versions, (version) =>
    Effect.map(judge(version), (available) => ({ version, available })),
  );
});
