import { Effect, Latch } from "effect";
import type { JobId } from "../../../shared/ids.ts";
import type { Job } from "../../../shared/job.ts";
import { refusal } from "../../../shared/problem.ts";
import {
  finished,
  needingAttention,
  sumOf,
  type Totals,
  tallyOf,
  unfinished,
} from "../../../shared/transfer.ts";
import { connect } from "../../engine/connection.ts";
import { connectBriefly } from "../connect-briefly.ts";
import { exitCodeFor, exitCodes } from "../exit-code.ts";
import { explain, say, sayJson, warn } from "../output.ts";
import { maxPreviewSteps, sayPreview } from "../pair-lines.ts";
import { follow, standstillNotices } from "../progress/follow.ts";
import { type View, viewFor } from "../progress/view.ts";
import { awaitAccount } from "../ready.ts";
import type { Command } from "../run.ts";
import { nameWhatIsLeft, syncNotices } from "../sync-notices.ts";
import { nothingIsPaired, pairsOf } from "./folder.ts";

const dryRun: (json: boolean) => Command = Effect.fnUntraced(function* (json) {
  const connection = yield* connectBriefly;
  const pairs = yield* pairsOf(connection);
  if (pairs.length === 0 && !json) say(nothingIsPaired);
  for (const { local, paused } of pairs) if (paused) warn(`${local}: Paused, so a pass would leave it out.`);
  const running = pairs.filter(({ paused }) => !paused);
  const codes = yield* Effect.forEach(running, (pair) =>
    Effect.match(connection.ask("folders.preview", { id: pair.id, maxSteps: maxPreviewSteps }), {
      onSuccess: (preview) => {
        sayPreview(pair, preview, json);
        return exitCodes.done;
      },
      onFailure: ({ problem }) => {
        if (json) sayJson({ event: "error", local: pair.local, ...problem });
        warn(`${pair.local}: ${explain(problem)}`);
        return exitCodeFor(problem);
      },
    }),
  );
  return codes.find((code) => code !== exitCodes.done) ?? exitCodes.done;
});

/** The queue's totals reach back to earlier runs. This counts only what ended during this one. */
function makeRunCounter() {
  const counts = new Map(finished.map((tally) => [tally, { files: 0, bytes: 0 }]));
  /** Jobs that were shown to need attention. */
  const named = new Set<JobId>();
  return {
    named,
    add: ({ id, transfer, size }: Job) =>
      Effect.sync(() => {
        const count = counts.get(tallyOf(transfer));
        if (count) Object.assign(count, { files: count.files + 1, bytes: count.bytes + size });
        else named.add(id);
      }),
    over: (totals: Totals): Totals => ({ ...totals, ...Object.fromEntries(counts) }),
  };
}

export const sync: (flags: { once?: boolean; dryRun?: boolean; json?: boolean }) => Command =
  Effect.fnUntraced(function* (flags) {
    if (flags.dryRun) return yield* dryRun(flags.json ?? false);
    const view = yield* Effect.promise(() => viewFor(flags));
    const updated = Latch.makeUnsafe();
    const connection = yield* connect(
      flags.once
        ? { env: process.env, role: "pass" }
        : { env: process.env, role: "daemon", onUpdate: () => updated.openUnsafe() },
    );
    const first = yield* connection.ask("queue.follow", { waits: false });
    // Our own engine is at work from the moment that we connect, and may already have finished a job.
    let revision = connection.isOwner() ? first.startRevision : first.revision;
    yield* pairsOf(connection);
    if (flags.once && first.status.paused)
      return yield* refusal("paused", "The queue is paused.", 'Run "putaway resume" first.');
    // A daemon that starts before the network does waits for it, however long that takes.
    if (flags.once || !connection.isOwner())
      yield* awaitAccount(connection, process.env, standstillNotices(view));
    // An owner begins with a full pass by itself.
    if (!connection.isOwner()) yield* connection.ask("folders.syncNow", {});

    const linksShown = new Map<JobId, string>();
    const notify = syncNotices(view, first.status);

    /** Shows the work until none is left, and counts it. */
    const untilLevel = Effect.gen(function* () {
      const counter = makeRunCounter();
      const progress: View["progress"] = (snapshot) => {
        notify(snapshot.status);
        view.progress({ ...snapshot, totals: counter.over(snapshot.totals) });
      };
      const reply = yield* follow({
        connection,
        view: { ...view, progress },
        linksShown,
        afterRevision: revision,
        onEnd: counter.add,
        onTotals: () => {},
      });
      revision = reply.revision;
      progress(reply);
      return { status: reply.status, totals: counter.over(reply.totals), named: counter.named };
    });

    const { status, totals, named } = yield* untilLevel;
    yield* nameWhatIsLeft(connection, view, status, named);
    if (flags.json) for (const pair of status.folders) sayJson({ event: "folder", ...pair });
    view.summary(totals);
    if (flags.once) {
      const isLevel = status.folders.every(({ state }) => state === "up-to-date");
      return isLevel && sumOf(totals, [...unfinished, ...needingAttention]) === 0
        ? exitCodes.done
        : exitCodes.incomplete;
    }

    view.notice(
      `${status.folders.length === 0 ? `${nothingIsPaired} ` : ""}Watching for changes. Ctrl-C stops.`,
    );
    for (;;) {
      yield* Effect.andThen(updated.await, updated.close);
      const burst = yield* untilLevel;
      if (sumOf(burst.totals, finished) > 0) view.summary(burst.totals);
    }
  });
