import { sep } from "node:path";
import { Effect } from "effect";
import type { EngineReply } from "../../../shared/channels.ts";
import type { BatchId, JobId, PairId } from "../../../shared/ids.ts";
import type { Job } from "../../../shared/job.ts";
import { isPairPending } from "../../../shared/pair-wording.ts";
import type { Refusal } from "../../../shared/problem.ts";
import type { Status } from "../../../shared/status.ts";
import { sumOf, type Totals, underWay, unfinished } from "../../../shared/transfer.ts";
import type { Connection } from "../../engine/connection.ts";
import { steadyMillis } from "../../system/steady-time.ts";
import { obstacleIn } from "../ready.ts";
import type { View } from "./view.ts";
import { standstillIn } from "./wording.ts";

/** How long to wait when the only files left are ones that keep changing. */
const changingPatienceMillis = 30_000;

/** Says why the queue is standing still, once for each time that it does. */
export function standstillNotices(view: View): (status: Status) => void {
  let last: string | null = null;
  return (status) => {
    const standstill = standstillIn(status);
    if (standstill && standstill !== last) view.notice(standstill);
    last = standstill;
  };
}

export interface Following {
  readonly connection: Connection;
  readonly view: View;
  /** The whole queue if there is none. */
  readonly batchId?: BatchId;
  readonly afterRevision?: number;
  /** What was last said of each link, for a caller that follows more than once. */
  readonly linksShown?: Map<JobId, string>;
  /** A job has ended as far as this command is concerned. */
  onEnd(job: Job): Effect.Effect<void, Refusal>;
  onTotals(totals: Totals): void;
}

/** Shows jobs until none is left that could go on without help. Fails if the whole queue needs help. */
export const follow = Effect.fnUntraced(function* (
  following: Following,
): Effect.fn.Return<EngineReply<"queue.follow">, Refusal> {
  const { connection, view, batchId } = following;
  const notice = standstillNotices(view);
  // By path, because sync replaces the job each time that its file changes.
  const changing = new Map<string, Job>();
  const restless = new Set<PairId>();
  let { afterRevision } = following;
  let lastOtherWork = yield* steadyMillis;

  const { linksShown = new Map() } = following;
  /** Once for each stage, not at each step of its progress. */
  function showLink(job: Job): void {
    const stage = `${job.link?.onPutio?.stage} ${job.transfer.problem?.code}`;
    if (linksShown.get(job.id) !== stage) view.job(job);
    linksShown.set(job.id, stage);
  }

  const end = (job: Job) =>
    Effect.andThen(
      Effect.sync(() => view.job(job)),
      following.onEnd(job),
    );

  for (;;) {
    const reply = yield* connection.ask("queue.follow", { batchId, afterRevision });
    const { status, walking } = reply;
    // The status is read last, so it has the jobs that a pair has just handed over.
    const totals = batchId === undefined && sumOf(status.totals, underWay) > 0 ? status.totals : reply.totals;
    afterRevision = reply.revision;
    following.onTotals(totals);

    for (const job of reply.changed) {
      const { state, hold } = job.transfer;
      changing.delete(job.localPath);
      if (hold === "changing") changing.set(job.localPath, job);
      else if (job.transfer.problem?.code === "outdated" && state === "waiting") continue;
      else if (state === "waiting") view.job(job);
      else if (state === "fetching") showLink(job);
      else if (state !== "offline" && state !== "paused" && job.transfer.problem?.code !== "sign-in")
        yield* end(job);
    }
    if (reply.more) continue;

    // Following one batch waits for its paused files. Following the whole queue waits for the pairs instead.
    const left = sumOf(totals, batchId === undefined ? underWay : unfinished);
    const pairs = batchId === undefined ? status.folders : [];
    const pending = pairs.filter((pair) => isPairPending(pair, status.owner));
    const isOver =
      left === 0 && !walking && pending.length === 0 && !pairs.some(({ state }) => state === "settling");
    // A slip in the settings file leaves the last good settings in force, so work that has begun goes on.
    const problems = status.problems.filter(({ code }) => code !== "settings");
    const obstacle = obstacleIn({ ...status, problems });
    if (obstacle && (!isOver || totals.held.files > 0)) return yield* obstacle;
    if (isOver) return reply;

    const now = yield* steadyMillis;
    // A file that keeps changing has its pair scanned again and again, and that is not other work.
    for (const { id, local, state } of pairs) {
      const holdsOne = [...changing.keys()].some((path) => path.startsWith(local + sep));
      if (state === "settling" || holdsOne) restless.add(id);
      if (state === "up-to-date" || state === "waiting") restless.delete(id);
    }
    const hasOtherJobs =
      left > Math.max(changing.size, totals.changing.files) ||
      reply.active.some(({ localPath }) => !changing.has(localPath));
    if (walking || hasOtherJobs || pending.some(({ id }) => !restless.has(id))) lastOtherWork = now;
    if (now - lastOtherWork > changingPatienceMillis)
      return yield* Effect.as(Effect.forEach(changing.values(), end), reply);
    notice(status);
    view.progress(reply);
  }
});
