import { Context, Effect, Layer, type Scope } from "effect";
import { type FileId, rootFolderId } from "../../../shared/ids.ts";
import type { OnConflict } from "../../../shared/job.ts";
import type { SourceFile } from "../../disk/source-file.ts";
import type { JobRecord } from "../../ledger/job-record.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import { isSameName, labelledName } from "../../remote/names.ts";
import { type Place, Remote } from "../../remote/remote.ts";
import { mayAwaitChecksum } from "../../remote/verify-upload.ts";
import { acquire } from "../../system/acquire.ts";
import { Blocked } from "../../system/blocked.ts";
import type { JobError } from "../errors.ts";

export type Placement =
  | { readonly action: "send"; readonly name: string; readonly replaces: ReadonlyArray<RemoteFile> }
  | { readonly action: "already-there"; readonly file: RemoteFile }
  | { readonly action: "leave" };

interface PlacementQuery {
  readonly job: JobRecord;
  readonly parentId: FileId;
  readonly source: SourceFile;
  readonly onConflict: OnConflict;
  /** put.io refused the name, so anything that it might take for the same name is in the way too. */
  readonly refused: boolean;
}

/** The names that uploads are on their way to, each after its folder's id. */
export class ReservedNames extends Context.Service<ReservedNames, Set<string>>()("putaway/ReservedNames") {
  static readonly layer: Layer.Layer<ReservedNames> = Layer.sync(ReservedNames, () => new Set());
}

type Needs = Remote | ReservedNames | Scope.Scope;

/** What holds this name: by the listing, and by our own last upload to it, which may not be listed so. */
const holdersOf = Effect.fnUntraced(function* (place: Place) {
  const remote = yield* Remote;
  const alike = yield* remote.alike(place.parentId, place.name);
  const ours = yield* remote.lastUploadTo(place, alike);
  const others = alike.filter(({ id, name }) => id !== ours?.id && isSameName(name, place.name));
  return { alike, holders: ours ? [ours, ...others] : others };
});

const isStillTaken = ({ parentId, name }: RemoteFile) =>
  Remote.use(({ child }) => Effect.map(child(parentId ?? rootFolderId, name), Boolean));

const reserve = Effect.fnUntraced(function* ({ parentId, name }: Place) {
  const reserved = yield* ReservedNames;
  const key = `${parentId}/${name.normalize()}`;
  return yield* acquire(
    Effect.sync(() => !reserved.has(key) && Boolean(reserved.add(key))),
    (taken) => Effect.sync(() => taken && reserved.delete(key)),
  );
});

const identicalAmong = Effect.fnUntraced(function* (
  holders: ReadonlyArray<RemoteFile>,
  query: PlacementQuery,
) {
  const candidates = holders.filter(({ isFolder, size }) => !isFolder && size === query.source.size);
  if (candidates.length === 0) return undefined;
  const crc32 = yield* query.source.crc32;
  const identical = candidates.find((file) => file.crc32 === crc32);
  if (identical) return identical;
  for (const { id } of candidates.filter((file) => file.crc32 === null)) {
    // It may have got its checksum since it was listed.
    const file = yield* (yield* Remote).get(id);
    if (file?.crc32 === crc32) return file;
    if (file?.crc32 === null && mayAwaitChecksum(query.job))
      return yield* new Blocked({ reason: "no-checksum" });
  }
  return undefined;
});

/** Decides under which name a file goes to put.io, or that it need not go. The name is reserved until the scope closes. */
export const decidePlacement = Effect.fnUntraced(function* (
  query: PlacementQuery,
): Effect.fn.Return<Placement, JobError, Needs> {
  for (let copy = 1; ; copy++) {
    const name = copy === 1 ? query.job.name : labelledName(query.job.name, copy);
    const place = { parentId: query.parentId, name };
    const { alike, holders: listed } = yield* holdersOf(place);
    const identical = yield* identicalAmong(listed, query);
    if (identical) return { action: "already-there", file: identical };
    // If a name were passed over for a listing that lags, the next send would fill the gap with a second copy.
    const holders = query.onConflict === "keep-both" ? yield* Effect.filter(listed, isStillTaken) : listed;

    const isFree = holders.length === 0 && !(query.refused && alike.length > 0);
    if (isFree && (yield* reserve(place))) return { action: "send", name, replaces: [] };
    if (query.onConflict === "skip") return { action: "leave" };
    // A file never replaces a folder.
    const mayReplace = query.onConflict === "replace" && !holders.some(({ isFolder }) => isFolder);
    if (mayReplace && holders.length > 0) return { action: "send", name, replaces: holders };
  }
});

/** Reserves a name decided on earlier. False if something has taken it since. */
export const reclaimName = (place: Place): Effect.Effect<boolean, JobError, Needs> =>
  Effect.flatMap(holdersOf(place), ({ holders }) =>
    holders.length > 0 ? Effect.succeed(false) : reserve(place),
  );
