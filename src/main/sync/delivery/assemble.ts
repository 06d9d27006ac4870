import { join } from "node:path";
import { Effect } from "effect";
import type { Pair } from "../../../shared/pair.ts";
import type { Problem } from "../../../shared/problem.ts";
import { problem } from "../../../shared/problem.ts";
import { lstatOrNull, readdir, rmdir } from "../../disk/calls.ts";
import type { Stats } from "../../disk/disk.ts";
import { ensureLocalFolder, makeFoldersBelow, removeTree } from "../../disk/folders.ts";
import { entriesIn } from "../../disk/read-folder.ts";
import { DownloadRecords } from "../../ledger/download-records.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import type { History } from "../../ledger/history.ts";
import type { Jobs } from "../../ledger/jobs.ts";
import type { Links } from "../../ledger/links.ts";
import type { Action, Node } from "../../ledger/sync-record.ts";
import type { RemoteTransfers } from "../../putio/transfers.ts";
import type { LocalError } from "../../system/local-error.ts";
import type { FileToSave, SaveNeeds } from "../../transfers/download/save-file.ts";
import { partNameFor } from "../../transfers/download/save-file.ts";
import { saveFiles } from "../../transfers/download/save-files.ts";
import type { JobError } from "../../transfers/errors.ts";
import { PermanentError } from "../../transfers/errors.ts";
import type { Attempt } from "../../transfers/queue/attempt.ts";
import type { Turns } from "../../transfers/queue/turns.ts";
import { inTurn } from "../../transfers/queue/turns.ts";
import { outdated, requireRoot } from "../actions/preconditions.ts";
import { renameInto } from "../actions/rename-into.ts";
import { ancestorsOf, nameOf, topOf } from "../keys.ts";
import type { JobContext, PairView } from "../pairs/active-pair.ts";
import { recordOutcome } from "../planner/outcome.ts";
import { wasMovedAway } from "../planner/rules.ts";
import { localNode, remoteIdOf } from "../scan/nodes.ts";
import { arriving, queueProgram } from "./arrivals.ts";
import { isWhole } from "./running-transfers.ts";

// Each item is put together at <staging>/.putaway-<pair>-<its id on put.io>/item. So it goes on after a rename on
// put.io, and no pair that holds the staging folder takes it for a file to sync.

const itemName = "item";
const prefixOf = ({ id }: Pair) => `.putaway-${id}-`;

export const otherDisk = (staging: string): Problem =>
  problem(
    "usage",
    `The staging folder ${staging} is not on the same disk or mount as the pair.`,
    "Choose one beside the paired folder. In a container, mount one folder that holds both.",
  );

/** Removes what is not among the wanted paths: files that put.io no longer has there, and their part files. */
const prune = (
  folder: string,
  wanted: ReadonlyMap<string, "file" | "folder">,
): Effect.Effect<void, LocalError> =>
  Effect.gen(function* () {
    for (const { name, type } of yield* entriesIn(folder)) {
      const path = join(folder, name);
      if (wanted.get(path.normalize()) !== type) yield* removeTree(path);
      else if (type === "folder") yield* prune(path, wanted);
    }
  });

