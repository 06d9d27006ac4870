import { Effect } from "effect";
import type { Update } from "../../shared/channels.ts";
import type { BatchId } from "../../shared/ids.ts";
import { sumOf, unfinished } from "../../shared/transfer.ts";
import type { Batches } from "../ledger/batches.ts";
import type { LedgerError } from "../ledger/errors.ts";
import type { HeldJobs } from "../ledger/held-jobs.ts";
import type { JobQueries } from "../ledger/job-queries.ts";
import { toJob } from "../ledger/job-record.ts";
import type { Progress } from "./progress.ts";

/** Gives a check that reports each batch once, when nothing in it is left to do and no send can join it. */
export function watchBatches(
  {
    batches,
    queries,
    held,
    progress,
  }: {
    batches: Batches["Service"];
    queries: JobQueries["Service"];
    held: HeldJobs["Service"];
    progress: Progress["Service"];
  },
  gathering: () => BatchId | null,
): Effect.Effect<Update["finishedBatches"], LedgerError> {
  const open = new Set<BatchId>();
  let newest: number | null = null;

  const totalsIfOver = Effect.fnUntraced(function* (batchId: BatchId) {
    if (yield* batches.hasUnread(batchId, batchId)) return [];
    const totals = yield* queries.totals(batchId);
    if (sumOf(totals, unfinished) > 0 || batchId === gathering()) return [];
    // Those go on by themselves, and the lack of space has a message of its own.
    if (totals.held.files > 0 && (yield* held.areAnyIn(batchId))) return [];
    open.delete(batchId);
    const last = yield* queries.latestIn(batchId);
    const [group] = yield* progress.ofGroups(last?.groupId ? [last.groupId] : []);
    return [
      { batchId, totals: yield* queries.totalsWithoutLinks(batchId), last: last && toJob(last), group },
    ];
  });

  return Effect.gen(function* () {
    const next = yield* batches.nextId;
    for (const id of yield* newest === null ? batches.unfinished : batches.sentAfter(newest)) open.add(id);
    const joinable = gathering();
    if (joinable !== null) open.add(joinable);
    newest = Math.max(next - 1, ...open);
    return (yield* Effect.forEach([...open], totalsIfOver)).flat();
  });
}
