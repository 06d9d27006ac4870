import { Effect } from "effect";
import { app } from "electron";
import { Refusal, refusal } from "../../shared/problem.ts";
import type { Integration } from "../../shared/window-channels.ts";
import { refuseOnError } from "../engine/refuse.ts";
import {
  type EntryResult,
  installIntegration,
  integrationStatus,
  removeIntegration,
  setLinuxAutostart,
  setMagnetHandler,
} from "../integration/index.ts";
import { requireLastingPlace } from "../integration/lasting-place.ts";
import { senderFor } from "../system/own-programs.ts";
import { hiddenSwitch, isDemo, ownCommand } from "./own-command.ts";
import { removeTerminalCommand } from "./terminal-command.ts";

// What the app adds to the system around it. The demo adds nothing.

export const removeSwitch = "--remove-integration";

export function setStartAtLogin(on: boolean): Effect.Effect<void, Refusal> {
  if (isDemo) return Effect.void;
  const [path, ...args] = [...ownCommand(), hiddenSwitch];
  if (process.platform === "linux")
    return refuseOnError(setLinuxAutostart(process.env, on ? [path, ...args] : null));
  return Effect.andThen(
    on ? requireLastingPlace([path], process) : Effect.void,
    Effect.sync(() => app.setLoginItemSettings({ openAtLogin: on, path, args })),
  );
}

export const setMagnetLinks = Effect.fnUntraced(function* (on: boolean): Effect.fn.Return<void, Refusal> {
  if (isDemo) return;
  if (process.platform === "linux")
    return yield* refuseOnError(setMagnetHandler(process.env, on ? ownCommand() : null));
  // After "--", nothing in a link can pass for a switch.
  const [path, ...args] = [...ownCommand(), "send", "--"];
  if (!on) app.removeAsDefaultProtocolClient("magnet", path, args);
  else if (!app.setAsDefaultProtocolClient("magnet", path, args)) {
    return yield* refusal(
      "integration",
      "The system did not let Putaway open magnet links.",
      "Choose it in the system's settings for default apps.",
    );
  }
});

function orRefuse(entries: ReadonlyArray<EntryResult>): Effect.Effect<void, Refusal> {
  const { label, problem } = entries.find((entry) => entry.problem) ?? {};
  return problem
    ? Effect.fail(new Refusal({ problem: { ...problem, message: `${label}: ${problem.message}` } }))
    : Effect.void;
}

export const readIntegration: Effect.Effect<Integration> = Effect.gen(function* () {
  const entries = isDemo ? [] : yield* integrationStatus(process.env);
  return { installed: entries.filter((entry) => entry.installed).map(({ label }) => label) };
});

export const setIntegration = Effect.fnUntraced(function* (on: boolean): Effect.fn.Return<void, Refusal> {
  if (isDemo)
    return yield* refusal(
      "usage",
      "The demo leaves your file manager alone.",
      "Turn this on in the real app.",
    );
  yield* orRefuse(
    yield* on
      ? installIntegration(process.env, { command: senderFor(ownCommand()) })
      : removeIntegration(process.env),
  );
});

/** For an uninstaller. Each part is tried, whatever became of the one before. */
export const removeFromSystem: Effect.Effect<void, Refusal> = Effect.gen(function* () {
  const entries = Effect.flatMap(removeIntegration(process.env), orRefuse);
  const results = yield* Effect.forEach(
    [entries, setStartAtLogin(false), setMagnetLinks(false), removeTerminalCommand],
    (part) => Effect.result(part),
  );
  for (const result of results) yield* Effect.fromResult(result);
});
