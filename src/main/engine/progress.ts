import { Context, Effect, Layer } from "effect";
import type { GroupId } from "../../shared/ids.ts";
import type { Job } from "../../shared/job.ts";
import type { JobGroup } from "../../shared/job-group.ts";
import type { Shortage } from "../../shared/shortage.ts";
import type { Status } from "../../shared/status.ts";
import { sumOf, type Totals, unfinished } from "../../shared/transfer.ts";
import type { LedgerError } from "../ledger/errors.ts";
import { Groups } from "../ledger/groups.ts";
import { HeldJobs } from "../ledger/held-jobs.ts";
import { JobQueries } from "../ledger/job-queries.ts";
import { type JobRecord, toJob } from "../ledger/job-record.ts";
import { Session } from "../putio/session.ts";
import { Meter } from "../transfers/queue/meter.ts";

/** How far things are: the ledger's figures, with the meter's for what is running. */
export class Progress extends Context.Service<
  Progress,
  {
    ofJob(record: JobRecord): Job;
    /** Those that still exist. */
    ofGroups(ids: Iterable<GroupId>): Effect.Effect<ReadonlyArray<JobGroup>, LedgerError>;
    ofQueue(totals: Totals): Effect.Effect<Status["progress"], LedgerError>;
    shortages(totals: Totals): Effect.Effect<ReadonlyArray<Shortage>, LedgerError>;
  }
>()("putaway/Progress") {
  static readonly layer: Layer.Layer<Progress, never, JobQueries | Groups | HeldJobs | Session | Meter> =
    Layer.effect(Progress, Effect.suspend(makeProgress));
}

const sum = (jobs: ReadonlyArray<{ bytesDone: number }>) => jobs.reduce((all, job) => all + job.bytesDone, 0);

function makeProgress() {
  return Effect.gen(function* () {
    const queries = yield* JobQueries;
    const groups = yield* Groups;
    const held = yield* HeldJobs;
    const session = yield* Session;
    const meter = yield* Meter;

    const ofJob = (record: JobRecord): Job =>
      toJob({ ...record, bytesDone: meter.positionOf(record.id) ?? record.bytesDone });

    /** Paused or waiting, so that the meter no longer follows them. */
    const standing = Effect.map(queries.begun, (jobs) =>
      jobs.filter(({ id }) => meter.positionOf(id) === undefined),
    );

    const ofGroups = Effect.fnUntraced(function* (ids: Iterable<GroupId>) {
      const records = (yield* Effect.forEach(ids, groups.get)).filter((record) => record !== undefined);
      if (records.length === 0) return [];
      const moving = (yield* queries.running()).map((job) => ({
        ...job,
        bytesDone: meter.positionOf(job.id) ?? 0,
      }));
      const partial = [...(yield* standing), ...moving];
      return records.map(({ trouble, ...record }) => ({
        ...record,
        partialBytes: sum(partial.filter(({ groupId }) => groupId === record.id)),
        trouble: trouble ? ofJob(trouble) : null,
      }));
    });

    const ofQueue = Effect.fnUntraced(function* (totals: Totals) {
      const waiting = sum((yield* standing).filter(({ isUnfinished }) => isUnfinished));
      const { delivered, underWay } = meter.progress();
      const total = delivered + sumOf(totals, unfinished, "bytes");
      return { done: Math.min(total, delivered + underWay + waiting), total };
    });

    const shortages = Effect.fnUntraced(function* (totals: Totals) {
      const causes = totals.held.files > 0 ? yield* held.byCause : [];
      const account = session.account();
      return (["remote", "local"] as const).flatMap((side): Shortage[] => {
        const here = causes.filter(({ code }) => (code === "disk-full") === (side === "local"));
        const total = (unit: "files" | "bytes") => here.reduce((all, cause) => all + cause[unit], 0);
        const known = side === "remote" ? account : null;
        const missing = known?.disk ? total("bytes") - known.disk.available : 0;
        const figures = { missingBytes: missing > 0 ? missing : null, trashBytes: known?.trashBytes ?? null };
        return here.length > 0 ? [{ side, files: total("files"), bytes: total("bytes"), ...figures }] : [];
      });
    });

    return Progress.of({ ofJob, ofGroups, ofQueue, shortages });
  });
}
