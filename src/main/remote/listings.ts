import { Effect, type Scope } from "effect";
import type { FileId } from "../../shared/ids.ts";
import type { AccountListing } from "../putio/account-listing.ts";
import type { PutioError } from "../putio/errors.ts";
import type { Files } from "../putio/files.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import { thisMoment } from "../system/steady-time.ts";
import type { Facts, Listed } from "./facts.ts";
import { readFlatListing } from "./flat-listing.ts";
import type { SingleFiles } from "./single-files.ts";

export interface Listing {
  /** With every write up to this very call, also those made since it was listed. */
  files(): ReadonlyArray<RemoteFile>;
  /** As put.io listed it, which tells whether its listings are behind. */
  readonly asListed: ReadonlyArray<RemoteFile>;
  /** False if some items could not be decoded. A missing name then proves nothing. */
  readonly isComplete: boolean;
}

/** A folder as the flat listing has it. Null if that cannot say. */
export type ListFromFlat = (folder: FileId) => Effect.Effect<Listing | null, PutioError>;

/** The flat listing of the whole account, once begun. */
export interface AccountListingOffer {
  /** Requests that it would take to finish. */
  readonly cost: number;
  /** Null if the listing shows any sign of being incomplete. */
  readonly finish: Effect.Effect<ListFromFlat | null, PutioError, Scope.Scope>;
}

export interface Listings {
  /** Every page, or a failure: never part of a folder. */
  list(folder: FileId): Effect.Effect<Listing, PutioError>;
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
      const offer = yield* accountListing.begin;
      const finish = Effect.map(
        readFlatListing(offer),
        (filesIn): ListFromFlat | null =>
          filesIn &&
          ((folder) =>
            Effect.flatMap(filesIn(folder), (files) =>
              files ? reconcile({ folder, files, began }, true) : Effect.succeed(null),
            )),
      );
      return { cost: offer.cost, finish };
    }),
  };
}
