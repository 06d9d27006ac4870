import { Effect, Option } from "effect";
import { groupBy } from "../../shared/group-by.ts";
import type { HistoryRow, UndoFile, UndoTarget } from "../../shared/history.ts";
import type { PairId } from "../../shared/ids.ts";
import { problem, Refusal, refusal } from "../../shared/problem.ts";
import { isoTime } from "../../shared/retry.ts";
import { Flags } from "../ledger/flags.ts";
import { History, type Version } from "../ledger/history.ts";
import type { JobQueries } from "../ledger/job-queries.ts";
import type { PairStates } from "../ledger/pair-states.ts";
import type { SyncJobs } from "../ledger/sync-jobs.ts";
import { Undos } from "../ledger/undos.ts";
import { interactively } from "../putio/client.ts";
import { Session } from "../putio/session.ts";
import { Remote } from "../remote/remote.ts";
import { SettingsStore } from "../settings/settings-store.ts";
import { availabilityOf, trueRows } from "../sync/history/availability.ts";
import { findKept } from "../sync/history/kept-folder.ts";
import { checksumAt, indexTrash, noSource } from "../sync/history/sources.ts";
import { obstaclesIn } from "../sync/history/undo-items.ts";
import { blockerOf, undoReportOf } from "../sync/history/undo-report.ts";
import { type PairView, viewOf } from "../sync/pairs/active-pair.ts";
import { Supervisor } from "../sync/pairs/supervisor.ts";
import { readRules } from "../sync/scan/ignore-rules.ts";
import { type HandlersOf, pairWithId } from "./handlers.ts";

type Needs = History | PairStates | SyncJobs | JobQueries | Remote;

const followMillis = 400;
const trashPatienceMillis = 20_000;
const queuePaused = problem("paused", "The queue is paused.", "Resume it, and the undo goes on.");

const keptPathOf = ({ pair }: PairView, { kept }: Version) =>
  Effect.orElseSucceed(findKept(pair.local, kept), () => null);

/** Of several versions of one path, the one that it had first. */
const earliestOfEach = (versions: ReadonlyArray<Version>): Version[] =>
  [...new Map(versions.toSorted((a, b) => b.number - a.number).map((one) => [one.key, one])).values()].sort(
    (a, b) => a.number - b.number,
  );

export const historyHandlers: Effect.Effect<
  HandlersOf<`history.${string}`>,
  never,
  Needs | Undos | SettingsStore | Supervisor | Session | Flags
