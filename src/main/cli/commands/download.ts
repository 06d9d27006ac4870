import { Effect, Result } from "effect";
import { refusal } from "../../../shared/problem.ts";
import { parseRemotePath } from "../../../shared/remote-path.ts";
import type { Environment } from "../../system/home.ts";
import { readPathList } from "../path-list.ts";
import type { Command } from "../run.ts";
import type { BatchFlags } from "../run-batch.ts";
import { choicesIn, runBatch } from "../run-batch.ts";

export const download: (paths: ReadonlyArray<string>, flags: BatchFlags, env: Environment) => Command =
  Effect.fnUntraced(function* (given, flags, env) {
    const typed = [...given, ...(flags.fromFile === undefined ? [] : yield* readPathList(flags.fromFile))];
    if (typed.length === 0)
      return yield* refusal(
        "usage",
        "Nothing to download.",
        "Name a path on put.io, or a list with --from-file.",
      );
    // An unset shell variable must not turn into "download the whole account".
    if (typed.includes(""))
      return yield* refusal("usage", "One of the paths is empty.", 'Use "/" for all of put.io.');
    const items = yield* Effect.forEach(typed, (path) =>
      Result.match(parseRemotePath(path), {
        onSuccess: (tidy) => Effect.succeed({ path: tidy }),
        onFailure: (reason) => refusal("usage", reason, "Nothing was downloaded."),
      }),
    );
    const request = { items, to: flags.to ?? process.cwd(), ...choicesIn(flags) };
    return yield* runBatch(
      { direction: "down", queue: ({ ask }) => ask("queue.download", request) },
      flags,
      env,
    );
  });
