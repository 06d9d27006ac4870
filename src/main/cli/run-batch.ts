import { Effect } from "effect";
import type { EngineReply, EngineRequest } from "../../shared/channels.ts";
import type { BatchId } from "../../shared/ids.ts";
import type { OnConflict } from "../../shared/job.ts";
import type { Refusal } from "../../shared/problem.ts";
import type { Account } from "../../shared/status.ts";
import type { Totals } from "../../shared/transfer.ts";
import { sumOf, unfinished } from "../../shared/transfer.ts";
import { type Connection, connect } from "../engine/connection.ts";
import type { Environment } from "../system/home.ts";
import { exitCodes } from "./exit-code.ts";
import { explain } from "./output.ts";
import { follow, standstillNotices } from "./progress/follow.ts";
import type { Direction, View } from "./progress/view.ts";
import { viewFor } from "./progress/view.ts";
import { awaitAccount } from "./ready.ts";
import { openReport } from "./report-file.ts";
import type { Command } from "./run.ts";

export interface BatchFlags {
  readonly to?: string;
  readonly onConflict?: OnConflict;
  readonly concurrency?: number;
  readonly limit?: number;
  readonly fromFile?: string;
  readonly report?: string;
  readonly dryRun?: boolean;
  readonly json?: boolean;
  /** Not a flag: the demo sets it, since its home goes when it stops. */
  readonly isThrowaway?: boolean;
}

interface Batch {
  readonly direction: Direction;
  queue(
    connection: Connection,
    account: Account,
    view: View,
  ): Effect.Effect<EngineReply<"queue.add">, Refusal>;
}

export const choicesIn = ({
  onConflict,
  concurrency,
  limit,
}: BatchFlags): Pick<EngineRequest<"queue.add">, "onConflict" | "concurrency" | "bytesPerSecond"> => ({
  onConflict,
  concurrency,
  bytesPerSecond: limit,
});

/** Queues a batch, and shows it until it has ended. */
export const runBatch: (batch: Batch, flags: BatchFlags, env: Environment) => Command = Effect.fnUntraced(
  function* ({ direction, queue }, flags, env) {
    const view = yield* Effect.promise(() => viewFor(flags));
    let batchId: BatchId | undefined;
    const connection = yield* connect({
      env,
      role: "upload",
      rehearsal: flags.dryRun,
      oldestBatch: () => batchId,
    });
    const account = yield* awaitAccount(connection, env, standstillNotices(view));
    for (const notice of (yield* connection.ask("status", {})).notices) view.notice(explain(notice));
    const addRow = flags.report === undefined ? () => Effect.void : yield* openReport(flags.report);
    const added = yield* queue(connection, account, view);
    batchId = added.batchId;

    let totals: Totals | undefined;
    const onTotals = (latest: Totals) => {
      totals = latest;
    };
    const stopped = Effect.gen(function* () {
      // The last look may be a moment old, or may not have been answered yet.
      if (connection.isOwner()) onTotals((yield* connection.ask("queue.follow", { batchId })).totals);
      view.notice(
        connection.isOwner()
          ? `Stopped. ${flags.isThrowaway ? "The demo keeps nothing." : "Run the same command again to resume."}`
          : "Stopped watching. The files stay queued in the running Putaway.",
      );
    });

    yield* follow({ connection, view, batchId, afterRevision: added.revision, onEnd: addRow, onTotals }).pipe(
      Effect.onInterrupt(() => Effect.ignore(stopped)),
      Effect.ensuring(Effect.sync(() => totals && view.summary(totals, direction))),
    );
    return !totals || sumOf(totals, [...unfinished, "failed", "held", "cancelled"]) > 0
      ? exitCodes.incomplete
      : exitCodes.done;
  },
);
