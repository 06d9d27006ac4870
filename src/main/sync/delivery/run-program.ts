import type { ChildProcess } from "node:child_process";
import { spawn } from "node:child_process";
import { basename, join } from "node:path";
import { Effect, Redacted } from "effect";
import { formatDuration } from "../../../shared/format.ts";
import type { Task } from "../../ledger/job-record.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { Credentials } from "../../putio/credentials.ts";
import { helperEnvironment } from "../../system/helper-programs.ts";
import type { Environment } from "../../system/home.ts";
import { errorCode } from "../../system/local-error.ts";
import type { JobError } from "../../transfers/errors.ts";
import { permanentError } from "../../transfers/errors.ts";
import type { Attempt, Ending } from "../../transfers/queue/attempt.ts";
import { dissolved } from "../../transfers/queue/attempt.ts";
import { Tuning } from "../../transfers/queue/tuning.ts";
import { PairList } from "../pairs/pair-list.ts";

const failed = (message: string) =>
  permanentError(
    "program",
    message,
    "The files have arrived. Retry runs the program again, and Cancel dismisses this.",
  );

/** It may have started other programs, which go with it. */
function kill(child: ChildProcess): void {
  try {
    if (process.platform === "win32" || child.pid === undefined) child.kill("SIGKILL");
    else process.kill(-child.pid, "SIGKILL");
  } catch {
    // It has just ended.
  }
}

/** Gives what went wrong, or null. */
const run = (program: string, path: string, env: Environment) =>
  Effect.callback<string | null>((resume) => {
    const end = (fault: string | null) => resume(Effect.succeed(fault));
    const unstarted = (cause: unknown) => end(`could not be started (${errorCode(cause)})`);
    try {
      const child = spawn(program, [path], {
        env,
        stdio: "ignore",
        windowsHide: true,
        detached: process.platform !== "win32",
      })
        .on("error", unstarted)
        .on("exit", (code, signal) =>
          end(code === 0 ? null : signal ? `was stopped by ${signal}` : `exited with ${code}`),
        );
      return Effect.sync(() => kill(child));
    } catch (cause) {
      return Effect.succeed(unstarted(cause));
    }
  });

/** Runs a pair's program for an item that has arrived. Only a person's Retry runs it a second time. */
export const runProgram = Effect.fnUntraced(function* (
  { job, leaveLine }: Attempt,
  { pairId, hasStarted }: Task & { kind: "program" },
): Effect.fn.Return<Ending, JobError, PairList | Jobs | Tuning | Credentials> {
  const pair = (yield* PairList).current().find(({ id }) => id === pairId);
  const program = pair?.onComplete;
  if (!pair || program === undefined) return dissolved;
  // The pair's folder may have moved since this was queued.
  const path = join(pair.local, basename(job.localPath));
  if (hasStarted && job.retriedAfter === null)
    return yield* failed(`${program} was cut short, as Putaway was paused or stopped.`);
  yield* (yield* Jobs).noteProgramStarted(job.id);
  leaveLine();

  const token = (yield* Credentials).current()?.token;
  const isHarmless = ([name, value = ""]: [string, string | undefined]) =>
    name !== "ELECTRON_RUN_AS_NODE" && !(token && value.includes(Redacted.value(token)));
  const env = Object.fromEntries(Object.entries(helperEnvironment()).filter(isHarmless));
  const limit = (yield* Tuning).programMillis();
  const fault = yield* Effect.timeoutOrElse(run(program, path, env), {
    duration: limit,
    orElse: () => Effect.succeed(`was stopped at its time limit of ${formatDuration(limit / 1000)}`),
  });
  if (fault !== null) return yield* failed(`${program} ${fault}.`);
  yield* Effect.logInfo(`Ran ${program} for ${job.name}`);
  return dissolved;
});
