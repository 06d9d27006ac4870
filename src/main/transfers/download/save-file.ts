import { basename, dirname, join } from "node:path";
import { Effect } from "effect";
import type { OnConflict } from "../../../shared/job.ts";
import { accessOf, grantAccess, privateModeOf } from "../../disk/access.ts";
import { lstatOrNull, rename, tryUnlink } from "../../disk/calls.ts";
import type { Stats } from "../../disk/disk.ts";
import { makeFoldersBelow } from "../../disk/folders.ts";
import { versionOf } from "../../disk/identity.ts";
import { openSource } from "../../disk/source-file.ts";
import { moveToTrash } from "../../disk/trash.ts";
import { flushFolder } from "../../disk/write.ts";
import { DownloadRecords } from "../../ledger/download-records.ts";
import { hasStatus } from "../../putio/errors.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import { labelledName } from "../../remote/names.ts";
import { Remote } from "../../remote/remote.ts";
import { Blocked } from "../../system/blocked.ts";
import type { JobError } from "../errors.ts";
import type { Attempt } from "../queue/attempt.ts";
import type { Turns } from "../queue/turns.ts";
import { inTurn } from "../queue/turns.ts";
import type { Wanted } from "./downloader.ts";
import { Downloader } from "./downloader.ts";

export type SaveNeeds = Downloader | DownloadRecords | Remote | Turns;

/** A file of put.io's, and its place below a folder that exists. */
export interface FileToSave {
  readonly file: Pick<RemoteFile, "id" | "size" | "crc32" | "updatedAt">;
  readonly root: string;
  readonly names: ReadonlyArray<string>;
  /** "overwrite" is for a folder that only Putaway writes to. */
  readonly onConflict: OnConflict | "overwrite";
  /** With one, its checksum is remembered under that name. */
  readonly owner?: string;
}

export interface Saving {
  readonly action: "write" | "replace" | "already-there" | "leave";
  readonly path: string;
  readonly crc32: string;
}

const gone = () => new Blocked({ reason: "gone" });

/** As it is now, if what was listed lacks a checksum or has let an attempt down. */
const contentOf = Effect.fnUntraced(function* ({ job }: Attempt, { file }: FileToSave) {
  const mayBeStale =
    file.crc32 === null || (job.task.kind === "download" && job.transfer.retry.attemptCount > 0);
  const now = mayBeStale ? yield* (yield* Remote).get(file.id) : file;
  if (!now) return yield* gone();
  const crc32 = now.crc32 ?? (now.size === file.size ? file.crc32 : null);
  if (crc32 === null) return yield* new Blocked({ reason: "no-checksum" });
  return {
    id: now.id,
    size: now.size,
    crc32,
    modifiedAt: now.updatedAt === null ? null : new Date(now.updatedAt * 1000),
  };
});

/** Gives a way to decide where the content goes in a folder. It reads each file in the way once. */
function makePlacer({ names, onConflict, owner }: FileToSave, { size, crc32 }: Wanted) {
  const name = names.at(-1) ?? "";
  const read = new Map<string, string>();

  const isIdentical = Effect.fnUntraced(function* (path: string, stats: Stats) {
    if (!stats.isFile() || Number(stats.size) !== size) return false;
    const [records, version] = [yield* DownloadRecords, versionOf(stats)];
    const known = read.get(version) ?? (owner && (yield* records.checksumOf(owner, path, version)));
    const found =
      known ||
      (yield* Effect.scoped(
        Effect.flatMap(openSource(path, { followLink: false }), (source) => source.crc32),
      ));
    read.set(version, found);
    return found === crc32;
  });

  return Effect.fnUntraced(function* (folder: string): Effect.fn.Return<Saving, JobError, DownloadRecords> {
    for (let copy = 1; ; copy++) {
      const path = join(folder, copy === 1 ? name : labelledName(name, copy));
      const stats = yield* lstatOrNull(path);
      if (!stats) return { action: "write", path, crc32 };
      if (yield* isIdentical(path, stats)) return { action: "already-there", path, crc32 };
      if (onConflict === "skip") return { action: "leave", path, crc32 };
      if (onConflict === "overwrite") return { action: "write", path, crc32 };
      // A file never replaces a folder or a link.
      if (onConflict === "replace" && copy === 1 && stats.isFile()) return { action: "replace", path, crc32 };
    }
  });
}

/** To the system's trash, or where there is none, to a name beside it. */
const setAside = Effect.fnUntraced(function* (path: string) {
  if (yield* Effect.isSuccess(moveToTrash(path))) return;
  for (let copy = 1; ; copy++) {
    const aside = join(
      dirname(path),
      labelledName(basename(path), copy === 1 ? "replaced" : `replaced ${copy}`),
    );
    if (!(yield* lstatOrNull(aside))) return yield* rename(path, aside);
  }
});

const isWritten = ({ action }: Saving) => action === "write" || action === "replace";

/** What `saveFile` would do. Changes nothing. */
export const rehearseSave = (
  attempt: Attempt,
  target: FileToSave,
): Effect.Effect<Saving, JobError, SaveNeeds> =>
  Effect.flatMap(contentOf(attempt, target), (wanted) =>
    makePlacer(target, wanted)(join(target.root, ...target.names.slice(0, -1))),
  );

/** Downloads one file, unless it is there already. It takes its name only once it is verified and flushed. */
export const saveFile = Effect.fnUntraced(function* (
  attempt: Attempt,
  target: FileToSave,
): Effect.fn.Return<Saving, JobError, SaveNeeds> {
  const { root, names, owner } = target;
  const records = yield* DownloadRecords;
  const wanted = yield* contentOf(attempt, target);
  const placeIn = makePlacer(target, wanted);
  const enter = makeFoldersBelow(root, names.slice(0, -1));
  const folder = yield* enter;
  const part = join(folder, partNameFor(wanted));
  const accessToKeep = ({ action, path }: Saving) =>
    action === "replace"
      ? Effect.map(lstatOrNull(path), (stats) => stats && accessOf(stats))
      : Effect.succeed(null);

  const takeName = Effect.gen(function* () {
    // Much time may have passed.
    const saving = yield* placeIn(yield* enter);
    if (!isWritten(saving)) return saving;
    const access = yield* accessToKeep(saving);
    if (access) yield* Effect.andThen(grantAccess(part, access), setAside(saving.path));
    yield* rename(part, saving.path);
    const stats = owner ? yield* lstatOrNull(saving.path) : null;
    if (owner && stats) yield* records.keepChecksum(owner, saving.path, versionOf(stats), wanted.crc32);
    return saving;
  }).pipe(Effect.uninterruptible);

  const fetch = Effect.gen(function* () {
    let saving = yield* placeIn(folder);
    if (isWritten(saving)) {
      const access = yield* accessToKeep(saving);
      yield* records.notePart(attempt.job.id, part);
      const into = { path: part, mode: access && privateModeOf(access), makeRoom: () => Effect.void };
      yield* Effect.catchIf((yield* Downloader).download(attempt, wanted, into), hasStatus(404), gone);
      saving = yield* inTurn(folder, takeName);
      yield* flushFolder(folder);
    }
    if (!isWritten(saving)) yield* tryUnlink(part);
    yield* records.forgetPart(attempt.job.id, part);
    return saving;
  });
  return yield* inTurn(part, fetch);
});

/** Named for its content, so that a download goes on from it only if it is the same version. */
export const partNameFor = ({ id, crc32 }: Pick<RemoteFile, "id" | "crc32">): string =>
  `.putaway-${id}-${crc32}.part`;
