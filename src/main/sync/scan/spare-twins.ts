import { Effect } from "effect";
import { Session } from "../../putio/session.ts";
import { Remote } from "../../remote/remote.ts";
import { removeSpare, type Twins } from "../../remote/twins.ts";
import type { RemoteError } from "../../remote/upload-parts.ts";
import type { PairView } from "../pairs/active-pair.ts";

/** Leaves one of each set of twins. While put.io's trash is off, a computer takes back only what it sent itself. */
export const removeSpareTwins = Effect.fnUntraced(function* (
  { pair }: PairView,
  found: ReadonlyArray<Twins>,
): Effect.fn.Return<void, RemoteError, Remote | Session> {
  if (found.length === 0) return;
  const remote = yield* Remote;
  const mayRemoveAny = pair.acceptsNoTrash || (yield* (yield* Session).refresh).trashEnabled;
  for (const twins of found) {
    const { id, parentId, name } = twins.spare;
    if (
      mayRemoveAny ||
      (parentId !== null && (yield* remote.lastUploadTo({ parentId, name }, [twins.spare]))?.id === id)
    )
      yield* removeSpare(remote, twins);
  }
});
