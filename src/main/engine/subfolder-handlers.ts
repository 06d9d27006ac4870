import { Effect } from "effect";
import { cannotFetch } from "../../shared/pair-change.ts";
import { tidyExclusions } from "../../shared/pair-subfolders.ts";
import { refusal } from "../../shared/problem.ts";
import type { History } from "../ledger/history.ts";
import type { PairStates } from "../ledger/pair-states.ts";
import { interactively } from "../putio/client.ts";
import type { Session } from "../putio/session.ts";
import type { Remote } from "../remote/remote.ts";
import type { SettingsStore } from "../settings/settings-store.ts";
import { type ActivePair, viewOf } from "../sync/pairs/active-pair.ts";
import type { Supervisor } from "../sync/pairs/supervisor.ts";
import { adoptRules } from "../sync/scan/adopt-rules.ts";
import { ignoreRulesOf, readIgnoreFile, readRules } from "../sync/scan/ignore-rules.ts";
import { listSubfolders } from "../sync/subfolders/list-subfolders.ts";
import { trashCopies } from "../sync/subfolders/trash-copies.ts";
import { type HandlersOf, tidyRemote } from "./handlers.ts";
import { findRemoteFolder } from "./pair-checks.ts";
import { findPair, inAccountOf, whilePairIsStopped } from "./pair-settings.ts";

type Needs = SettingsStore | Supervisor | PairStates | Remote | Session | History;

export const subfolderHandlers: Effect.Effect<
  HandlersOf<"folders.subfolders" | "folders.trashExcluded">,
  never,
  Needs
> = Effect.gen(function* () {
  const withServices = Effect.provideContext(yield* Effect.context<Needs>());

  return {
    "folders.subfolders": Effect.fnUntraced(
      function* ({ id, local, remote, path = "", measures = false }) {
        const pair = id === undefined ? null : yield* findPair(id);
        // A pair follows its folder on put.io by id, under any name.
        const known = pair?.remote === remote ? (yield* viewOf(pair)).remoteRoot : null;
        const root = { path: local, id: known ?? (yield* findRemoteFolder(tidyRemote(remote))) };
        const rules = ignoreRulesOf(yield* Effect.orElseSucceed(readIgnoreFile(local), () => ""));
        return { subfolders: yield* listSubfolders(root, { path: tidyRemote(path), rules, measures }) };
      },
      interactively,
      withServices,
    ),

    "folders.trashExcluded": ({ id, paths }) => {
      const trash = Effect.fnUntraced(function* (active: ActivePair) {
        const { pair } = active;
        if (!active.policy.writes.local) return yield* cannotFetch(pair.mode);
        const [rules, subfolders] = [yield* readRules(pair), tidyExclusions(paths)];
        const synced = subfolders.find((path) => !rules.excludes(path));
        if (synced !== undefined)
          return yield* refusal(
            "usage",
            `"${synced}" is not excluded.`,
            "Exclude it first. Nothing was trashed.",
          );
        active.rules = rules;
        yield* adoptRules(active, rules);
        const ask = Effect.gen(function* () {
          active.remoteRoot ??= yield* findRemoteFolder(pair.remote);
          return yield* trashCopies(active, subfolders);
        });
        return yield* inAccountOf(pair, interactively(ask));
      });
      return withServices(whilePairIsStopped(id, trash));
    },
  };
});
