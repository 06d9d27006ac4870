import { Effect, FiberSet, type Latch, Schema, type Scope } from "effect";
import { app, ipcMain } from "electron";
import { callChannel } from "../../shared/bridge.ts";
import { engineChannels } from "../../shared/channels.ts";
import { type Answer, answerCalls, Call, type Handlers } from "../../shared/envelope.ts";
import { type Refusal, refusal } from "../../shared/problem.ts";
import { desktopChannels } from "../../shared/window-channels.ts";
import { refuseOnError } from "../engine/refuse.ts";
import {
  addLinkFromClipboard,
  openLogs,
  openPairFolder,
  openPutioPage,
  pickAndUpload,
  pickFolder,
  showInFolder,
} from "./actions.ts";
import type { Desktop } from "./desktop.ts";
import { exportCsv } from "./export-csv.ts";
import { readIntegration, setIntegration } from "./integration.ts";
import { isDemo } from "./own-command.ts";
import type { Programs } from "./programs.ts";
import { makePrograms } from "./programs.ts";
import { installTerminalCommand, readTerminalCommand, removeTerminalCommand } from "./terminal-command.ts";
import type { Updates } from "./updates.ts";
import { endWelcome, isWelcomeDue } from "./welcome.ts";
import type { Windows } from "./windows.ts";

const platform = process.platform === "darwin" ? "mac" : process.platform === "win32" ? "windows" : "linux";

/** What a window's calls wait for while the app starts. */
interface Started {
  readonly desktop: Desktop;
  readonly updates: Updates;
  /** Opened once the page is on screen. */
  readonly isShown: Latch.Latch;
}

const handlersFor = (
  { desktop, updates, isShown }: Started,
  programs: Programs,
): Handlers<typeof desktopChannels> => ({
  "app.start": () =>
    Effect.succeed({
      version: app.getVersion(),
      platform,
      isDemo,
      isWelcomeDue: isWelcomeDue(),
      update: desktop.latest(),
      newVersion: updates.known(),
    }),
  "app.shown": () => Effect.as(isShown.open, {}),
  "app.endWelcome": () => Effect.as(endWelcome, {}),
  "app.pickAndUpload": ({ pick, askWhere }) =>
    Effect.as(pickAndUpload(desktop, pick, askWhere ? "ask" : "default"), {}),
  "app.sendTo": ({ to, ...items }) => Effect.as(desktop.destinations.sendTo(items, to), {}),
  "app.askWhere": (items) => Effect.as(desktop.destinations.askWhere(items), {}),
  "app.destinations": () =>
    Effect.succeed({ recent: desktop.destinations.recent(), waiting: desktop.destinations.waiting() }),
  "app.answerWhere": ({ ids, to }) => Effect.as(desktop.destinations.answer(ids, to), {}),
  "app.pickFolder": ({ purpose }) => Effect.map(pickFolder(desktop, purpose), (path) => ({ path })),
  "app.pickProgram": () => Effect.map(programs.pick, (path) => ({ path })),
  "app.openFolder": ({ id }) => Effect.as(openPairFolder(desktop, id), {}),
  "app.addLinkFromClipboard": () => Effect.as(addLinkFromClipboard(desktop), {}),
  "app.exportCsv": (query) => Effect.map(exportCsv(desktop, query), (rows) => ({ rows })),
  "app.openExternal": ({ url }) => Effect.as(openPutioPage(url), {}),
  "app.showInFolder": ({ path }) => Effect.as(showInFolder(path), {}),
  "app.integration": () => readIntegration,
  "app.integrate": ({ choice }) => Effect.as(setIntegration(choice === "install"), {}),
  "app.terminalCommand": () => Effect.map(readTerminalCommand, (command) => ({ command })),
  "app.setTerminalCommand": ({ isInstalled }) =>
    Effect.as(isInstalled ? installTerminalCommand : removeTerminalCommand, {}),
  "app.checkForUpdates": () => Effect.as(Effect.sync(updates.checkNow), {}),
  "app.restartToUpdate": () => Effect.as(Effect.sync(updates.restart), {}),
  "app.openLogs": () => Effect.as(openLogs, {}),
  "app.showWindow": ({ screen }) =>
    Effect.as(
      Effect.sync(() => desktop.windows.show(screen)),
      {},
    ),
});

const refused = ({ problem }: Refusal): Answer => ({ ok: false, problem });
const untrusted = refusal(
  "untrusted",
  "That page may not talk to Putaway.",
  "Close the window and open it again.",
);

function answererFor(started: Started): (call: unknown) => Effect.Effect<unknown> {
  const programs = makePrograms(started.desktop);
  const relay = (call: Call) => programs.objectionTo(call) ?? started.desktop.connection.relay(call);
  const answerHere = answerCalls(desktopChannels, handlersFor(started, programs), refuseOnError);
  return (call) =>
    Schema.is(Call)(call) && Object.hasOwn(engineChannels, call.channel)
      ? Effect.catch(relay(call), (error) => Effect.succeed(refused(error)))
      : answerHere(call);
}

/**
 * The one IPC handler. It checks the sender, and whoever serves the channel then decodes the payload. A window may
 * call before the engine is up, and is answered once the function that this gives has been run.
 */
export function answerWindows(
  windows: Windows,
): (started: Started) => Effect.Effect<void, never, Scope.Scope> {
  let begin = (_: (call: unknown) => Promise<unknown>) => {};
  const answering = new Promise<Parameters<typeof begin>[0]>((resolve) => {
    begin = resolve;
  });
  ipcMain.handle(callChannel, async (event, call: unknown) =>
    windows.isTrusted(event) ? (await answering)(call) : refused(untrusted),
  );
  return Effect.fnUntraced(function* (started) {
    const [run, answer] = [yield* FiberSet.makeRuntimePromise(), answererFor(started)];
    begin((call) => run(answer(call)));
  });
}
