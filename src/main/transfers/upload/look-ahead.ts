import { Effect } from "effect";
import { JobQueries } from "../../ledger/job-queries.ts";
import { Gate } from "../../putio/gate.ts";
import { Session } from "../../putio/session.ts";
import { Remote } from "../../remote/remote.ts";
import { Changes } from "../../system/changes.ts";
import { Streams } from "../queue/streams.ts";

const parallelFolders = 4;
const jobsBetweenLooks = 16;

/**
 * Makes and lists the folders that the next sent files go to, so that no stream stands idle waiting for one.
 * It only saves time: a failure is ignored here, and met again by the job that needs the folder.
 */
export const prepareFolders: (
  oldestBatch: number,
) => Effect.Effect<never, never, JobQueries | Remote | Session | Gate | Streams | Changes> =
  Effect.fnUntraced(function* (oldestBatch) {
    const queries = yield* JobQueries;
    const remote = yield* Remote;
    const session = yield* Session;
    const gate = yield* Gate;
    const streams = yield* Streams;
    const nextChange = yield* (yield* Changes).subscribe;
    let prepared = new Set<string>();
    let lookedAt = Number.NEGATIVE_INFINITY;

    /** Asked before each folder, so that a queue that is paused or cancelled makes no more of them. */
    const isRunning = () => streams.busy() > 0 && gate.state().state === "open";

    const prepare = Effect.fnUntraced(function* (path: string) {
      if (prepared.has(path) || !isRunning()) return;
      prepared.add(path);
      yield* Effect.ignore(Effect.flatMap(remote.ensureFolder(path), (id) => remote.alike(id, "")));
    });

    const lookAhead = session.pinned(
      Effect.fnUntraced(function* ({ userId }) {
        const upcoming = yield* queries.upcomingFolders(oldestBatch, userId);
        prepared = new Set(upcoming.filter((path) => prepared.has(path)));
        yield* Effect.forEach(upcoming, prepare, { concurrency: parallelFolders, discard: true });
      }),
    );

    for (; ; yield* nextChange) {
      if (!isRunning() || streams.taken() - lookedAt < jobsBetweenLooks) continue;
      lookedAt = streams.taken();
      yield* Effect.ignore(lookAhead);
    }
  }, Effect.scoped);
