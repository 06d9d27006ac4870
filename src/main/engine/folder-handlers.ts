import { join } from "node:path";
import { Effect, Semaphore } from "effect";
import type { PairId } from "../../shared/ids.ts";
import { heldCount, heldDeletes, type Pair, type PairChoice } from "../../shared/pair.ts";
import { overlapBetween } from "../../shared/pair-overlap.ts";
import { Refusal, refusal } from "../../shared/problem.ts";
import { joinRemote } from "../../shared/remote-path.ts";
import { replaceFile } from "../disk/write.ts";
import type { DownloadRecords } from "../ledger/download-records.ts";
import type { JobQueries } from "../ledger/job-queries.ts";
import { PairStates } from "../ledger/pair-states.ts";
import { SyncJobs } from "../ledger/sync-jobs.ts";
import { Session } from "../putio/session.ts";
import { SettingsStore } from "../settings/settings-store.ts";
import { noteIgnoredPaths } from "../sync/actions/agreements.ts";
import { type JobsNeeds, withdraw } from "../sync/actions/pair-jobs.ts";
import { removeAllParts } from "../sync/actions/part-files.ts";
import { sweepStaging } from "../sync/delivery/assemble.ts";
import { localizeSkip, type PairStopped, pairStopped } from "../sync/errors.ts";
import { viewOf } from "../sync/pairs/active-pair.ts";
import { answerHeld } from "../sync/pairs/consent.ts";
import { newPairId, preview } from "../sync/pairs/preview.ts";
import { waitingIn } from "../sync/pairs/report.ts";
import { identifyRoot, markRoot, removeMarker } from "../sync/pairs/root.ts";
import { Supervisor } from "../sync/pairs/supervisor.ts";
import { ignoreFileName, ignoreRulesOf, readIgnoreFile, readIgnoreText } from "../sync/scan/ignore-rules.ts";
import type { ScanNeeds } from "../sync/scan/scan-pair.ts";
import type { JobError } from "../transfers/errors.ts";
import { Controls } from "../transfers/queue/controls.ts";
import type { Turns } from "../transfers/queue/turns.ts";
import { type HandlersOf, knownAccount, pairWithId } from "./handlers.ts";
import { checkChoice, prepareStaging } from "./pair-checks.ts";

const maxListed = 500;

const refuseIfStopped = <A, R>(work: Effect.Effect<A, JobError | Refusal | PairStopped, R>) =>
  Effect.catchTag(work, "PairStopped", ({ problem }) => new Refusal({ problem }));

export const folderHandlers: Effect.Effect<
  HandlersOf<`folders.${string}`>,
  never,
  | SettingsStore
  | Supervisor
  | Session
  | JobsNeeds
  | JobQueries
  | ScanNeeds
  | DownloadRecords
  | Turns
  | Controls
