import { Effect } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { Receipts } from "../../ledger/receipts.ts";
import type { PutioError } from "../../putio/errors.ts";
import { Files } from "../../putio/files.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import { Session } from "../../putio/session.ts";
import { Listings } from "../../remote/listings.ts";
import { looksRenamed, renamedAmong } from "../../remote/renamed-uploads.ts";
import { removeSpare, type Twins } from "../../remote/twins.ts";
import type { ActivePair } from "../pairs/active-pair.ts";
import { locate } from "../watch/remote-changes.ts";

export type TwinNeeds = Files | Listings | Receipts | Session;

const wasSentFromHere = Effect.fnUntraced(function* (
  { pair }: ActivePair,
  { id, parentId, name }: RemoteFile,
) {
  if (parentId === null) return false;
  return (yield* (yield* Receipts).find({ accountId: pair.accountId, parentId, name }))?.fileId === id;
});

/** Leaves one of each set of twins. While put.io's trash is off, a computer takes back only what it sent itself. */
export const removeSpareTwins = Effect.fnUntraced(function* (
  active: ActivePair,
  found: ReadonlyArray<Twins>,
): Effect.fn.Return<void, LedgerError | PutioError, TwinNeeds> {
  if (found.length === 0) return;
  const files = yield* Files;
  const listings = yield* Listings;
  const mayRemoveAny = active.pair.acceptsNoTrash || (yield* (yield* Session).refresh).trashEnabled;
  for (const twins of found) {
    const { survivor, spare } = twins;
    if (!mayRemoveAny && !(yield* wasSentFromHere(active, spare))) continue;
    if (yield* removeSpare(files, listings, twins)) yield* locate(active, spare.id, null);
    else {
      // The listing may be behind, and the tree then holds a file that is gone or lacks one that was renamed.
      for (const seen of [survivor, spare]) {
        const file = yield* files.get(seen.id);
        if (file?.parentId === seen.parentId && file.name === seen.name) continue;
        yield* locate(active, seen.id, file);
      }
    }
  }
});

/** Removes the uploads that put.io renamed, and whose answers were lost, because an equal file had taken the name. */
export const removeRenamedTwins = Effect.fnUntraced(function* (
  active: ActivePair,
): Effect.fn.Return<void, LedgerError | PutioError, TwinNeeds> {
  const files = yield* Files;
  const listings = yield* Listings;
  const listed = new Set<FileId>();
  for (const [id, sent] of [...active.recent.guesses]) {
    const survivor = yield* files.get(id);
    if (survivor?.parentId != null && survivor.name === sent.name) {
      if (!listed.has(survivor.parentId)) listings.forget(survivor.parentId);
      listed.add(survivor.parentId);
      const folder = { files: yield* listings.all(survivor.parentId), rivals: [survivor] };
      const spares = yield* renamedAmong(yield* Receipts, folder, sent);
      yield* removeSpareTwins(
        active,
        spares.filter((spare) => looksRenamed(sent.name, spare.name)).map((spare) => ({ survivor, spare })),
      );
    }
    active.recent.guesses.delete(id);
  }
});
