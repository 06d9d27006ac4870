import { Context, Effect, Layer, Schema } from "effect";
import { FileId } from "../../shared/ids.ts";
import type { Client } from "./client.ts";
import type { Endpoints } from "./endpoints.ts";
import type { PutioError } from "./errors.ts";
import { openList, pageSize } from "./paging.ts";
import { type RemoteFile, toRemoteFile } from "./remote-file.ts";
import { makeRest } from "./rest.ts";
import { FileObject } from "./schemas.ts";

export interface AccountListingOffer {
  /** Requests that it would take to finish. */
  readonly cost: number;
  /** How many items put.io says there are. */
  readonly total: number | null;
  /** Passes on every page. The files may include those in the trash, with nothing to mark them. */
  read<E>(use: {
    files(page: RemoteFile[]): Effect.Effect<void, E>;
    trashed(page: FileId[]): Effect.Effect<void, E>;
  }): Effect.Effect<{ unreadable: number }, E | PutioError>;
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
      const [all, trash] = yield* Effect.all(
        [openList(rest, "/files/list", { parent_id: -1, total: 1 }), openList(rest, "/trash/list")],
        { concurrency: 2 },
      );

      const read: AccountListingOffer["read"] = (use) =>
        Effect.zipWith(
          all.each(FileObject, (page) => use.files(page.map(toRemoteFile))),
          trash.each(Schema.Struct({ id: FileId }), (page) => use.trashed(page.map(({ id }) => id))),
          (files, trashed) => ({ unreadable: files.unreadable + trashed.unreadable }),
          { concurrent: true },
        );

      const { total } = all;
      return {
        cost: morePages(total ?? Number.POSITIVE_INFINITY) + morePages(trash.total ?? 0),
        total,
        read,
      };
    });

    return AccountListing.of({ begin });
  });
}