> = Effect.gen(function* () {
  const history = yield* History;
  const undos = yield* Undos;
  const settings = yield* SettingsStore;
  const supervisor = yield* Supervisor;
  const session = yield* Session;
  const remote = yield* Remote;
  const flags = yield* Flags;
  const withServices = Effect.provideContext(yield* Effect.context<Needs>());

  const pairIds = () => settings.current().folders.map(({ id }) => id);
  const find = (id: PairId) => pairWithId(settings.current().folders, id);

  /** The true ones of these rows, pair by pair. */
  const byPair = (versions: ReadonlyArray<Version>) =>
    Effect.forEach(
      groupBy(versions, ({ pairId }) => pairId),
      Effect.fnUntraced(function* ([id, rows]) {
        const view = yield* viewOf(yield* find(id));
        return { view, versions: yield* interactively(trueRows(view, rows)) };
      }),
    );

  /** Asks put.io once at most, and only if a row needs it. */
  const trashReader = Effect.map(
    Effect.gen(function* () {
      const { userId } = session.account() ?? (yield* session.refresh);
      return { userId, index: indexTrash(yield* remote.listTrash) };
    }).pipe(interactively, Effect.timeout(trashPatienceMillis), Effect.option, Effect.cached),
    (read) =>
      ({ pair }: PairView) =>
        Effect.map(read, (found) =>
          Option.isSome(found) && found.value.userId === pair.accountId ? found.value.index : null,
        ),
  );

  const list = Effect.fnUntraced(function* (versions: ReadonlyArray<Version>) {
    const trashOf = yield* trashReader;
    const rows: HistoryRow[] = [];
    for (const { view, versions: own } of yield* byPair(versions)) {
      for (const { version, available } of yield* availabilityOf(view, own, trashOf(view))) {
        const { number, pairId, at, key: path, side, change, byUndo, size, crc32 } = version;
        if (change === "moved") continue;
        const keptAt = yield* keptPathOf(view, version);
        rows.push({
          number,
          pairId,
          at: isoTime(at),
          path,
          side,
          change,
          byUndo,
          size,
          crc32,
          available,
          keptAt,
        });
      }
    }
    return rows.sort((a, b) => b.number - a.number);
  });

  const choose = Effect.fnUntraced(function* (target: UndoTarget) {
    if ("since" in target) {
      const versions = yield* history.since((yield* find(target.id)).id, target.since);
      return yield* byPair(versions.filter(({ byUndo }) => target.includesUndos || !byUndo));
    }
    const known = (yield* Effect.forEach(new Set(target.numbers), history.get)).filter(
      (version): version is Version => version !== undefined && pairIds().includes(version.pairId),
    );
    const chosen = yield* byPair(known);
    const numbers = new Set(chosen.flatMap(({ versions }) => versions.map(({ number }) => number)));
    const unknown = target.numbers.find((number) => !numbers.has(number));
    return unknown === undefined
      ? chosen
      : yield* refusal(
          "usage",
          `The history has no row ${unknown}.`,
          "Look at it for the numbers. Nothing was undone.",
        );
  });

  /** A kept file that was never hashed is hashed now. */
  const withChecksum = Effect.fnUntraced(function* (view: PairView, version: Version) {
    const path = version.crc32 === null ? yield* keptPathOf(view, version) : null;
    if (path === null) return version;
    const hashed = { ...version, crc32: yield* checksumAt(path) };
    return yield* Effect.as(history.amend(hashed), hashed);
  });

  const rehearse = Effect.fnUntraced(function* (
    chosen: ReadonlyArray<{ view: PairView; versions: Version[] }>,
  ) {
    const trashOf = yield* trashReader;
    const files: UndoFile[] = [];
    for (const { view, versions } of chosen) {
      const rules = yield* Effect.mapError(readRules(view.pair), ({ problem }) => new Refusal({ problem }));
      const obstacleAt = yield* obstaclesIn({ ...view, rules });
      for (const { version, available } of yield* availabilityOf(view, versions, trashOf(view))) {
        const { number, pairId, key: path, size } = version;
        const why = obstacleAt(path) ?? (available === "gone" ? noSource : null);
        const state = why ? "failed" : available === "in-place" ? "unchanged" : "pending";
        files.push({ number, pairId, path, size, state, problem: why });
      }
    }
    return undoReportOf(null, files, null);
  });

  const look = Effect.fnUntraced(function* (undoId: number) {
    // Read first: a pair that is at rest here has already ended the items that it can.
    const pairs = yield* supervisor.statuses;
    const items = yield* undos.itemsOf(undoId);
    if (items.length === 0) return yield* refusal("usage", "There is no such undo.", "Look at the history.");
    const blockers = yield* Effect.forEach(
      groupBy(
        items.filter(({ state }) => state === "pending"),
        ({ pairId }) => pairId,
      ),
      ([pairId, pending]) =>
        blockerOf(
          pairs.find(({ id }) => id === pairId),
          pending,
        ),
    );
    const isPaused = blockers.length > 0 && (yield* flags.has("paused"));
    return undoReportOf(
      undoId,
      items.map(({ number, pairId, key, size, state, problem }) => ({
        number,
        pairId,
        path: key,
        size,
        state,
        problem,
      })),
      isPaused ? queuePaused : blockers.every(Boolean) ? (blockers[0] ?? null) : null,
    );
  });

  const isOver = (undoId: number) =>
    Effect.map(look(undoId), ({ pending, blockedBy }) => pending === 0 || blockedBy !== null);

  return {
    "history.list": Effect.fnUntraced(function* ({ id, before = Number.MAX_SAFE_INTEGER, limit }) {
      const pairs = id === undefined ? pairIds() : [(yield* find(id)).id];
      const rows: HistoryRow[] = [];
      // Rows in doubt may drop out, and only an empty history gives an empty page.
      for (let next = before; ; ) {
        const wanted = limit - rows.length;
        const page = yield* history.page(pairs, next, wanted + 1);
        rows.push(...(yield* list(page.slice(0, wanted))));
        const following = page[wanted];
        if (!following || rows.length === limit) return { rows, more: following !== undefined };
        next = following.number + 1;
      }
    }, withServices),

    "history.undo": Effect.fnUntraced(function* ({ target, dryRun }) {
      const chosen = yield* Effect.forEach(yield* choose(target), ({ view, versions }) =>
        Effect.map(
          Effect.forEach(earliestOfEach(versions), (version) => withChecksum(view, version)),
          (hashed) => ({ view, versions: hashed }),
        ),
      );
      const versions = chosen.flatMap((own) => own.versions);
      if (dryRun || versions.length === 0) return yield* rehearse(chosen);
      const undoId = yield* undos.add(versions);
      for (const { view } of chosen) supervisor.request("full-pass", view.pair.id);
      return yield* look(undoId);
    }, withServices),

    "history.follow": Effect.fnUntraced(function* ({ undoId }) {
      if (!(yield* isOver(undoId))) yield* Effect.timeoutOption(supervisor.scansEnd, followMillis);
      return yield* look(undoId);
    }, withServices),
  };
});
