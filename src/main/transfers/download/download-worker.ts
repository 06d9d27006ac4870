import { join } from "node:path";
import { Array as Arrays, Effect } from "effect";
import type { FileId } from "../../../shared/ids.ts";
import type { OnConflict } from "../../../shared/job.ts";
import { joinRemote, splitRemote } from "../../../shared/remote-path.ts";
import { diskPlatform } from "../../disk/calls.ts";
import { makeFoldersBelow } from "../../disk/folders.ts";
import { localNameOf, usualRulesOn } from "../../disk/names.ts";
import { maxFolderDepth } from "../../disk/read-folder.ts";
import type { NewJob, Task } from "../../ledger/job-record.ts";
import { Jobs } from "../../ledger/jobs.ts";
import type { RemoteFile } from "../../putio/remote-file.ts";
import { rootFolder } from "../../remote/paths.ts";
import { Remote } from "../../remote/remote.ts";
import { Blocked } from "../../system/blocked.ts";
import type { JobError } from "../errors.ts";
import { notes, permanentError } from "../errors.ts";
import type { Attempt, Ending } from "../queue/attempt.ts";
import { dissolved, finishOf } from "../queue/attempt.ts";
import type { Child } from "./remote-tree.ts";
import { childrenOf, prepareRoot, withLocalNames } from "./remote-tree.ts";
import type { SaveNeeds } from "./save-file.ts";
import { rehearseSave, saveFile } from "./save-file.ts";

type DownloadTask = Task & { kind: "download" | "download-tree" };
type Rehearsal = { readonly rehearsal: boolean };

const pageSize = 250;

const missing = (path: string) =>
  permanentError(
    "not-found",
    `There is no "${path}" on put.io.`,
    'Check the path with "putaway ls", or in Files.',
  );

/** The job for something that a person asked to have in the folder `root`. */
export function downloadJob(
  item: { path: string; id?: FileId | undefined },
  root: string,
  onConflict: OnConflict,
): NewJob {
  const { folder, name } = splitRemote(item.path);
  return {
    task: { kind: "download-tree", id: item.id ?? null, root, names: [], onConflict },
    localPath: name === "" ? root : join(root, localNameOf(name, usualRulesOn(process.platform))),
    remoteFolder: folder,
    name,
    size: 0,
  };
}

interface Place {
  readonly remoteFolder: string;
  readonly names: ReadonlyArray<string>;
  readonly onConflict: OnConflict;
}

/** Files that meet at one name here must not replace each other. */
const placeOf = ({ localName, hasNamesake }: Child, { remoteFolder, names, onConflict }: Place): Place => ({
  remoteFolder,
  names: [...names, localName],
  onConflict: hasNamesake && onConflict === "replace" ? "keep-both" : onConflict,
});

function jobFor(root: string, file: RemoteFile, { remoteFolder, names, onConflict }: Place): NewJob {
  const { id, name, size, crc32, updatedAt, isFolder } = file;
  const common = { root, names, onConflict, id };
  return {
    task: isFolder ? { kind: "download-tree", ...common } : { kind: "download", ...common, crc32, updatedAt },
    ...{ localPath: join(root, ...names), remoteFolder, name, size: isFolder ? 0 : size },
  };
}

/** Turns what a person asked for into a job for each file, while the first of them are already downloading. */
const listTree = Effect.fnUntraced(function* (
  attempt: Attempt,
  task: DownloadTask,
  { rehearsal }: Rehearsal,
) {
  const { job } = attempt;
  const { root, id, onConflict } = task;
  const [jobs, remote] = [yield* Jobs, yield* Remote];
  const path = joinRemote(job.remoteFolder, job.name);
  const tops =
    id === null ? yield* remote.findAll(path) : [yield* remote.getOrRoot(id)].filter((top) => top !== null);
  if (tops.length === 0) return yield* missing(path);
  const rules = rehearsal ? usualRulesOn(yield* diskPlatform) : yield* prepareRoot(root);
  const add = (found: NewJob[]) =>
    Effect.forEach(Arrays.chunksOf(found, pageSize), (page) =>
      jobs.addBeside(job, page, { isFolder: tops.some(({ isFolder }) => isFolder) }),
    );

  /** False if the folder is empty. */
  const walk = Effect.fnUntraced(function* (
    folder: RemoteFile,
    place: Place,
  ): Effect.fn.Return<boolean, JobError, Remote> {
    if (place.names.length > maxFolderDepth) return yield* new Blocked({ reason: "too-deep" });
    const inside = { ...place, remoteFolder: joinRemote(place.remoteFolder, folder.name) };
    const children = (yield* childrenOf(folder, rules)).map((child) => ({
      file: child.file,
      at: placeOf(child, inside),
    }));
    yield* add(children.flatMap(({ file, at }) => (file.isFolder ? [] : jobFor(root, file, at))));
    for (const { file, at } of children.filter((child) => child.file.isFolder)) {
      // A job of its own makes an empty one, and tries again or reports one that cannot be listed.
      const isListed = yield* Effect.catchTag(
        walk(file, at),
        ["ApiError", "BadReply", "Blocked", "NetworkError"],
        () => Effect.succeed(false),
      );
      if (!isListed) yield* add([jobFor(root, file, at)]);
    }
    return children.length > 0;
  });

  let ending: Ending = dissolved;
  for (const top of withLocalNames(tops, rules)) {
    const { file } = top;
    const above = { remoteFolder: job.remoteFolder, names: task.names, onConflict };
    // The root has no name, so what it holds goes straight into the target.
    const place = task.names.length > 0 || file === rootFolder ? above : placeOf(top, above);
    if (!file.isFolder) yield* add([jobFor(root, file, place)]);
    else if (!(yield* walk(file, place))) {
      if (!rehearsal) yield* makeFoldersBelow(root, place.names);
      ending = { ...finishOf(attempt, "folder"), fileId: file.id };
    }
  }
  return ending;
});

/** Runs a job of `download`. A rehearsal reports the same results and writes nothing. */
export const runDownload = Effect.fnUntraced(function* (
  attempt: Attempt,
  task: DownloadTask,
  options: Rehearsal,
): Effect.fn.Return<Ending, JobError, SaveNeeds | Jobs> {
  if (task.kind === "download-tree") return yield* listTree(attempt, task, options);
  const { job } = attempt;
  const target = { ...task, file: { ...task, size: job.size } };
  const { action, path, crc32 } = yield* (options.rehearsal ? rehearseSave : saveFile)(attempt, target);
  if (path !== job.localPath) yield* (yield* Jobs).relabel(job.id, { ...job, localPath: path });
  if (action === "leave") return finishOf(attempt, "skipped", notes.nameTakenHere);
  const finish =
    action === "already-there"
      ? finishOf(attempt, "skipped", notes.identicalHere)
      : finishOf(attempt, "downloaded");
  return { ...finish, fileId: task.id, crc32 };
});
