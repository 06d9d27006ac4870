import { Context, Effect, Layer, Schema } from "effect";
import { FileId, rootFolderId } from "../../shared/ids.ts";
import type { Client } from "./client.ts";
import type { Endpoints } from "./endpoints.ts";
import type { PutioError } from "./errors.ts";
import { openList, pageSize } from "./paging.ts";
import { type RemoteFile, toRemoteFile } from "./remote-file.ts";
import { makeRest } from "./rest.ts";
import { FileObject } from "./schemas.ts";

type FilesByFolder = ReadonlyMap<FileId | null, ReadonlyArray<RemoteFile>>;

export interface AccountListingOffer<Whole = FilesByFolder> {
  /** Requests that it would take to finish. */
  readonly cost: number;
  /** Null if the listing shows any sign of being incomplete. */
  readonly finish: Effect.Effect<Whole | null, PutioError>;
}

/** The flat listing of the whole account, a thousand items to a request. */
export class AccountListing extends Context.Service<
  AccountListing,
  {
    /** Spends two requests to learn what the rest would cost. */
    readonly begin: Effect.Effect<AccountListingOffer, PutioError>;
  }
>()("putaway/AccountListing") {
  static readonly layer: Layer.Layer<AccountListing, never, Client | Endpoints> = Layer.effect(
    AccountListing,
    Effect.suspend(makeAccountListing),
  );
}

const morePages = (total: number) => Math.max(0, Math.ceil(total / pageSize) - 1);

function makeAccountListing() {
  return Effect.gen(function* () {
    const rest = yield* makeRest;

    const begin = Effect.gen(function* () {
      // The flat listing may include what is in the trash, with nothing to mark it.
      const [all, trash] = yield* Effect.all(
        [openList(rest, "/files/list", { parent_id: -1, total: 1 }), openList(rest, "/trash/list")],
        { concurrency: 2 },
      );

      const finish = Effect.gen(function* () {
        const files = new Map<FileId, RemoteFile>();
        const trashed = new Set<FileId>();
        const lists = yield* Effect.all(
          [
            all.each(FileObject, (file) => files.set(file.id, toRemoteFile(file))),
            trash.each(Schema.Struct({ id: FileId }), ({ id }) => trashed.add(id)),
          ],
          { concurrency: 2 },
        );
        // It may be cut off at some limit without saying so. A round count is the mark of that.
        const looksCut = files.size !== all.total || files.size % 100 === 0;
        if (looksCut || lists.some(({ unreadable }) => unreadable > 0)) return null;

        const byFolder = new Map<FileId | null, RemoteFile[]>();
        for (const file of files.values()) {
          const { id, parentId, isShared } = file;
          if (trashed.has(id)) continue;
          if (!isShared && parentId !== null && parentId !== rootFolderId && !files.has(parentId))
            return null;
          const siblings = byFolder.get(parentId);
          if (siblings) siblings.push(file);
          else byFolder.set(parentId, [file]);
        }
        return byFolder;
      });

      return { cost: morePages(all.total ?? Number.POSITIVE_INFINITY) + morePages(trash.total ?? 0), finish };
    });

    return AccountListing.of({ begin });
  });
}
