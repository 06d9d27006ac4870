import { join } from "node:path";
import { Effect } from "effect";
import { lstatOrNull, rmdir } from "../../disk/calls.ts";
import type { History } from "../../ledger/history.ts";
import type { Action } from "../../ledger/sync-record.ts";
import type { Remote } from "../../remote/remote.ts";
import type { JobError } from "../../transfers/errors.ts";
import { deleteLocalFile } from "../history/keeping.ts";
import { parentOf } from "../keys.ts";
import type { JobContext } from "../pairs/active-pair.ts";
import { noteDeleting } from "../pairs/consent.ts";
import { requireGoneRemotely } from "./delete-checks.ts";
import { enterLocalFolder } from "./local-folders.ts";
import { isStill, outdated } from "./preconditions.ts";
import { record } from "./record.ts";

export const deleteLocally = Effect.fnUntraced(function* (
  active: JobContext,
  action: Action & { type: "delete" },
): Effect.fn.Return<void, JobError, Remote | History> {
  const { key, node } = action;
  yield* requireGoneRemotely(active, action);
  yield* Effect.gen(function* () {
    const path = join(yield* enterLocalFolder(active, parentOf(key), { make: false }), node.name);
    if (!isStill(yield* lstatOrNull(path), node)) return yield* outdated();
    yield* noteDeleting(active.trees, action);
    if (!node.isFolder) yield* deleteLocalFile(active, { key, node, path });
    // rmdir refuses a folder that holds anything, whatever the tree believes.
    else yield* Effect.catchIf(rmdir(path), ({ code }) => code === "ENOTEMPTY", outdated);
    yield* record(active, action);
  }).pipe(Effect.uninterruptible, active.lock.exclusive);
});
