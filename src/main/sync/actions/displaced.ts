import { Effect } from "effect";
import { FileId } from "../../../shared/ids.ts";
import type { SourceFile } from "../../disk/source-file.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { Receipts } from "../../ledger/receipts.ts";
import type { Action } from "../../ledger/sync-record.ts";
import { Files } from "../../putio/files.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import { Listings } from "../../remote/listings.ts";
import { cameFirst, looksRenamed } from "../../remote/renamed-uploads.ts";
import type { JobError } from "../../transfers/errors.ts";
import { parentOf } from "../keys.ts";
import type { ActivePair } from "../pairs/active-pair.ts";
import { remoteIdOf } from "../scan/nodes.ts";
import { outdated } from "./preconditions.ts";
import { knownRemoteFolder } from "./remote-folders.ts";

const lastConflictLabel = / \(conflict [^)]*\)( \(\d+\))?(?!.* \(conflict )/;

/** The name that a conflict copy had before. Null for any other name. */
export const originalNameOf = (name: string): string | null =>
  lastConflictLabel.test(name) ? name.replace(lastConflictLabel, "").normalize() : null;

interface Wanted {
  readonly key: string;
  readonly parentId: FileId;
  readonly name: string;
}

/** When two computers upload one name at once, put.io may keep both, and the older becomes a conflict copy here. */
const olderDuplicates = Effect.fnUntraced(function* ({ trees }: ActivePair, { key, name }: Wanted) {
  const original = originalNameOf(name);
  if (original === null) return [];
  return (yield* trees.skipsIn("remote", parentOf(key))).filter(
    (skip) => skip.reason === "duplicate" && skip.name.normalize() === original,
  );
});

/** The agreed copy of `key`, if it is now on put.io alone, under another name. */
const copyElsewhere = Effect.fnUntraced(function* ({ trees }: ActivePair, key: string) {
  const agreed = (yield* trees.get(key))?.agreed;
  const at = agreed ? yield* trees.keyOfRemote(agreed.remote) : undefined;
  const entry = at === undefined ? undefined : yield* trees.get(at);
  return entry?.remote && !entry.local && at !== key ? entry.remote : null;
});

/** Or put.io may rename the newer. A receipt tells that from a name that a person gave it, which stays. */
const renamedCopies = Effect.fnUntraced(function* (active: ActivePair, { key, parentId, name }: Wanted) {
  const copy = yield* copyElsewhere(active, key);
  const receipt =
    copy && (yield* (yield* Receipts).find({ accountId: active.pair.accountId, parentId, name }));
  return copy && receipt?.fileId === remoteIdOf(copy) && receipt.storedName === copy.name ? [copy] : [];
});

/**
 * For a file on put.io that is about to be set aside. If it is older than our upload to its name, put.io had to
 * rename ours. An old receipt may not say so, as small uploads were once not read back.
 */
export const noteNumberedCopy = Effect.fnUntraced(function* (
  active: ActivePair,
  { key, node: rival }: Action & { type: "set-aside" },
): Effect.fn.Return<void, LedgerError, Receipts> {
  const copy = yield* copyElsewhere(active, key);
  const parentId = yield* knownRemoteFolder(active, parentOf(key));
  if (!copy?.crc32 || parentId === null || !looksRenamed(rival.name, copy.name)) return;
  if (!cameFirst({ id: remoteIdOf(rival) }, { id: remoteIdOf(copy) })) return;
  yield* (yield* Receipts).keep(
    { accountId: active.pair.accountId, parentId, name: rival.name },
    { fileId: remoteIdOf(copy), storedName: copy.name, crc32: copy.crc32 },
  );
});

/**
 * Gives the wanted name to a copy of this file that a clash left on put.io under another. Sending it again would
 * leave two. Null if there is no such copy.
 */
export const renameDisplaced = Effect.fnUntraced(function* (
  active: ActivePair,
  wanted: Wanted,
  source: SourceFile,
): Effect.fn.Return<RemoteFile | null, JobError, Files | Listings | Receipts> {
  const { key, parentId, name } = wanted;
  const files = yield* Files;
  for (const copy of [
    ...(yield* olderDuplicates(active, wanted)),
    ...(yield* renamedCopies(active, wanted)),
  ]) {
    const file = yield* files.get(FileId.make(Number(copy.identity)));
    if (file?.parentId !== parentId || file.size !== source.size || file.crc32 !== (yield* source.crc32))
      continue;
    // After a lost answer it has the name already.
    if (file.name.normalize() !== name.normalize()) {
      if (file.name !== copy.name) continue;
      yield* files.rename(file.id, name);
    }
    (yield* Listings).forget(parentId);
    const renamed = (yield* files.get(file.id)) ?? (yield* outdated());
    active.recent.note(file.id, renamed);
    active.changed.mark("remote", parentOf(key));
    return renamed;
  }
  return null;
});
