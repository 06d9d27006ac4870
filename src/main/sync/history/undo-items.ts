import { Effect } from "effect";
import { type Problem, problem } from "../../../shared/problem.ts";
import { lstatOrNull } from "../../disk/calls.ts";
import { lstatExactCase } from "../../disk/case-folding.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { JobQueries } from "../../ledger/job-queries.ts";
import { SyncJobs } from "../../ledger/sync-jobs.ts";
import { type UndoItem, Undos } from "../../ledger/undos.ts";
import { isSameName } from "../../remote/names.ts";
import { Remote } from "../../remote/remote.ts";
import { Blocked } from "../../system/blocked.ts";
import type { JobError } from "../../transfers/errors.ts";
import { record } from "../actions/record.ts";
import { knownRemoteFolder } from "../actions/remote-folders.ts";
import { localizeSkip } from "../errors.ts";
import { ancestorsOf, childKey, parentOf } from "../keys.ts";
import type { PairView, PairWriter, ScanContext, UndoContext } from "../pairs/active-pair.ts";
import { setConsent } from "../pairs/consent.ts";
import { sightIn } from "../pairs/plan-input.ts";
import { patchEntry } from "../planner/outcome.ts";
import { localPathOf } from "../scan/local-paths.ts";
import { isAsPlanned, remoteIdOf } from "../scan/nodes.ts";
import { remoteNameOf } from "../scan/stand-ins.ts";
import { checksumAt, holds, ruledOut } from "./sources.ts";

// How an undo's items stand, judged from the trees.

export const changedMeanwhile: Problem = problem(
  "changed",
  "It changed while it was being put back.",
  "Undo it again if you still want that version.",
);

export const giveUp = (item: UndoItem, why: Problem): Effect.Effect<void, LedgerError, Undos> =>
  Undos.use(({ amend }) => amend({ ...item, state: "failed", problem: why }));

/** Which sides have the version at its path. A local file that could be it is hashed. */
export const holdersOf = Effect.fnUntraced(function* (
  active: PairView,
  item: UndoItem,
): Effect.fn.Return<{ local: boolean; remote: boolean }, LedgerError> {
  const { key } = item;
  const seen = (yield* active.trees.get(key))?.local;
  if (seen?.isFolder === false && seen.crc32 === null && seen.size === item.size) {
    const crc32 = yield* checksumAt(yield* localPathOf(active, key), seen.version);
    yield* active.trees.edit({ at: [key] }, (entries) => {
      if (entries.get(key)?.local?.version === seen.version)
        patchEntry(entries, key, { local: { ...seen, crc32 } });
    });
  }
  const entry = yield* active.trees.get(key);
  return { local: holds(entry?.local, item), remote: holds(entry?.remote, item) };
});

/** For an item whose version both sides hold. */
export const complete = Effect.fnUntraced(function* (
  active: PairWriter,
  item: UndoItem,
): Effect.fn.Return<void, LedgerError, Undos> {
  yield* active.lock.exclusive(record(active, { type: "agree", key: item.key }));
  // Or the pair would take it off put.io again at once.
  if (active.policy.drainsRemote) yield* setConsent(active.trees, [item.key], "restore");
  yield* (yield* Undos).amend({ ...item, state: item.placedOn || item.restore ? "restored" : "unchanged" });
});

/** Gives a test for why sync would leave a key alone, if it would. */
export const obstaclesIn = (
  active: PairView & Pick<ScanContext, "rules">,
): Effect.Effect<(key: string) => Problem | null, LedgerError> =>
  Effect.zipWith(active.trees.skips, sightIn(active), (skips, { missingDrives }) => {
    const reasons = new Map(
      skips.flatMap(({ parent, name, reason }) =>
        reason === "duplicate" ? [] : [[childKey(parent, name), reason]],
      ),
    );
    for (const key of missingDrives) reasons.set(key, "drive-missing");
    return (key) => {
      const reason = [...ancestorsOf(key), key].map((step) => reasons.get(step)).find(Boolean);
      return ruledOut(active, key) ?? (reason ? localizeSkip(reason) : null);
    };
  });

