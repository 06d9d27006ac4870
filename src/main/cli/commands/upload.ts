import { resolve } from "node:path";
import { Effect } from "effect";
import { refusal } from "../../../shared/problem.ts";
import type { Account } from "../../../shared/status.ts";
import type { Connection } from "../../engine/connection.ts";
import type { Environment } from "../../system/home.ts";
import { readPathList } from "../path-list.ts";
import type { View } from "../progress/view.ts";
import type { Command } from "../run.ts";
import type { BatchFlags } from "../run-batch.ts";
import { choicesIn, runBatch } from "../run-batch.ts";

export const upload: (paths: ReadonlyArray<string>, flags: BatchFlags, env: Environment) => Command =
  Effect.fnUntraced(function* (given, flags, env) {
    const paths = [...given, ...(flags.fromFile === undefined ? [] : yield* readPathList(flags.fromFile))];
    if (paths.length === 0)
      return yield* refusal(
        "usage",
        "Nothing to upload.",
        "Name a file or folder, or a list with --from-file.",
      );
    // An unset shell variable must not turn into "upload the current folder".
    if (paths.includes(""))
      return yield* refusal("usage", "One of the paths is empty.", 'Use "." for the current folder.');

    const queue = ({ ask }: Connection, account: Account, view: View) => {
      if (flags.onConflict === "replace" && account.trashEnabled === false)
        view.notice("put.io's trash is off for this account, so replaced files cannot be restored.");
      return ask("queue.add", {
        paths: paths.map((path) => resolve(path)),
        to: flags.to,
        ...choicesIn(flags),
      });
    };
    return yield* runBatch({ direction: "up", queue }, flags, env);
  });
