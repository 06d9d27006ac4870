import { Effect } from "effect";
import { groupBy } from "../../../shared/group-by.ts";
import type { LedgerError } from "../../ledger/errors.ts";
import { type OpenJob, SyncJobs } from "../../ledger/sync-jobs.ts";
import type { Entries, Entry } from "../../ledger/sync-record.ts";
import { recordAgreements } from "../actions/agreements.ts";
import { needsWholeItems } from "../delivery/running-transfers.ts";
import { childKey, isAtOrBelowAny, parentOf } from "../keys.ts";
import { sameContent } from "../planner/compare.ts";
import { noGuards } from "../planner/guards.ts";
import { type JobPlan, planJobs } from "../planner/jobs.ts";
import { recordOutcome } from "../planner/outcome.ts";
import type { PlanInput } from "../planner/situation.ts";
import { tieTestOf } from "../planner/ties.ts";
import { hashAsNeeded } from "../scan/hashing.ts";
import type { JobContext } from "./active-pair.ts";
import { agreedRowsOf, planInputWith } from "./plan-input.ts";

// With many rows that were never agreed, a plan is made in three steps, so that memory does not follow their number:
// `agreeOnMatches`, then the usual plan of the rows that are tied to each other, then the rest a page at a time.

/** A pair that deals in whole items, or in torrents, judges each file by the others. */
export const isPlannedInPieces = ({
  pair,
  policy,
  trees,
  restoring,
}: JobContext): Effect.Effect<boolean, LedgerError> =>
  needsWholeItems(pair) || policy.startsTransfers || restoring.size > 0
    ? Effect.succeed(false)
    : trees.hasManyNew;

const only = (page: Entries, keep: (key: string, entry: Entry) => boolean): Entries =>
  new Map([...page].filter(([key, entry]) => keep(key, entry)));

/** Hashes what is on both sides and tied to nothing, and agrees on what is equal. Not while any job has begun. */
export const agreeOnMatches = Effect.fnUntraced(function* (
  active: JobContext,
  { untouchable, settleMillis }: { untouchable: ReadonlySet<string>; settleMillis: number },
): Effect.fn.Return<void, LedgerError> {
  const isTied = tieTestOf(yield* agreedRowsOf(active), yield* active.trees.skips);
  const agree = (rows: Entries, key: string) => recordOutcome(rows, { type: "agree", key });
  yield* active.trees.forEachPage(
    "never agreed, on both sides",
    Effect.fnUntraced(function* (page) {
      const rows = only(page, (key, entry) => !isTied(key, entry) && !isAtOrBelowAny(key, untouchable));
      const equal = only(rows, (_, { local, remote }) =>
        Boolean(local && remote && sameContent(local, remote)),
      );
      yield* recordAgreements(
        active,
        [...equal.keys()].map((key) => ({ type: "agree", key })),
      );
      yield* hashAsNeeded(active, rows, { settleMillis, alongside: agree });
    }),
  );
});

/** The rows that must be planned together, and their jobs. */
export const readTiedRows = Effect.fnUntraced(function* (
  active: JobContext,
): Effect.fn.Return<{ input: PlanInput; open: ReadonlyArray<OpenJob> }, LedgerError, SyncJobs> {
  const { trees, batchId, foldsCase } = active;
  const syncJobs = yield* SyncJobs;
  const others = yield* syncJobs.open(batchId, { withoutBacklog: true });
  const [entries, skips] = [yield* agreedRowsOf(active), yield* trees.skips];
  const isTied = tieTestOf(entries, skips);
  const hasJob = jobTestOf(others);
  const spellings = [...entries.keys(), ...skips.map(({ parent, name }) => childKey(parent, name))];
  const takenSpellings = new Set(foldsCase ? spellings.map((key) => key.toLowerCase()) : []);
  const clashing = new Set<string>();

  /** A whole folder at a time, since names that differ only in case are tied. */
  function keepTied(folder: Array<[string, Entry]>): void {
    for (const [spelling, alike] of foldsCase ? groupBy(folder, ([key]) => key.toLowerCase()) : [])
      if (alike.length > 1 || takenSpellings.has(spelling)) for (const [key] of alike) clashing.add(key);
    for (const [key, entry] of folder)
      if (
        isTied(key, entry) ||
        (entry.local && entry.remote) ||
        hasJob(key, entry) ||
        isAtOrBelowAny(key, clashing)
      )
        entries.set(key, entry);
  }
  let parent = "";
  const folder: Array<[string, Entry]> = [];
  yield* trees.forEachPage("never agreed", (page) =>
    Effect.sync(() => {
      for (const row of page) {
        if (parentOf(row[0]) !== parent) keepTied(folder.splice(0));
        parent = parentOf(row[0]);
        folder.push(row);
      }
    }),
  );
  keepTied(folder);

  const known = new Set(others.map(({ id }) => id));
  const ofTiedRows = (yield* syncJobs.at(active, [...entries.keys()])).filter(({ id }) => !known.has(id));
  return { input: yield* planInputWith(active, entries, skips), open: [...others, ...ofTiedRows] };
});

/** Whether one of these jobs may look for the row: as its own, as its file after a move, or as its numbered copy. */
function jobTestOf(jobs: ReadonlyArray<OpenJob>): (key: string, entry: Entry) => boolean {
  const keys = new Set(jobs.flatMap(({ key, to }) => [key, to]));
  const sources = new Set(jobs.map(({ sourceIdentity }) => sourceIdentity));
  const sizes = new Set(jobs.map(({ sourceSize }) => sourceSize));
  return (key, { local, remote }) =>
    keys.has(key) ||
    (local !== null && sources.has(local.identity)) ||
    (remote !== null && sizes.has(remote.size));
}

/** The rows of a page that are on one side only, and were not planned with the tied ones. */
export const untiedIn = (page: Entries, tied: Entries): Entries =>
  only(page, (key, { local, remote, agreed }) => !tied.has(key) && !agreed && !(local && remote));

/** Plans the rest, which can only be transfers and new folders. */
export const planPieces = Effect.fnUntraced(function* <R>(
  active: JobContext,
  { tied, untouchable }: { tied: Entries; untouchable: ReadonlySet<string> },
  carryOut: (plan: JobPlan) => Effect.Effect<void, LedgerError, R>,
): Effect.fn.Return<void, LedgerError, R | SyncJobs> {
  const syncJobs = yield* SyncJobs;
  const planPiece = Effect.fnUntraced(function* (page: Entries) {
    const keys = [...untiedIn(page, tied).keys()];
    const jobs = yield* syncJobs.at(active, keys);
    // Read again after the jobs, since one that has ended meanwhile has changed its row.
    const rows = untiedIn(yield* active.trees.at(keys), tied);
    const input = yield* planInputWith(active, rows, []);
    const located = jobs
      .filter(({ key }) => rows.has(key))
      .map((job) => ({ ...job, fileKey: null, copyKey: null }));
    return planJobs({ ...input, untouchable, jobs: located, unhashed: new Set() }, noGuards);
  });
  yield* active.trees.forEachPage("never agreed", (page) => Effect.flatMap(planPiece(page), carryOut));
});