/** A listing can go on showing a version that has gone, which would pass for one that is back. */
export const requireListedTruly = Effect.fnUntraced(function* (
  active: PairView,
  items: ReadonlyArray<UndoItem>,
): Effect.fn.Return<void, JobError, Remote> {
  const remote = yield* Remote;
  const isTrue = Effect.fnUntraced(function* (item: UndoItem) {
    const node = (yield* active.trees.get(item.key))?.remote;
    if (!node || !holds(node, item)) return true;
    const file = yield* remote.get(remoteIdOf(node));
    return file !== null && isAsPlanned(file, yield* knownRemoteFolder(active, parentOf(item.key)), node);
  });
  const truths = yield* Effect.forEach(items, isTrue, { concurrency: 8 });
  if (truths.includes(false)) return yield* new Blocked({ reason: "not-listed-yet" });
});

/** For a restored file that the tree lacks: whether put.io, asked by id, has it at its path, and no successor. */
const isListingBehind = Effect.fnUntraced(function* (active: PairView, { key, restore }: UndoItem) {
  const remote = yield* Remote;
  const listed = (yield* active.trees.get(key))?.remote;
  if (listed && (yield* remote.get(remoteIdOf(listed)))) return false;
  let id = restore?.file ?? null;
  for (const step of [key, ...ancestorsOf(key).reverse()]) {
    const file = id === null ? null : yield* remote.get(id);
    if (!file || !isSameName(yield* remoteNameOf(active, step), file.name)) return false;
    id = file.parentId;
  }
  return id === active.remoteRoot;
});

/** Scans look for such a clash only in a pair that downloads. Any other meets it when an undo does. */
const isHeldInAnotherCase = Effect.fnUntraced(
  function* (active: UndoContext, key: string) {
    for (const step of active.foldsCase ? [...ancestorsOf(key), key] : []) {
      const path = yield* localPathOf(active, step);
      if ((yield* lstatOrNull(path)) && !(yield* lstatExactCase(active, path))) return true;
    }
    return false;
  },
  Effect.orElseSucceed(() => false),
);

/** Ends the items that are complete or hopeless, and tells the planner of those that one side holds. */
export const reviewItems = Effect.fnUntraced(function* (
  active: UndoContext,
): Effect.fn.Return<void, JobError, Undos | SyncJobs | JobQueries | Remote> {
  const queries = yield* JobQueries;
  const open = yield* (yield* SyncJobs).open(active.batchId);
  const failed = new Map(open.flatMap(({ state, key, id }) => (state === "failed" ? [[key, id]] : [])));
  const obstacleAt = yield* obstaclesIn(active);
  const restoring = new Set<string>();
  for (const item of yield* (yield* Undos).pending(active.pair.id)) {
    const { key, placedOn } = item;
    if (placedOn === null) continue;
    const holders = yield* holdersOf(active, item);
    const obstacle = obstacleAt(key);
    if (placedOn === "remote" && !holders.remote && !obstacle && (yield* isListingBehind(active, item)))
      return yield* new Blocked({ reason: "not-listed-yet" });
    const job = failed.get(key);
    const fault = job === undefined ? null : (yield* queries.get(job))?.transfer.problem;
    const isClash = fault?.code === "outdated" && (yield* isHeldInAnotherCase(active, key));
    const failure = isClash ? localizeSkip("case-clash") : fault;
    // The next full pass may well get the checksum that a job gave up waiting for.
    const why =
      obstacle ?? (holders[placedOn] ? failure?.code !== "unverified" && failure : changedMeanwhile);
    if (holders.local && holders.remote) yield* complete(active, item);
    else if (why) yield* giveUp(item, why);
    else {
      active.restoring.set(key, placedOn);
      restoring.add(key);
    }
  }
  for (const key of active.restoring.keys()) if (!restoring.has(key)) active.restoring.delete(key);
});
