import { Effect, type Scope } from "effect";
import type { FileId } from "../../shared/ids.ts";
import { openListingSpool } from "../ledger/listing-spool.ts";
import type { AccountListingOffer } from "../putio/account-listing.ts";
import type { PutioError } from "../putio/errors.ts";
import type { RemoteFile } from "../putio/remote-file.ts";

/** Null if that part of the listing could not be read back. */
type FilesIn = (folder: FileId) => Effect.Effect<RemoteFile[] | null>;

// As a tuple, a file takes a third of the room.
const pack = ({ id, parentId, name, isFolder, isShared, size, crc32, updatedAt }: RemoteFile) =>
  [id, parentId, name, isFolder, isShared, size, crc32, updatedAt] as const;

function unpack(json: string): RemoteFile[] {
  const packed: ReturnType<typeof pack>[] = JSON.parse(json);
  return packed.map(([id, parentId, name, isFolder, isShared, size, crc32, updatedAt]) => ({
    id,
    parentId,
    name,
    isFolder,
    isShared,
    size,
    crc32,
    updatedAt,
  }));
}

/**
 * Reads the rest of the flat listing, and keeps it until the scope closes. Null if it shows any sign of being
 * incomplete, or there is no room to keep it.
 */
export const readFlatListing: (
  offer: AccountListingOffer,
) => Effect.Effect<FilesIn | null, PutioError, Scope.Scope> = Effect.fnUntraced(
  function* ({ total, read }) {
    const spool = yield* openListingSpool;
    const { unreadable } = yield* read({
      files: (files) =>
        spool.add(
          files.map((file) => ({ id: file.id, parentId: file.parentId, json: JSON.stringify(pack(file)) })),
        ),
      trashed: spool.markTrashed,
    });
    // It may be cut off at some limit without saying so. A round count is the mark of that.
    let isWhole = unreadable === 0 && spool.count() === total && spool.count() % 100 !== 0;
    yield* spool.orphans((json) => {
      isWhole &&= unpack(json).every(({ isShared }) => isShared);
    });
    const filesIn: FilesIn = (folder) =>
      Effect.orElseSucceed(Effect.map(spool.itemsIn(folder), unpack), () => null);
    return isWhole ? filesIn : null;
  },
  Effect.catchTag("LedgerError", () => Effect.succeed(null)),
);
