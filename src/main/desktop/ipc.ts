import { Effect, FiberSet, Schema, type Scope } from "effect";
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
import { endOffer, readIntegration, setIntegration } from "./integration.ts";
import { isDemo } from "./own-command.ts";
import type { Programs } from "./programs.ts";
import { makePrograms } from "./programs.ts";
import { installTerminalCommand, readTerminalCommand, removeTerminalCommand } from "./terminal-command.ts";
import type { Updates } from "./updates.ts";

const platform = process.platform === "darwin" ? "mac" : process.platform === "win32" ? "windows" : "linux";

const handlersFor = (
  desktop: Desktop,
  updates: Updates,
  programs: Programs,
): Handlers<typeof desktopChannels> => ({
  "app.start": () =>
    Effect.succeed({
      version: app.getVersion(),
      platform,
      isDemo,
      update: desktop.latest(),
      newVersion: updates.known(),
    }),
  "app.pickAndUpload": ({ pick }) => Effect.as(pickAndUpload(desktop, pick), {}),
  "app.pickFolder": ({ purpose }) => Effect.map(pickFolder(desktop, purpose), (path) => ({ path })),
  "app.pickProgram": () => Effect.map(programs.pick, (path) => ({ path })),
  "app.openFolder": ({ id }) => Effect.as(openPairFolder(desktop, id), {}),
  "app.addLinkFromClipboard": () => Effect.as(addLinkFromClipboard(desktop), {}),
  "app.exportCsv": (query) => Effect.map(exportCsv(desktop, query), (rows) => ({ rows })),
  "app.openExternal": ({ url }) => Effect.as(openPutioPage(url), {}),
  "app.showInFolder": ({ path }) => Effect.as(showInFolder(path), {}),
  "app.integration": () => readIntegration,
  "app.integrate": ({ choice }) =>
    Effect.as(choice === "decline" ? endOffer : setIntegration(choice === "install"), {}),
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

/** The one IPC handler. It checks the sender, and whoever serves the channel then decodes the payload. */
export const answerWindows = Effect.fnUntraced(function* (
  desktop: Desktop,
  updates: Updates,
): Effect.fn.Return<void, never, Scope.Scope> {
  const run = yield* FiberSet.makeRuntimePromise();
  const programs = makePrograms(desktop);
  const relay = (call: Call) => programs.objectionTo(call) ?? desktop.connection.relay(call);
  const answerHere = answerCalls(desktopChannels, handlersFor(desktop, updates, programs), refuseOnError);

  const answer = (call: unknown): Effect.Effect<unknown> =>
    Schema.is(Call)(call) && Object.hasOwn(engineChannels, call.channel)
      ? Effect.catch(relay(call), (error) => Effect.succeed(refused(error)))
      : answerHere(call);

  ipcMain.handle(callChannel, (event, call: unknown) =>
    desktop.windows.isTrusted(event) ? run(answer(call)) : refused(untrusted),
  );
});
