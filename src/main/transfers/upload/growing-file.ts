import { Clock, Effect, type Scope } from "effect";
import { versionOf } from "../../disk/identity.ts";
import { openFile } from "../../disk/open-file.ts";
import { checksumUpTo } from "../../disk/range-reader.ts";
import { isUnsettled, type SourceFile, sourceOf } from "../../disk/source-file.ts";
import type { ChangeWait, JobRecord } from "../../ledger/job-record.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { Blocked } from "../../system/blocked.ts";
import type { JobError } from "../errors.ts";
import type { Attempt } from "../queue/attempt.ts";
import { Tuning } from "../queue/tuning.ts";

/** How long a file may keep changing before it goes up as far as it has got. */
const patienceMillis = 10 * 60_000;

export const waitOf = ({ task }: JobRecord): ChangeWait | undefined =>
  "unrest" in task ? task.unrest : undefined;

/** Starts the wait, or starts it again. */
export const beginWaiting = (job: JobRecord, part = waitOf(job)?.part): Effect.Effect<void, JobError, Jobs> =>
  Effect.flatMap(Clock.currentTimeMillis, (seenAt) =>
    Jobs.use((jobs) => jobs.saveChangeWait(job.id, { waitedMillis: 0, seenAt, ...(part && { part }) })),
  );

/**
 * What a job may send of its file now, or it fails as "changing". With `mayGrow`, a file that has kept changing
 * for long enough is read once, and again after its next change. If the two agree it is only being appended to, and
 * those bytes go.
 */
export const openToSend = Effect.fnUntraced(function* (
  { job, measured }: Attempt,
  path: string,
  { followLink, mayGrow }: { followLink: boolean; mayGrow: boolean },
): Effect.fn.Return<SourceFile, JobError, Jobs | Tuning | Scope.Scope> {
  const jobs = yield* Jobs;
  const file = yield* openFile(path, { followLink });
  yield* measured(Number(file.stats.size));
  const whole = sourceOf(file);
  const now = yield* Clock.currentTimeMillis;
  const isSettled = !isUnsettled(whole, now, (yield* Tuning).settleMillis());
  const wholeOrWait = isSettled ? Effect.succeed(whole) : Effect.fail(new Blocked({ reason: "changing" }));
  if (!mayGrow) return yield* wholeOrWait;
  const before = waitOf(job);
  if (!before) return yield* isSettled ? wholeOrWait : Effect.andThen(beginWaiting(job), wholeOrWait);

  // The wait spans runs, so it needs the wall clock. Added up look by look, it survives that being set back.
  const wait = {
    ...before,
    waitedMillis: before.waitedMillis + Math.max(0, now - before.seenAt),
    seenAt: now,
  };
  yield* jobs.saveChangeWait(job.id, wait);
  if (wait.waitedMillis < patienceMillis) return yield* wholeOrWait;

  const { firstRead } = wait;
  const isBegun = firstRead !== undefined && job.checkpoint?.version === firstRead.version;
  if (firstRead && (isBegun || !isSettled)) {
    if (!isBegun && firstRead.version === versionOf(file.stats)) return yield* wholeOrWait;
    const agrees =
      whole.size >= firstRead.bytes && (yield* checksumUpTo(file, firstRead.bytes)) === firstRead.crc32;
    return agrees ? sourceOf(file, firstRead) : yield* Effect.andThen(beginWaiting(job), wholeOrWait);
  }

  const read = { version: whole.version, bytes: whole.size, crc32: yield* checksumUpTo(file, whole.size) };
  yield* jobs.saveChangeWait(job.id, { ...wait, firstRead: read });
  // It may only be resting between appends, and the next must not stop its upload. That is then the second read.
  return isSettled ? sourceOf(file, read) : yield* wholeOrWait;
});
