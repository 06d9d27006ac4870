import { dirname, join } from "node:path";
import { Effect } from "effect";
import { type Access, accessOf, grantAccess, privateModeOf } from "../../disk/access.ts";
import { lstatOrNull, tryUnlink } from "../../disk/calls.ts";
import type { Stats } from "../../disk/disk.ts";
import { openSource } from "../../disk/source-file.ts";
import { createFile, flushFile } from "../../disk/write.ts";
import { History, type Version } from "../../ledger/history.ts";
import type { JobError } from "../../transfers/errors.ts";
import { enterLocalFolder } from "../actions/local-folders.ts";
import { partNameOf } from "../actions/part-files.ts";
import { isAsScanned, outdated } from "../actions/preconditions.ts";
import { renameInto } from "../actions/rename-into.ts";
import { nameOf, parentOf } from "../keys.ts";
import type { JobContext } from "../pairs/active-pair.ts";
import { contentKey } from "../planner/compare.ts";
import { patchEntry } from "../planner/outcome.ts";
import { shutOutAt } from "./exposure.ts";
import { vacate } from "./kept-folder.ts";
import { type Copies, checksumAt, type LocalSource, localSources } from "./sources.ts";

/** Gives the checksum of what was written. */
const copyInto = Effect.fnUntraced(function* (part: string, path: string) {
  const source = yield* openSource(path, { followLink: false });
  const copy = yield* createFile(part, privateModeOf(accessOf(source.stats())));
  yield* source.read(0, source.size, (piece) => copy.use((file) => file.appendFile(piece)));
  yield* flushFile(copy, source.modifiedAt);
  return yield* source.crc32;
}, Effect.scoped);

/** What the version had, but nothing for others that the file at its path denies them now. */
function accessFor(
  version: Version,
  source: LocalSource,
  stats: Stats,
  { there, shutOut }: { there: Stats | null; shutOut: number },
): Access {
  const isOwn = source.of?.key === version.key;
  const access = isOwn || !there ? accessOf(stats) : accessOf(there);
  const allowed = version.mode ?? access.mode;
  const mode = isOwn ? access.mode & (allowed | shutOut | 0o700) : allowed | (access.mode & shutOut);
  return { ...access, mode: there ? mode & (accessOf(there).mode | 0o700) : mode };
}

/** False if the source turns out to hold something else. */
const putBackFrom = Effect.fnUntraced(function* (active: JobContext, version: Version, source: LocalSource) {
  const { key, crc32 } = version;
  const root = active.pair.local;
  const folder = yield* active.lock.exclusive(enterLocalFolder(active, parentOf(key), { make: true }));
  const part = join(folder, partNameOf(active.pair, { identity: "undo", crc32 }));
  const occupant = (yield* active.trees.get(key))?.local;
  const name = occupant?.name ?? nameOf(key);
  const path = join(folder, name);
  const original = yield* lstatOrNull(source.path);
  if (!original) return false;

  // The path's own kept version goes back as it went, by rename, which needs no room.
  const own = source.kind === "kept" && source.of?.key === key ? source.of : null;
  const moves = own && (yield* lstatOrNull(folder))?.dev === (yield* lstatOrNull(dirname(source.path)))?.dev;
  const from = moves ? source.path : part;
  yield* Effect.addFinalizer(() => tryUnlink(part));
  if ((yield* moves ? checksumAt(from) : copyInto(part, source.path)) !== crc32) return false;

  yield* Effect.gen(function* () {
    yield* enterLocalFolder(active, parentOf(key), { make: false });
    const there = yield* lstatOrNull(path);
    if (occupant ? !isAsScanned(there, occupant) : there !== null) return yield* outdated();
    const shutOut = yield* shutOutAt(active, key);
    yield* grantAccess(from, accessFor(version, source, original, { there, shutOut }));
    const stats = (yield* lstatOrNull(from)) ?? (yield* outdated());
    const local = yield* renameInto(active, { path: from, stats, crc32 }, { key, path, replaces: occupant });
    yield* active.trees.edit({ at: [key] }, (entries) => patchEntry(entries, key, { local }));
    if (!moves || !own?.kept) return;
    yield* (yield* History).amend({ ...own, kept: null });
    yield* vacate(root, own.kept);
  }).pipe(Effect.uninterruptible, active.lock.exclusive);
  return true;
}, Effect.scoped);

/** Puts a version at its path from these sources on this computer. False if none of them has it. */
export const putBackLocally = Effect.fnUntraced(function* (
  active: JobContext,
  version: Version,
  copies: Copies,
): Effect.fn.Return<boolean, JobError, History> {
  for (const source of yield* localSources(active, version, copies)) {
    if (!(yield* putBackFrom(active, version, source))) continue;
    copies.set(contentKey(version), [version.key]);
    return true;
  }
  return false;
});
