// Turns sent paths into jobs, a page at a time, while the first of them are already uploading.

import { basename, join } from "node:path";
import { Effect } from "effect";
import type { BatchId } from "../../../shared/ids.ts";
import type { OnConflict } from "../../../shared/job.ts";
import { isLink } from "../../../shared/link.ts";
import { joinRemote } from "../../../shared/remote-path.ts";
import { tryStatAll } from "../../disk/calls.ts";
import type { Stats } from "../../disk/disk.ts";
import { type FolderEntry, maxFolderDepth, readFolder } from "../../disk/read-folder.ts";
import { Batches } from "../../ledger/batches.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import type { JobPlace, JobRecord, NewJob } from "../../ledger/job-record.ts";
import { Jobs } from "../../ledger/jobs.ts";
import type { LocalError } from "../../system/local-error.ts";
import { linkJob } from "../links/link-jobs.ts";

interface Walk {
  readonly batchId: BatchId;
  readonly onConflict: OnConflict;
  /** The folder that was sent, or the job that reads it. */
  readonly folder: JobPlace | JobRecord;
  /** Someone asked for this folder again, so what was cancelled in it comes back. */
  readonly again?: boolean;
}

type Work = Effect.Effect<void, LedgerError, Jobs | Batches>;

const unsendableReasons = { symlink: "symlink", special: "special", misnamed: "name-encoding" } as const;

/** A disk lists in any order, and a person who opens a sent folder expects episode 1 before episode 2. */
const byName = (a: FolderEntry, b: FolderEntry) => (a.name < b.name ? -1 : 1);

/** A path that cannot be looked at is queued as a file all the same: its upload then fails with the cause. */
const uploadOf = (place: JobPlace, stats: Stats | null | undefined, onConflict: OnConflict): NewJob => ({
  ...place,
  size: Number(stats?.size ?? 0),
  task: { kind: "upload", onConflict },
});

const addFolder = (walk: Walk, folder: JobPlace, task: NewJob["task"]) =>
  Jobs.use((jobs) => jobs.add(walk.batchId, [{ ...folder, size: 0, task }], walk));

/** Fails only if this folder itself cannot be read. One below it becomes a job that reports so. */
export const readTree = Effect.fnUntraced(function* (
  walk: Walk,
  folder: JobPlace,
  depth: number,
): Effect.fn.Return<void, LocalError | LedgerError, Jobs> {
  const jobs = yield* Jobs;
  const remoteFolder = joinRemote(folder.remoteFolder, folder.name);
  const subfolders: JobPlace[] = [];
  let fileCount = 0;

  const addPage = Effect.fnUntraced(function* (entries: ReadonlyArray<FolderEntry>) {
    const files: JobPlace[] = [];
    const found: NewJob[] = [];
    for (const { name, type } of entries.toSorted(byName)) {
      const place = { localPath: join(folder.localPath, name), remoteFolder, name };
      if (type === "file") files.push(place);
      else if (type === "folder") subfolders.push(place);
      else found.push({ ...place, size: 0, task: { kind: "unsendable", reason: unsendableReasons[type] } });
    }
    const stats = yield* tryStatAll(files.map(({ localPath }) => localPath));
    found.push(...files.map((place, index) => uploadOf(place, stats[index], walk.onConflict)));
    fileCount += files.length;
    yield* jobs.add(walk.batchId, found, walk);
  });

  yield* readFolder(folder.localPath, addPage);
  yield* jobs.forgetFailure(folder);
  if (fileCount + subfolders.length === 0) yield* addFolder(walk, folder, { kind: "make-folder" });
  for (const subfolder of subfolders) yield* readOrReport(walk, subfolder, depth + 1);
});

const readLater = (walk: Walk, folder: JobPlace) =>
  addFolder(walk, folder, { kind: "read-folder", onConflict: walk.onConflict });

function readOrReport(walk: Walk, folder: JobPlace, depth = 0): Effect.Effect<void, LedgerError, Jobs> {
  if (depth > maxFolderDepth) return addFolder(walk, folder, { kind: "unsendable", reason: "too-deep" });
  return Effect.catchTag(readTree(walk, folder, depth), "LocalError", () => readLater(walk, folder));
}

const readSources = Effect.fnUntraced(function* (oldestBatch: number, onFolder: typeof readOrReport) {
  const [jobs, batches] = [yield* Jobs, yield* Batches];
  for (;;) {
    const sources = yield* batches.unread(oldestBatch);
    if (!sources[0]) return;
    const links = sources.filter(({ localPath }) => isLink(localPath));
    const paths = sources.filter((source) => !links.includes(source));
    const stats = yield* tryStatAll(paths.map(({ localPath }) => localPath));
    // Only an earlier release put links here.
    const found = links.map(({ localPath, remoteFolder }) => linkJob(localPath, remoteFolder));
    const walks: Walk[] = [];
    for (const [index, source] of paths.entries()) {
      const { localPath, remoteFolder } = source;
      const place = { localPath, remoteFolder, name: basename(localPath) };
      if (stats[index]?.isDirectory()) walks.push({ ...source, folder: place });
      else found.push(uploadOf(place, stats[index], source.onConflict));
    }
    yield* jobs.add(sources[0].batchId, found);
    for (const walk of walks) yield* onFolder(walk, walk.folder);
    yield* batches.markRead(sources);
  }
});

/** Reads the paths that wait in the ledger, from this batch on. Safe to repeat after a crash. */
export const readSent = (oldestBatch: number): Work => readSources(oldestBatch, readOrReport);

/** Makes a job of each path that still waits, and opens no folder: its job reads it, if it ever runs. */
export const listUnread: Work = Effect.suspend(() => readSources(0, readLater));
