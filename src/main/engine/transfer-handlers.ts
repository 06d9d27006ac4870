import { Clock, Effect } from "effect";
import { groupBy } from "../../shared/group-by.ts";
import type { TransferId } from "../../shared/ids.ts";
import { refusal } from "../../shared/problem.ts";
import type { ListedTransfer } from "../../shared/remote-transfer.ts";
import { Jobs } from "../ledger/jobs.ts";
import { Links } from "../ledger/links.ts";
import { interactively } from "../putio/client.ts";
import { Session } from "../putio/session.ts";
import { RemoteTransfers } from "../putio/transfers.ts";
import { isStalled, withProgress } from "../transfers/links/progress.ts";
import { Controls } from "../transfers/queue/controls.ts";
import type { HandlersOf } from "./handlers.ts";
import { knownAccount } from "./handlers.ts";

const unknownTransfer = (id: TransferId) =>
  refusal(
    "usage",
    `put.io lists no transfer ${id}.`,
    '"putaway transfers" shows their numbers. Nothing was changed.',
  );

/** put.io's own transfers. Each call acts only on those that a person has picked. */
export const transferHandlers: Effect.Effect<
  HandlersOf<`transfers.${string}`>,
  never,
  RemoteTransfers | Links | Jobs | Controls | Session
> = Effect.gen(function* () {
  const transfers = yield* RemoteTransfers;
  const links = yield* Links;
  const jobs = yield* Jobs;
  const controls = yield* Controls;
  const account = Effect.map(knownAccount(yield* Session), ({ userId }) => userId);

  const followers = Effect.map(Effect.flatMap(account, links.open), (open) =>
    groupBy(open, ({ link }) => link?.transfer?.id),
  );

  const picked = (ids: ReadonlyArray<TransferId>) =>
    Effect.forEach(new Set(ids), (id) =>
      Effect.flatMap(transfers.get(id), (seen) => (seen ? Effect.succeed(seen.shown) : unknownTransfer(id))),
    );

  const list = Effect.gen(function* () {
    const [listed, userId] = [yield* transfers.list(), yield* account];
    const [own, rows, following] = [yield* links.own(userId), yield* links.rows(userId), yield* followers];
    const now = yield* Clock.currentTimeMillis;
    return listed.map(({ shown }): ListedTransfer => {
      const [job] = following.get(shown.id) ?? [];
      const hasStalled =
        job?.link && shown.stage === "running" && isStalled(withProgress(job.link, shown, now), now);
      return {
        ...shown,
        isOwn: own.has(shown.id),
        job: job?.id ?? rows.get(shown.id) ?? null,
        isStalled: Boolean(hasStalled),
      };
    });
  });

  return {
    "transfers.list": () => interactively(Effect.map(list, (listed) => ({ transfers: listed }))),

    "transfers.cancel": Effect.fnUntraced(function* ({ ids }) {
      const chosen = (yield* picked(ids)).filter(({ status }) => status !== "COMPLETED");
      for (const { id, stage } of chosen) {
        yield* transfers.cancel(id);
        // One that was only seeding has its files, which may be on their way here.
        if (stage !== "ready")
          yield* controls.cancel({ ids: ((yield* followers).get(id) ?? []).map((job) => job.id) });
      }
      return { changed: chosen.length };
    }, interactively),

    "transfers.retry": Effect.fnUntraced(function* ({ ids }) {
      const chosen = (yield* picked(ids)).filter(({ stage }) => stage === "failed");
      const retried = yield* Effect.filter(chosen, ({ id }) => transfers.retry(id));
      const following = yield* followers;
      yield* controls.retry({
        ids: retried.flatMap(({ id }) => following.get(id) ?? []).map(({ id }) => id),
      });
      return { changed: retried.length };
    }, interactively),

    "transfers.clean": Effect.fnUntraced(function* ({ which }) {
      const chosen =
        typeof which === "string"
          ? (yield* list).filter(({ isOwn }) => isOwn || which === "all")
          : yield* picked(which);
      const following = yield* followers;
      const ids: TransferId[] = [];
      for (const transfer of chosen.filter(({ stage }) => stage === "ready")) {
        const waiting = (following.get(transfer.id) ?? []).filter(
          ({ link }) => link?.transfer?.stage !== "ready" || link.transfer.fileId === null,
        );
        // Off the list, nothing would tell its job where the files are. So the job is told first.
        if (waiting.some((job) => job.transfer.state !== "fetching" || transfer.fileId === null)) continue;
        for (const job of waiting) {
          if (job.link)
            yield* links.saveProgress(job, withProgress(job.link, transfer, yield* Clock.currentTimeMillis));
          yield* jobs.stepIn("fetching", job.id, { type: "DUE" });
        }
        ids.push(transfer.id);
      }
      const cleared = yield* transfers.clean(ids);
      yield* links.forgetOwn(yield* account, cleared);
      return { changed: cleared.length };
    }, interactively),
  };
});
