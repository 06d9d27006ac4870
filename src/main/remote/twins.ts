import { Data, Effect } from "effect";
import { isWorthRetrying, type PutioError } from "../putio/errors.ts";
import type { RemoteFile } from "../putio/remote-file.ts";
import type { SingleFiles } from "./single-files.ts";

/** Equal files that were sent to one name. The older stays, so no two computers can each remove the other's. */
export interface Twins {
  readonly survivor: RemoteFile;
  readonly spare: RemoteFile;
}

const hasSameContent = (a: RemoteFile, b: RemoteFile): boolean =>
  !a.isFolder && !b.isFolder && a.size === b.size && a.crc32 !== null && a.crc32 === b.crc32;

/** Equal files of one name in a folder. One that came after a different file is not paired with one before it. */
export function twinsAmong(files: ReadonlyArray<RemoteFile>): Twins[] {
  const latest = new Map<string, RemoteFile>();
  const twins: Twins[] = [];
  for (const file of files.toSorted((a, b) => a.id - b.id)) {
    const name = file.name.normalize();
    const survivor = latest.get(name);
    if (survivor && hasSameContent(survivor, file)) twins.push({ survivor, spare: file });
    else latest.set(name, file);
  }
  return twins;
}

/** The older file that `file` would give way to. One whose checksum has yet to come may turn out to be equal. */
export function possibleTwinOf(
  file: RemoteFile,
  namesakes: ReadonlyArray<RemoteFile>,
): RemoteFile | undefined {
  const others = namesakes.filter(({ id }) => id !== file.id);
  const survivor = twinsAmong([file, ...others]).find(({ spare }) => spare === file)?.survivor;
  return (
    survivor ?? others.find(({ id, size, crc32 }) => id < file.id && size === file.size && crc32 === null)
  );
}

class NotTwins extends Data.TaggedError("NotTwins") {}

const isInPlace = (now: RemoteFile | null, seen: RemoteFile): now is RemoteFile =>
  now?.parentId === seen.parentId && now.name === seen.name;

/** Trashes the spare, just after put.io has confirmed both. False if either has changed, or put.io refuses. */
export function removeSpare(
  files: Pick<SingleFiles, "get" | "trash">,
  { survivor, spare }: Twins,
): Effect.Effect<boolean, PutioError> {
  const confirm = Effect.gen(function* () {
    const going = yield* files.get(spare.id);
    if (!isInPlace(going, spare)) return yield* new NotTwins();
    const staying = yield* files.get(survivor.id);
    const isEqual =
      isInPlace(staying, survivor) &&
      hasSameContent(staying, { ...going, crc32: going.crc32 ?? spare.crc32 });
    if (!isEqual) return yield* new NotTwins();
  });
  return files
    .trash(spare.id, (request) => Effect.andThen(confirm, request))
    .pipe(
      Effect.as(true),
      Effect.catch((error) =>
        error._tag === "NotTwins" || (error._tag === "ApiError" && !isWorthRetrying(error))
          ? Effect.succeed(false)
          : Effect.fail(error),
      ),
    );
}
