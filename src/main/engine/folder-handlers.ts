import { join } from "node:path";
import { Effect, Semaphore } from "effect";
import type { PairId } from "../../shared/ids.ts";
import { heldCount, heldDeletes, type Pair, type PairChoice } from "../../shared/pair.ts";
import type { PairChange } from "../../shared/pair-change.ts";
import { refusal } from "../../shared/problem.ts";
import { joinRemote } from "../../shared/remote-path.ts";
import { replaceFile } from "../disk/write.ts";
import type { DownloadRecords } from "../ledger/download-records.ts";
import type { History } from "../ledger/history.ts";
import type { JobQueries } from "../ledger/job-queries.ts";
import { PairStates } from "../ledger/pair-states.ts";
import type { Undos } from "../ledger/undos.ts";
import { Session } from "../putio/session.ts";
import type { SettingsStore } from "../settings/settings-store.ts";
import { type JobsNeeds, withdrawAll } from "../sync/actions/pair-jobs.ts";
import { removeParts } from "../sync/actions/part-files.ts";
import { sweepStaging } from "../sync/delivery/assemble.ts";
import { localizeSkip } from "../sync/errors.ts";
import { viewOf } from "../sync/pairs/active-pair.ts";
import type { Revision } from "../sync/pairs/carry-over.ts";
import { answerHeld } from "../sync/pairs/consent.ts";
import { newPairId, preview } from "../sync/pairs/preview.ts";
import { waitingIn } from "../sync/pairs/report.ts";
import { identifyRoot, markRoot, removeMarker } from "../sync/pairs/root.ts";
import { Supervisor } from "../sync/pairs/supervisor.ts";
import { adoptCurrentRules } from "../sync/scan/adopt-rules.ts";
import { ignoreFileName, readIgnoreText } from "../sync/scan/ignore-rules.ts";
import type { ScanNeeds } from "../sync/scan/scan-pair.ts";
import { Controls } from "../transfers/queue/controls.ts";
import type { Turns } from "../transfers/queue/turns.ts";
import { conflictHandlers } from "./conflict-handlers.ts";
import { type HandlersOf, knownAccount } from "./handlers.ts";
import { checkChoice, findRemoteFolder, prepareStaging, requireSubfolders } from "./pair-checks.ts";
import { applyChange, checkChange } from "./pair-edits.ts";
import { changePairs, findPair, inAccountOf, refuseIfStopped, requireNoOverlap } from "./pair-settings.ts";
import { subfolderHandlers } from "./subfolder-handlers.ts";

const maxListed = 500;

type Needs = SettingsStore | Supervisor | JobsNeeds | JobQueries | ScanNeeds | DownloadRecords | Turns;

export const folderHandlers: Effect.Effect<
  HandlersOf<`folders.${string}`>,
  never,
  Needs | Controls | History | Undos
> = Effect.gen(function* () {
  const supervisor = yield* Supervisor;
  const states = yield* PairStates;
  const session = yield* Session;
  const controls = yield* Controls;
  const services = yield* Effect.context<Needs>();

  const account = knownAccount(session);
  const find = (id: PairId) => Effect.provideContext(findPair(id), services);
  const change = (edit: Parameters<typeof changePairs>[0]) =>
    Effect.provideContext(changePairs(edit), services);

  const amend = (id: PairId, patch: Partial<Pair>) =>
    Effect.andThen(
      find(id),
      change((pairs) => pairs.map((pair) => (pair.id === id ? { ...pair, ...patch } : pair))),
    );

  const draft = Effect.fnUntraced(function* (choice: PairChoice) {
    const { userId } = yield* account;
    const pair: Pair = { id: newPairId(), ...(yield* checkChoice(choice)), accountId: userId };
    yield* requireNoOverlap(pair);
    yield* requireSubfolders(pair.local, findRemoteFolder(pair.remote), pair.exclude ?? []);
    return pair;
  }, Effect.provideContext(services));

  const view = (pair: Pair) => Effect.provideContext(viewOf(pair), services);

  const requireRoot = (pair: Pair) =>
    Effect.flatMap(states.open(pair), ({ batchId }) => identifyRoot(pair, states.treesOf(batchId)));

  const previewOf = (pair: Pair, maxSteps: number, revision?: Revision) =>
    Effect.provideContext(inAccountOf(pair, preview(pair, maxSteps, revision)), services);

  const revise = (id: PairId, wanted: PairChange) =>
    Effect.flatMap(find(id), (pair) => checkChange(pair, wanted));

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

  // One at a time, so that no two can come to overlap.
  const choosing = Semaphore.makeUnsafe(1);

  return {
    ...(yield* subfolderHandlers),
    ...(yield* conflictHandlers),

    "folders.add": Effect.fnUntraced(function* (choice) {
      const pair = yield* markRoot(yield* Effect.tap(draft(choice), prepareStaging));
      yield* Effect.tapError(
        change((pairs) => [...pairs, pair]),
        () => removeMarker(pair),
      );
      return pair;
    }, choosing.withPermits(1)),

    "folders.set": ({ id, ...wanted }) =>
      // Checked first too, so that a refusal disturbs no transfer.
      Effect.andThen(
        revise(id, wanted),
        supervisor.whileStopped(id, choosing.withPermit(Effect.flatMap(revise(id, wanted), applyChange))),
      ).pipe(refuseIfStopped, Effect.provideContext(services)),
    "folders.previewChange": ({ id, maxSteps, ...wanted }) =>
      Effect.flatMap(revise(id, wanted), (revision) => previewOf(revision.after, maxSteps, revision)).pipe(
        refuseIfStopped,
        Effect.provideContext(services),
      ),

    "folders.previewNew": ({ choice, maxSteps }) =>
      refuseIfStopped(Effect.flatMap(draft(choice), (pair) => previewOf(pair, maxSteps))),
    "folders.preview": ({ id, maxSteps }) =>
      refuseIfStopped(Effect.flatMap(Effect.tap(find(id), requireRoot), (pair) => previewOf(pair, maxSteps))),

    "folders.remove": Effect.fnUntraced(function* ({ id }) {
      const pair = yield* find(id);
      yield* change((pairs) => pairs.filter((other) => other.id !== id));
      const state = yield* states.find(pair);
      if (state) {
        yield* Effect.provideContext(withdrawAll(state.batchId), services);
        yield* removeParts(yield* view(pair));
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
      yield* Effect.provideContext(adoptCurrentRules(yield* view(pair)), services);
      supervisor.request("full-pass", id);
      return {};
    }),
  };
});
