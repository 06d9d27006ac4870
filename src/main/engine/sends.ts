import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Clock, Context, Effect, FiberHandle, Layer, Semaphore } from "effect";
import type { Launch } from "../../shared/channels.ts";
import type { BatchId } from "../../shared/ids.ts";
import { isLink } from "../../shared/link.ts";
import { sumOf } from "../../shared/transfer.ts";
import { tryStatAll } from "../disk/calls.ts";
import { versionOf } from "../disk/identity.ts";
import { Batches, type NewBatch } from "../ledger/batches.ts";
import { Database } from "../ledger/database.ts";
import type { LedgerError } from "../ledger/errors.ts";
import { JobQueries } from "../ledger/job-queries.ts";
import type { NewJob } from "../ledger/job-record.ts";
import { Jobs } from "../ledger/jobs.ts";
import { isTorrentFile } from "../remote/names.ts";
import { SettingsStore } from "../settings/settings-store.ts";
import { Changes } from "../system/changes.ts";
import { Home } from "../system/home.ts";
import { onDisk } from "../system/local-error.ts";
import { linkJob, torrentJob } from "../transfers/links/link-jobs.ts";
import { Queue } from "../transfers/queue/queue.ts";
import { isCovered, type LastSend, overlap, readLastSend } from "./last-send.ts";

/** A batch, and the links that go with it. */
export interface Send extends NewBatch {
  readonly links: ReadonlyArray<string>;
  /** For the links, and for files that start transfers. */
  readonly linkFolder: string;
  readonly linkOptions: { readonly downloadTo?: string };
}

export const linkJobsOf = ({ links, linkFolder, linkOptions }: Send): NewJob[] =>
  links.map((link) => linkJob(link, linkFolder, linkOptions));

/** Gathers sends into batches: a file manager may start one process for each selected file. */
export class Sends extends Context.Service<
  Sends,
  {
    /** Returns once the send would survive a power cut. */
    add(send: Send, launch?: typeof Launch.Type): Effect.Effect<BatchId, LedgerError>;
    /** The batch that the next send may still join. */
    gathering(): BatchId | null;
  }
>()("putaway/Sends") {
  static readonly layer: Layer.Layer<
    Sends,
    never,
    Batches | Database | Jobs | JobQueries | Queue | SettingsStore | Changes | Home
  > = Layer.effect(Sends, Effect.suspend(makeSends));
}

const gatherMillis = 3000;
/** Bounds the record of a batch, which each send writes anew. */
const maxGathered = 5000;

/** A path that cannot be looked at is queued all the same: its job then fails with the cause. */
const versionsOf = Effect.fnUntraced(function* (items: ReadonlyArray<string>) {
  const versions: Record<string, string | null> = Object.fromEntries(items.map((item) => [item, "link"]));
  const paths = items.filter((item) => !isLink(item));
  const found = yield* tryStatAll(paths);
  for (const [index, path] of paths.entries()) {
    const stats = found[index];
    versions[path] = !stats ? "missing" : stats.isDirectory() ? null : versionOf(stats);
  }
  return versions;
});

function makeSends() {
  return Effect.gen(function* () {
    const batches = yield* Batches;
    const database = yield* Database;
    const jobs = yield* Jobs;
    const queries = yield* JobQueries;
    const queue = yield* Queue;
    const settings = yield* SettingsStore;
    const changes = yield* Changes;
    const clock = yield* Clock.Clock;
    const file = join((yield* Home).data, "last-send.json");
    const lock = Semaphore.makeUnsafe(1);
    const closing = yield* FiberHandle.make();

    let last = yield* readLastSend(file);
    let gathering: BatchId | null = null;

    const gather = (batchId: BatchId) =>
      Effect.suspend(() => {
        gathering = batchId;
        const close = Effect.sync(() => {
          if (gathering === batchId) gathering = null;
          changes.notify();
        });
        return FiberHandle.run(closing, Effect.delay(close, gatherMillis));
      });
    if (last && Math.abs(clock.currentTimeMillisUnsafe() - last.at) < gatherMillis)
      yield* gather(last.batchId);

    /** A batch takes each file once, so whatever may need sending again must go in a new one. */
    const mayJoin = Effect.fnUntraced(function* (earlier: LastSend, sent: LastSend["versions"], at: number) {
      // If the clock was set back, there is no telling how long ago that was.
      if (clock.currentTimeMillisUnsafe() < earlier.at) return false;
      if (at - earlier.at >= gatherMillis || Object.keys(earlier.versions).length > maxGathered) return false;
      const again = overlap(earlier.versions, sent);
      if (again !== "repeat") return again === "none";
      return sumOf(yield* queries.totals(earlier.batchId), ["failed", "cancelled", "paused"]) === 0;
    });

    /** An upload that has read its last byte would end with the old content. Begun again, it looks first. */
    const restartUploadsOf = Effect.fnUntraced(function* (sent: LastSend["versions"]) {
      const stale = (yield* queries.running()).filter(
        ({ task, localPath, checkpoint }) =>
          task.kind === "upload" &&
          isCovered(localPath, sent) &&
          (!checkpoint || checkpoint.version !== sent[localPath]),
      );
      if (stale.length > 0) yield* queue.stop(stale.map(({ id }) => id));
    });

    const add = Effect.fnUntraced(function* (request: Send, launch?: typeof Launch.Type) {
      if (last?.launches.some(({ pid, at }) => pid === launch?.pid && at === launch.at)) return last.batchId;
      const at = launch?.at ?? clock.currentTimeMillisUnsafe();
      const sent = yield* versionsOf([...request.paths, ...request.links]);
      const startsTransfer = (path: string) =>
        settings.current().startTorrents && isTorrentFile(path) && !isLink(path) && sent[path] !== null;
      const batch = {
        ...request,
        paths: Object.keys(sent).filter((path) => !startsTransfer(path) && !isLink(path)),
      };

      const joined =
        last && (yield* mayJoin(last, sent, at)) && (yield* batches.extend(last.batchId, batch))
          ? last
          : null;
      if (!joined) yield* restartUploadsOf(sent);
      const batchId = joined?.batchId ?? (yield* batches.add(batch));
      yield* gather(batchId);
      const torrents = Object.keys(sent)
        .filter(startsTransfer)
        .map((path) => torrentJob(path, request.linkFolder, request.linkOptions));
      yield* jobs.add(batchId, [...linkJobsOf(request), ...torrents]);
      yield* database.flush;

      last = {
        batchId,
        at: clock.currentTimeMillisUnsafe(),
        launches: [...(joined?.launches ?? []), ...(launch ? [launch] : [])],
        versions: { ...joined?.versions, ...sent },
      };
      // From now, like `last.at`, so that no send joins a batch whose end was announced.
      yield* gather(batchId);
      yield* Effect.ignore(onDisk(file, () => writeFile(file, JSON.stringify(last), { mode: 0o600 })));
      return batchId;
    }, lock.withPermits(1));

    return Sends.of({ add, gathering: () => gathering });
  });
}
