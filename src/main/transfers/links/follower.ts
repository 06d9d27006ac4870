import { Clock, Effect, FiberHandle } from "effect";
import { groupBy } from "../../../shared/group-by.ts";
import type { UserId } from "../../../shared/ids.ts";
import { TransferId } from "../../../shared/ids.ts";
import { JobQueries } from "../../ledger/job-queries.ts";
import type { JobRecord } from "../../ledger/job-record.ts";
import { isLinkTask } from "../../ledger/job-record.ts";
import { Jobs } from "../../ledger/jobs.ts";
import { Links } from "../../ledger/links.ts";
import { ChangeSocket } from "../../putio/change-socket.ts";
import type { PutioError } from "../../putio/errors.ts";
import { isWorthRetrying } from "../../putio/errors.ts";
import { Gate } from "../../putio/gate.ts";
import type { SeenTransfer } from "../../putio/seen-transfer.ts";
import { Session } from "../../putio/session.ts";
import { RemoteTransfers } from "../../putio/transfers.ts";
import { Changes } from "../../system/changes.ts";
import { steadyMillis } from "../../system/steady-time.ts";
import { isReady, noteOn, withProgress } from "./progress.ts";

type Needs = JobQueries | Jobs | Links | RemoteTransfers | ChangeSocket | Session | Gate | Changes;

const second = 1000;
/** More than this are looked up in the list, in one request. */
const mostById = 10;

/** Often while a link is new, and seldom while the socket reports. */
function pollMillis(sinceNewLink: number, sinceEvent: number): number {
  return sinceEvent < 30 * second
    ? 60 * second
    : Math.min(30 * second, Math.max(5 * second, sinceNewLink / 10));
}

/** Keeps the rows of links up to date, and hands each back to the queue once put.io is done with it. */
export const followLinks: Effect.Effect<never, never, Needs> = Effect.gen(function* () {
  const [queries, jobs, links] = [yield* JobQueries, yield* Jobs, yield* Links];
  const [transfers, socket] = [yield* RemoteTransfers, yield* ChangeSocket];
  const [session, gate, changes] = [yield* Session, yield* Gate, yield* Changes];
  const nextChange = yield* changes.subscribe;
  const listening = yield* FiberHandle.make();
  const events = new Map<TransferId, SeenTransfer>();
  let followed = new Map<TransferId, JobRecord[]>();
  let [polledAt, heardAt, grewAt] = [-Infinity, -Infinity, -Infinity];
  let [isHinted, count] = [false, 0];

  const hint = () => {
    isHinted = true;
    changes.notify();
  };
  const listen = socket.listen({
    connected: hint,
    transferChanged: (id, seen) => {
      if (id !== null && !followed.has(id)) return;
      if (!seen) return hint();
      events.set(seen.shown.id, seen);
      changes.notify();
    },
  });

  const observe = Effect.fnUntraced(function* ({ id }: JobRecord, seen: SeenTransfer | null) {
    const job = yield* queries.get(id);
    if (!job?.link || !isLinkTask(job.task) || job.transfer.state !== "fetching") return;
    if (seen && seen.shown.id !== job.link.transfer?.id) return;
    if (!seen || seen.shown.stage === "failed") return yield* jobs.stepIn("fetching", id, { type: "DUE" });
    const now = yield* Clock.currentTimeMillis;
    const state = withProgress(job.link, seen.shown, now);
    const note = noteOn(state, now);
    const hasEnded = isReady(seen.shown, job.task);
    if (!hasEnded && JSON.stringify([state, note]) === JSON.stringify([job.link, job.transfer.problem]))
      return;
    yield* links.saveProgress(job, state);
    yield* jobs.stepIn("fetching", id, hasEnded ? { type: "DUE" } : { type: "FETCHING", note });
  });
  const observeAll = (id: TransferId, seen: SeenTransfer | null) =>
    Effect.forEach(followed.get(id) ?? [], (job) => observe(job, seen), { discard: true });

  const readFollowed = Effect.fnUntraced(function* (account: UserId) {
    followed = groupBy(
      yield* queries.fetching(account),
      ({ link }) => link?.transfer?.id ?? TransferId.make(0),
    );
  });

  const poll = session.pinned(
    Effect.fnUntraced(function* ({ userId }) {
      yield* readFollowed(userId);
      const ids = [...followed.keys()];
      const listed = ids.length > mostById ? yield* transfers.list({ downTo: Math.min(...ids) }) : [];
      const byId = new Map(listed.map((seen) => [seen.shown.id, seen]));
      for (const id of ids) {
        // If put.io will not speak of one, its job finds out why, and says so.
        const seen =
          byId.get(id) ?? (yield* Effect.catchIf(transfers.get(id), isRefusal, () => Effect.succeed(null)));
        yield* observeAll(id, seen);
      }
    }),
  );

  /** Gives the time until the next look, or null to wait for a change. */
  const round = Effect.gen(function* () {
    const [account, before, now] = [session.account(), count, yield* steadyMillis];
    count = account ? (yield* queries.totals()).fetching.files : 0;
    if (!account || count === 0) return yield* Effect.as(FiberHandle.clear(listening), null);
    yield* FiberHandle.run(listening, listen, { onlyIfMissing: true });
    if (count > before) [grewAt, polledAt] = [now, before === 0 && polledAt > -Infinity ? now : polledAt];
    if (count !== before) yield* readFollowed(account.userId);

    for (const [id, seen] of [...events]) {
      events.delete(id);
      heardAt = now;
      yield* observeAll(id, seen);
    }
    if (gate.state().state !== "open") return null;
    const wait = polledAt + (isHinted ? 2 * second : pollMillis(now - grewAt, now - heardAt)) - now;
    if (wait > 0) return wait;
    [polledAt, isHinted] = [now, false];
    yield* Effect.ignore(poll);
    return 0;
  });

  for (;;) {
    const wait = yield* Effect.orElseSucceed(round, () => 30 * second);
    yield* wait === null ? nextChange : Effect.timeoutOption(nextChange, wait);
  }
}).pipe(Effect.scoped);

const isRefusal = (error: PutioError): boolean => error._tag === "ApiError" && !isWorthRetrying(error);
