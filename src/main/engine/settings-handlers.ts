import { Effect } from "effect";
import { refusal } from "../../shared/problem.ts";
import { interactively } from "../putio/client.ts";
import { afresh } from "../remote/folder-cache.ts";
import { Remote } from "../remote/remote.ts";
import { SettingsStore } from "../settings/settings-store.ts";
import { type HandlersOf, tidyRemote } from "./handlers.ts";

/** Settings, and the folder picker that they need. */
export const settingsHandlers: Effect.Effect<
  HandlersOf<`settings.${string}` | `remote.${string}`>,
  never,
  SettingsStore | Remote
> = Effect.gen(function* () {
  const settings = yield* SettingsStore;
  const remote = yield* Remote;

  return {
    "settings.update": (patch) => settings.update((current) => ({ ...current, ...patch })),

    "remote.folders": Effect.fnUntraced(function* ({ path }) {
      const id = yield* afresh(remote.findFolder(tidyRemote(path)));
      if (id === null) return { exists: false, folders: [] };
      const names = (yield* remote.list(id))
        .files()
        .filter((file) => file.isFolder && !file.isShared)
        .map(({ name }) => name);
      // A path cannot name the others.
      const reachable = names.filter((name) => !name.includes("/") && name !== "." && name !== "..");
      return {
        exists: true,
        folders: [...new Set(reachable)].sort(new Intl.Collator(undefined, { numeric: true }).compare),
      };
    }, interactively),

    "remote.createFolder": Effect.fnUntraced(function* ({ path }) {
      if (tidyRemote(path) === "") return yield* refusal("usage", "The folder has no name.", "Type one.");
      yield* afresh(remote.ensureFolder(tidyRemote(path)));
      return {};
    }, interactively),
  };
});