> = Effect.gen(function* () {
  const settings = yield* SettingsStore;
  const supervisor = yield* Supervisor;
  const states = yield* PairStates;
  const syncJobs = yield* SyncJobs;
  const session = yield* Session;
  const controls = yield* Controls;
  const services = yield* Effect.context<
    ScanNeeds | Session | JobQueries | JobsNeeds | DownloadRecords | Turns
  >();

  const account = knownAccount(session);
  const find = (id: PairId) => pairWithId(settings.current().folders, id);

  /** Rewriting an invalid settings file would lose whatever pairs were being edited in it. */
  const change = Effect.fnUntraced(function* (edit: (pairs: ReadonlyArray<Pair>) => ReadonlyArray<Pair>) {
    const problem = settings.problem();
    if (problem) return yield* new Refusal({ problem });
    yield* settings.update((current) => ({ ...current, folders: edit(current.folders) }));
    yield* supervisor.catchUp;
  });

  const amend = (id: PairId, patch: Partial<Pair>) =>
    Effect.andThen(
      find(id),
      change((pairs) => pairs.map((pair) => (pair.id === id ? { ...pair, ...patch } : pair))),
    );

  const draft = Effect.fnUntraced(function* (choice: PairChoice) {
    const { userId } = yield* account;
    const pair: Pair = {
      id: newPairId(),
      ...(yield* Effect.provideContext(checkChoice(choice), services)),
      accountId: userId,
    };
    const overlap = settings
      .current()
      .folders.map((other) => overlapBetween(pair, other))
      .find(Boolean);
    return overlap
      ? yield* refusal("usage", overlap, "Choose another folder, or remove that pair first.")
      : pair;
  });

  const view = (pair: Pair) => Effect.provideContext(viewOf(pair), services);

  const requireRoot = (pair: Pair) =>
    Effect.flatMap(states.open(pair), ({ batchId }) => identifyRoot(pair, states.treesOf(batchId)));

  const previewOf = Effect.fnUntraced(function* (pair: Pair, maxSteps: number) {
    if ((yield* account).userId !== pair.accountId) return yield* pairStopped("other-account");
    return yield* Effect.provideContext(
      session.pinned(() => preview(pair, maxSteps)),
      services,
    );
  });

  const answer = Effect.fnUntraced(function* (
    id: PairId,
    consent: "delete" | "restore",
    seen = Number.POSITIVE_INFINITY,
  ) {
    const { batchId, report } = yield* states.open(yield* find(id));
    const { held } = report;
    const deletes = held ? heldDeletes(held) : 0;
    if (!held || (consent === "restore" && deletes === 0)) {
      return yield* refusal("usage", "No deletes are waiting in that folder.", "There is nothing to answer.");
    }
    if (heldCount(held) > seen)
      return yield* refusal(
        "held-grew",
        "More is waiting now than was shown.",
        "Look at it again, then decide.",
      );
    yield* answerHeld(states.treesOf(batchId), held.missingDrives ?? [], consent);
    yield* states.setReport(batchId, { ...report, held: null });
    if (consent === "delete" && held.isTrashOff) yield* amend(id, { acceptsNoTrash: true });
    supervisor.request("plan", id);
    return { changed: deletes + (consent === "delete" ? held.replacements : 0) };
  });

  const adding = Semaphore.makeUnsafe(1);

  return {
    "folders.add": Effect.fnUntraced(function* (choice) {
      const pair = yield* markRoot(yield* Effect.tap(draft(choice), prepareStaging));
      yield* Effect.tapError(
        change((pairs) => [...pairs, pair]),
        () => removeMarker(pair),
      );
      return pair;
    }, adding.withPermits(1)),

    "folders.previewNew": ({ choice, maxSteps }) =>
      refuseIfStopped(Effect.flatMap(draft(choice), (pair) => previewOf(pair, maxSteps))),
    "folders.preview": ({ id, maxSteps }) =>
      refuseIfStopped(Effect.flatMap(Effect.tap(find(id), requireRoot), (pair) => previewOf(pair, maxSteps))),

    "folders.remove": Effect.fnUntraced(function* ({ id }) {
      const pair = yield* find(id);
      yield* change((pairs) => pairs.filter((other) => other.id !== id));
      const state = yield* states.find(pair);
      if (state) {
        yield* Effect.provideContext(Effect.flatMap(syncJobs.open(state.batchId), withdraw), services);
        yield* removeAllParts(yield* view(pair));
        yield* Effect.provideContext(sweepStaging(yield* view(pair), { isRemoved: true }), services);
        yield* states.drop(state.batchId);
      }
      yield* removeMarker(pair);
      return {};
    }),

    "folders.pause": ({ id }) => Effect.as(amend(id, { paused: true }), {}),
    "folders.resume": ({ id }) => Effect.as(amend(id, { paused: undefined }), {}),
    "folders.confirm": ({ id, seen }) => answer(id, "delete", seen),
    "folders.restore": ({ id }) => answer(id, "restore"),
    "folders.syncNow": Effect.fnUntraced(function* ({ id }) {
      if (id === undefined) yield* controls.lookAtLinks;
      yield* supervisor.catchUp;
      supervisor.request("full-pass", id);
      return {};
    }),

    "folders.details": Effect.fnUntraced(function* ({ id }) {
      const pair = yield* find(id);
      const { batchId, report } = yield* states.open(pair);
      const trees = states.treesOf(batchId);
      const skips = (yield* trees.skips).map(({ parent, name, reason }) => ({
        key: joinRemote(parent, name),
        reason,
      }));
      return {
        conflicts: yield* trees.conflicts(maxListed),
        skipped: [...report.remarks, ...skips]
          .filter(({ reason }) => reason !== "ignored")
          .slice(0, maxListed)
          .map(({ key, reason }) => ({ path: key, problem: localizeSkip(reason) })),
        waiting: yield* Effect.provideContext(waitingIn(batchId, report), services),
        ignoreRules: yield* Effect.orElseSucceed(readIgnoreText(pair.local), () => null),
      };
    }),

    "folders.setIgnoreRules": Effect.fnUntraced(function* ({ id, text }) {
      const pair = yield* find(id);
      // An empty mount point in the root's place must not get the rules.
      yield* refuseIfStopped(requireRoot(pair));
      yield* replaceFile(join(pair.local, ignoreFileName), text, 0o644);
      // At once, since a pair that is paused or offline makes no pass.
      const rules = ignoreRulesOf(yield* Effect.orElseSucceed(readIgnoreFile(pair.local), () => ""));
      yield* noteIgnoredPaths(yield* view(pair), rules);
      supervisor.request("full-pass", id);
      return {};
    }),
  };
});