/** Downloads a new top-level item beside the pair, and renames it into the pair once all of it is verified. */
export const assemble = Effect.fnUntraced(function* (
  active: JobContext,
  attempt: Attempt,
  { key: top, node }: Action & { type: "assemble" },
): Effect.fn.Return<void, JobError, SaveNeeds | RemoteTransfers | Links | History | Jobs> {
  const { pair, trees, policy } = active;
  const { staging } = pair;
  if (staging === undefined) return yield* outdated();
  const owner = prefixOf(pair) + node.identity;
  const [root, destination] = [join(staging, owner), join(pair.local, top)];
  const namesOf = (key: string) => [itemName, ...key.split("/").slice(1)];
  const pathOf = (key: string) => join(root, ...namesOf(key));

  const readWanted = Effect.gen(function* () {
    yield* requireRoot(active);
    const entries = yield* trees.subtree(top);
    if (entries.get(top)?.remote?.identity !== node.identity || (yield* lstatOrNull(destination)))
      return yield* outdated();
    const missing = [...entries].flatMap(([key, entry]) =>
      entry.remote && !wasMovedAway(entry, policy) ? key : [],
    );
    const keys = [...new Set(missing.flatMap((key) => [...ancestorsOf(key), key]))].sort();
    return keys.flatMap((key) => {
      const remote = entries.get(key)?.remote;
      return remote ? [{ key, remote }] : [];
    });
  });

  const gather = Effect.fnUntraced(function* (wanted: Effect.Success<typeof readWanted>) {
    yield* ensureLocalFolder(staging);
    yield* makeFoldersBelow(staging, [owner]);
    const files = wanted.flatMap(({ key, remote }): FileToSave[] => {
      const updatedAt = remote.version === "" ? null : Number(remote.version);
      const file = { id: remoteIdOf(remote), size: remote.size, crc32: remote.crc32, updatedAt };
      return remote.isFolder ? [] : [{ file, root, names: namesOf(key), onConflict: "overwrite", owner }];
    });
    if (files.length === 0) return yield* outdated();
    const paths = wanted.map(
      ({ key, remote }) => [pathOf(key).normalize(), remote.isFolder ? "folder" : "file"] as const,
    );
    const parts = files.map(
      ({ file, names }) =>
        [join(root, ...names.slice(0, -1), partNameFor(file)).normalize(), "file"] as const,
    );
    yield* prune(root, new Map([...paths, ...parts]));
    for (const { key, remote } of wanted) if (remote.isFolder) yield* makeFoldersBelow(root, namesOf(key));
    yield* saveFiles(attempt, files);
  });

  const land = Effect.fnUntraced(
    function* (wanted: Effect.Success<typeof readWanted>) {
      if (JSON.stringify(yield* readWanted) !== JSON.stringify(wanted)) return yield* outdated();
      const arrived: Array<{ key: string; local: Node; remote: Node; stats: Stats }> = [];
      for (const { key, remote } of wanted) {
        const stats = yield* lstatOrNull(pathOf(key));
        if (!stats || (!remote.isFolder && Number(stats.size) !== remote.size)) return yield* outdated();
        arrived.push({ key, remote, stats, local: localNode(nameOf(key), stats, remote.crc32) });
      }
      const [item] = arrived;
      if (!item) return yield* outdated();
      const from = { path: pathOf(top), stats: item.stats, crc32: item.remote.crc32 };
      item.local = yield* arriving(
        active,
        top,
        renameInto(active, from, { key: top, path: destination, replaces: null }),
      ).pipe(
        Effect.catchIf(
          (error) => error._tag === "LocalError" && error.code === "EXDEV",
          () => new PermanentError({ problem: { ...otherDisk(staging), code: "other-disk" } }),
        ),
      );
      yield* trees.edit({ at: arrived.map(({ key }) => key) }, (entries) => {
        for (const { key, local, remote } of arrived)
          recordOutcome(entries, { type: "agree", key }, { local, remote });
      });
      active.changed.noteYoungFile("");
      active.changed.hasNewFolders ||= node.isFolder;
      // With deletes to come first, the next plans see to it.
      if (pair.onComplete && !policy.drainsRemote) yield* queueProgram(active, top);
    },
    Effect.uninterruptible,
    active.lock.exclusive,
  );

  const putTogether = Effect.gen(function* () {
    const wanted = yield* readWanted;
    yield* gather(wanted);
    yield* attempt.verifying;
    if (!(yield* isWhole(active, top))) return yield* outdated();
    yield* land(wanted);
    yield* (yield* DownloadRecords).dropChecksums(owner);
    yield* Effect.ignore(rmdir(root));
  });
  yield* inTurn(owner, putTogether);
});

/** Removes what was being put together for items that are no longer to come, or with `isRemoved` for any. */
export const sweepStaging = Effect.fnUntraced(function* (
  { pair, trees }: PairView,
  { isRemoved = false } = {},
): Effect.fn.Return<void, LedgerError, DownloadRecords | Turns> {
  const { staging } = pair;
  if (staging === undefined) return;
  for (const name of yield* Effect.orElseSucceed(readdir(staging), () => [])) {
    const id = name.startsWith(prefixOf(pair)) ? name.slice(prefixOf(pair).length) : "";
    if (!/^\d+$/.test(id)) continue;
    const key = yield* trees.keyOfRemote(id);
    if (!isRemoved && key !== undefined && key === topOf(key) && !(yield* trees.get(key))?.local) continue;
    yield* inTurn(name, Effect.ignore(removeTree(join(staging, name))));
    yield* (yield* DownloadRecords).dropChecksums(name);
  }
});
