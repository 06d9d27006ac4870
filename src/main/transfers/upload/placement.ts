import { Context, Effect, Layer, type Scope } from "effect";

import type { OnConflict } from "../../../shared/job.ts";
import type { SourceFile } from "../../disk/source-file.ts";
import { type Place, Receipts } from "../../ledger/receipts.ts";
import { Files } from "../../putio/files.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import { Listings } from "../../remote/listings.ts";
import { labelledName } from "../../remote/names.ts";
import { looksRenamed, rivalOf } from "../../remote/renamed-uploads.ts";
import { Blocked } from "../../system/blocked.ts";
import type { JobError } from "../errors.ts";

export type Placement =
  | { readonly action: "send"; readonly name: string; readonly replaces: ReadonlyArray<RemoteFile> }
  | { readonly action: "already-there"; readonly file: RemoteFile }
  | { readonly action: "leave" };

export interface PlacementQuery {
  readonly place: Place;
  readonly source: SourceFile;
  readonly onConflict: OnConflict;
  /** Stop waiting for put.io to produce a missing checksum, and take that file as different. */
  readonly impatient: boolean;
  /** put.io refused the name, so anything that it might take for the same name is in the way too. */
  readonly refused: boolean;
}

/** Decides under which name a file goes to put.io, or that it need not go. */
export class Placements extends Context.Service<
  Placements,
  {
    /** A name to send under is reserved until the scope closes. */
    decide(query: PlacementQuery): Effect.Effect<Placement, JobError, Scope.Scope>;
    /** Reserves a name decided on earlier. False if something has taken it since. */
    reclaim(place: Place): Effect.Effect<boolean, JobError, Scope.Scope>;
  }
>()("putaway/Placements") {
  static readonly layer: Layer.Layer<Placements, never, Files | Listings | Receipts> = Layer.effect(
    Placements,
    Effect.suspend(makePlacements),
  );
}

function makePlacements() {
  return Effect.gen(function* () {
    const files = yield* Files;
    const listings = yield* Listings;
    const receipts = yield* Receipts;
    const reserved = new Set<string>();

    /** An old receipt may have the name that was sent, as small uploads were once not read back. */
    const wasRenamedUnseen = (file: RemoteFile, { name }: Place) =>
      looksRenamed(name, file.name) ? Effect.map(rivalOf(files, file, name), Boolean) : Effect.succeed(false);

    /** What holds this name: by the listing, and by our own last upload to it, which may not be listed so. */
    const holdersOf = Effect.fnUntraced(function* (place: Place) {
      const alike = yield* listings.alike(place.parentId, place.name);
      const holders = alike.filter(({ name }) => name.normalize() === place.name.normalize());
      const receipt = yield* receipts.find(place);
      if (!receipt) return { alike, holders };
      const ours = alike.find(({ id }) => id === receipt.fileId) ?? (yield* files.get(receipt.fileId));
      if (ours?.parentId !== place.parentId) return { alike, holders };
      if (ours.name !== receipt.storedName && !(yield* wasRenamedUnseen(ours, place)))
        return { alike, holders };
      const others = holders.filter(({ id }) => id !== ours.id);
      return { alike, holders: [{ ...ours, crc32: ours.crc32 ?? receipt.crc32 }, ...others] };
    });

    const reserve = ({ parentId, name }: Place) => {
      const key = `${parentId}/${name.normalize()}`;
      return Effect.acquireRelease(
        Effect.sync(() => !reserved.has(key) && Boolean(reserved.add(key))),
        (taken) => Effect.sync(() => taken && reserved.delete(key)),
      );
    };

    const identicalAmong = Effect.fnUntraced(function* (
      holders: ReadonlyArray<RemoteFile>,
      query: PlacementQuery,
    ) {
      const candidates = holders.filter(({ isFolder, size }) => !isFolder && size === query.source.size);
      if (candidates.length === 0) return undefined;
      const crc32 = yield* query.source.crc32;
      const identical = candidates.find((file) => file.crc32 === crc32);
      if (identical || query.impatient || candidates.every((file) => file.crc32 !== null)) return identical;
      listings.forget(query.place.parentId);
      return yield* new Blocked({ reason: "no-checksum" });
    });

    const decide = Effect.fnUntraced(function* (
      query: PlacementQuery,
    ): Effect.fn.Return<Placement, JobError, Scope.Scope> {
      for (let copy = 1; ; copy++) {
        const name = copy === 1 ? query.place.name : labelledName(query.place.name, copy);
        const place = { ...query.place, name };
        const { alike, holders } = yield* holdersOf(place);
        const identical = yield* identicalAmong(holders, query);
        if (identical) return { action: "already-there", file: identical };

        const isFree = holders.length === 0 && !(query.refused && alike.length > 0);
        if (isFree && (yield* reserve(place))) return { action: "send", name, replaces: [] };
        if (query.onConflict === "skip") return { action: "leave" };
        // A file never replaces a folder.
        if (
          query.onConflict === "replace" &&
          holders.length > 0 &&
          !holders.some(({ isFolder }) => isFolder)
        ) {
          return { action: "send", name, replaces: holders };
        }
      }
    });

    return Placements.of({
      decide,
      reclaim: (place) =>
        Effect.flatMap(holdersOf(place), ({ holders }) =>
          holders.length > 0 ? Effect.succeed(false) : reserve(place),
        ),
    });
  });
}
