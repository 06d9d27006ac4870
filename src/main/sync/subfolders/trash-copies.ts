import { basename } from "node:path";
import { Effect } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import type { TrashedCopies } from "../../../shared/pair-subfolders.ts";
import { lstatOrNull, rmdir } from "../../disk/calls.ts";
import { isFolderLitter } from "../../disk/litter.ts";
import { datalessTest } from "../../disk/placeholders.ts";
import type { History } from "../../ledger/history.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import { Remote } from "../../remote/remote.ts";
import type { JobError } from "../../transfers/errors.ts";
import { isAsScanned } from "../actions/preconditions.ts";
import { deleteLocalFile } from "../history/keeping.ts";
import { pathBelow } from "../history/kept-folder.ts";
import { checksumAt, holds } from "../history/sources.ts";
import type { JobContext, ScanContext } from "../pairs/active-pair.ts";
import { ignoreRulesOf } from "../scan/ignore-rules.ts";
import { localNode } from "../scan/nodes.ts";
import { findSubfolder, readBothSides, type Sides, sidesOf } from "./both-sides.ts";

/**
 * Trashes the files here in excluded folders, each only if put.io has the same content at the same path at that
 * moment. Their agreements are out of sight, so no plan takes this for a delete. The pair must be stopped.
 */
export const trashCopies = Effect.fnUntraced(function* (
  active: JobContext & Pick<ScanContext, "rules">,
  subfolders: ReadonlyArray<string>,
): Effect.fn.Return<TrashedCopies, JobError, Remote | History> {
  const remote = yield* Remote;
  const isDataless = yield* datalessTest;
  const root = active.pair.local;
  const { ignores } = ignoreRulesOf(active.rules.text);
  const outcome = { trashed: { files: 0, bytes: 0 }, kept: 0 };

  /** False if it stays. */
  const trashFile = Effect.fnUntraced(function* (path: string, listed: RemoteFile, folder: FileId | null) {
    const stats = yield* lstatOrNull(path);
    if (!stats?.isFile() || isDataless(stats) || Number(stats.size) !== listed.size) return false;
    const key = pathBelow(root, path).normalize();
    // The one would not come back, and the other is a friend's to delete.
    if (ignores(key, false) || listed.isShared) return false;
    const unread = localNode(basename(path), stats);
    const node = { ...unread, crc32: yield* checksumAt(path, unread.version) };
    // A listing can go on showing a file that is gone.
    const file = yield* remote.get(listed.id);
    if (file?.parentId !== folder || file.name !== listed.name || !holds(file, node)) return false;
    if (!isAsScanned(yield* lstatOrNull(path), node)) return false;
    yield* active.lock.exclusive(deleteLocalFile(active, { key, node, path }));
    outcome.trashed.files += 1;
    outcome.trashed.bytes += node.size;
    return true;
  });

  const empty: (folder: Sides) => Effect.Effect<void, JobError, Remote | History> = Effect.fnUntraced(
    function* (folder) {
      if (folder.path === null) return;
      for (const item of yield* readBothSides(folder)) {
        const { here, there } = item;
        if (here?.type === "folder") yield* empty(sidesOf(item));
        else if (here && !isFolderLitter(item.name)) {
          const trashing = there ? trashFile(here.path, there, folder.id) : Effect.succeed(false);
          if (!(yield* Effect.catchTag(trashing, "LocalError", () => Effect.succeed(false))))
            outcome.kept += 1;
        }
      }
      // It refuses a folder that holds anything.
      if (folder.id !== null) yield* Effect.ignore(rmdir(folder.path));
    },
  );

  for (const subfolder of subfolders) {
    const folder = yield* findSubfolder({ path: root, id: active.remoteRoot }, subfolder);
    if (folder) yield* empty(folder);
  }
  return outcome;
});
