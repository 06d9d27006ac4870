import { join } from "node:path";
import { Clock, Effect } from "effect";
import { formatBytes, formatCount, formatSpeed } from "../../../shared/format.ts";
import { headline } from "../../../shared/headline.ts";
import type { Job } from "../../../shared/job.ts";
import { pairNeedsAttention } from "../../../shared/pair-wording.ts";
import { describeShortage } from "../../../shared/shortage.ts";
import type { Status } from "../../../shared/status.ts";
import { noPlan } from "../../../shared/status.ts";
import { needingAttention, sumOf, tallyOf, underWay, unended } from "../../../shared/transfer.ts";
import { connectBriefly } from "../connect-briefly.ts";
import { type ExitCode, exitCodeFor, exitCodes } from "../exit-code.ts";
import { explain, say, sayJson } from "../output.ts";
import { pathLines, sayPair } from "../pair-lines.ts";
import { jobJson } from "../progress/json-view.ts";
import { jobLine, summaryLine } from "../progress/wording.ts";
import { obstacleIn } from "../ready.ts";
import type { Command } from "../run.ts";

const maxListed = 20;

export const nothingIsRunning = 'Nothing is running the queue. Open Putaway, or run "putaway sync --once".';

export const isStranded = (status: Status): boolean =>
  status.owner === "command" &&
  !status.paused &&
  (status.walking ||
    sumOf(status.totals, [...underWay, "fetching"]) > 0 ||
    status.folders.some(({ state }) => state === "waiting"));

const isFolderUnderWay = ({ kind, transfer }: Job): boolean =>
  kind === "folder" && underWay.includes(tallyOf(transfer));

function exitCodeOf(status: Status): ExitCode {
  const obstacle = obstacleIn(status);
  // Being signed out is no fault while there is nothing to send.
  const matters =
    status.problems.length > 0 ||
    status.walking ||
    status.folders.some(({ paused }) => !paused) ||
    sumOf(status.totals, [...unended, "held"]) > 0;
  if (obstacle && matters) return exitCodeFor(obstacle.problem);
  return sumOf(status.totals, needingAttention) > 0 || status.folders.some(pairNeedsAttention)
    ? exitCodes.incomplete
    : exitCodes.done;
}

export const status: (flags: { json?: boolean }) => Command = Effect.fnUntraced(function* ({ json }) {
  const { ask } = yield* connectBriefly;
  const state = yield* ask("status", {});
  const list = (filter: "active" | "attention") =>
    ask("jobs.list", { filter, search: "", offset: 0, limit: maxListed });
  const [active, attention] = [yield* list("active"), yield* list("attention")];
  const foldersLeft = active.jobs.length === active.total ? active.jobs.filter(isFolderUnderWay).length : 0;
  const { activity, text } = headline(state, yield* Clock.currentTimeMillis, foldersLeft);

  const pairs = yield* Effect.forEach(
    state.folders,
    Effect.fnUntraced(function* (pair) {
      const hasAny = pair.notInSync + pair.troubled > 0;
      const details = hasAny ? yield* ask("folders.details", { id: pair.id }) : null;
      return { pair, waiting: details?.waiting ?? [], skipped: details?.skipped ?? [] };
    }),
  );

  if (json) {
    const notInSync = pairs.flatMap(({ pair: { local }, waiting, skipped }) =>
      [...waiting, ...skipped].slice(0, maxListed).map((item) => ({ local, ...item })),
    );
    const jobs = {
      active: active.jobs.map((job) => ({ ...jobJson(job), bytesDone: job.bytesDone })),
      attention: attention.jobs.map(jobJson),
    };
    sayJson({ activity, headline: text, ...state, ...jobs, notInSync });
    return exitCodeOf(state);
  }

  say(text);
  for (const problem of [...state.problems, ...state.notices]) say(explain(problem));
  if (state.session.state === "signed-in" && !state.session.account.hasPlan) say(explain(noPlan));
  for (const shortage of state.shortages) say(explain(describeShortage(shortage)));
  if (state.gate.state === "offline") say(explain(state.gate.problem));
  if (state.bytesPerSecond > 0) {
    say(
      `${formatBytes(state.progress.done)} of ${formatBytes(state.progress.total)} at ${formatSpeed(state.bytesPerSecond)}`,
    );
  }
  if (isStranded(state)) say(nothingIsRunning);
  if (state.folders.length > 0) say();
  // A paused job's own line gives no reason.
  const listedJobs = new Set(
    [...active.jobs, ...attention.jobs].flatMap(({ localPath, transfer }) =>
      transfer.state === "paused" ? [] : localPath,
    ),
  );
  for (const { pair, waiting, skipped } of pairs) {
    sayPair(pair);
    const unlisted = waiting.filter(({ path }) => !listedJobs.has(join(pair.local, path)));
    for (const line of pathLines({ waiting: unlisted, skipped }).slice(0, maxListed)) say(line);
  }
  for (const { jobs, total } of [active, attention]) {
    if (total > 0) say();
    for (const job of jobs) say(`${String(job.id).padStart(6)}  ${jobLine(job)}`);
    if (total > jobs.length) say(`        and ${formatCount(total - jobs.length)} more`);
  }
  if (active.total + attention.total > 0) {
    say();
    say(summaryLine(state.totals));
  }
  return exitCodeOf(state);
});
