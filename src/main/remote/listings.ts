import { Effect } from "effect";
import type { FileId } from "../../shared/ids.ts";
import type { AccountListing, AccountListingOffer as Offer } from "../putio/account-listing.ts";
import type { PutioError } from "../putio/errors.ts";
import type { Files } from "../putio/files.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { thisMoment } from "../system/steady-time.ts";
import type { Facts, Listed } from "./facts.ts";
import type { SingleFiles } from "./single-files.ts";

export interface Listing {
  /** With every write up to this very call, also those made since it was listed. */
  files(): ReadonlyArray<RemoteFile>;
  /** As put.io listed it, which tells whether its listings are behind. */
  readonly asListed: ReadonlyArray<RemoteFile>;
  /** False if some items could not be decoded. A missing name then proves nothing. */
  readonly isComplete: boolean;
}

export type ListFolder = (folder: FileId) => Effect.Effect<Listing, PutioError>;

/** The flat listing of the whole account, once begun. */
export type AccountListingOffer = Offer<ListFolder>;

export interface Listings {
  /** Every page, or a failure: never part of a folder. */
  readonly list: ListFolder;
  readonly beginAccountListing: Effect.Effect<AccountListingOffer, PutioError>;
  /** Asks by id about whatever is in dispute, and lays the facts over the rest. */
  reconcile(listed: Listed, isComplete: boolean): Effect.Effect<Listing, PutioError>;
}

export function makeListings(
  { files, accountListing }: { files: Files["Service"]; accountListing: AccountListing["Service"] },
  facts: Facts,
  { get, askAboutUnanswered }: SingleFiles,
): Listings {
  const reconcile = Effect.fnUntraced(function* (listed: Listed, isComplete: boolean) {
    yield* askAboutUnanswered;
    yield* Effect.forEach(facts.disputedBy(listed), get, { concurrency: 8, discard: true });
    return { files: () => facts.layOver(listed), asListed: listed.files, isComplete };
  });

  return {
    reconcile,
    list: Effect.fnUntraced(function* (folder) {
      const began = thisMoment();
      const listing = yield* files.list(folder);
      return yield* reconcile({ folder, files: listing.files, began }, listing.unreadable === 0);
    }),
    beginAccountListing: Effect.gen(function* () {
      const began = thisMoment();
      const { cost, finish } = yield* accountListing.begin;
      const reader = Effect.map(
        finish,
        (all): ListFolder | null =>
          all && ((folder) => reconcile({ folder, files: all.get(folder) ?? [], began }, true)),
      );
      return { cost, finish: reader };
    }),
  };
}
