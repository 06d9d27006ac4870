import { Deferred, Effect, FiberSet, Latch, Scope } from "effect";
import { app, dialog, Menu, nativeTheme, session } from "electron";
import type { Update } from "../../shared/channels.ts";
import type { Refusal } from "../../shared/problem.ts";
import { connect } from "../engine/connection.ts";
import { refuseOnError } from "../engine/refuse.ts";
import { SystemProxy } from "../putio/proxies.ts";
import { readStoredSettings } from "../settings/stored-settings.ts";
import { reportUnexpected } from "../system/unexpected.ts";
import type { Desktop } from "./desktop.ts";
import { makeDestinations } from "./destinations.ts";
import { explainFirstClose } from "./first-close.ts";
import { answerWindows } from "./ipc.ts";
import { type Launches, serveLaunches } from "./launches.ts";
import { setApplicationMenu } from "./menus.ts";
import { notifyAsNeeded } from "./notifications.ts";
import { followInSystem } from "./system-state.ts";
import { showTray } from "./tray.ts";
import { followUpdates } from "./updates.ts";
import { makeWindowMemory } from "./window-memory.ts";
import { makeWindows, type Windows } from "./windows.ts";

const tell = ({ problem }: Refusal) =>
  Effect.promise(() =>
    dialog.showMessageBox({
      type: "warning",
      title: "Putaway",
      message: problem.message,
      detail: problem.recoverySuggestion,
    }),
  );

/** A page that is covered or broken never says that it is shown, and pairs must not wait for it. */
const pagePatience = "5 seconds";

const startDesktop = Effect.fnUntraced(function* (
  windows: Windows,
  pairsMayBegin: Latch.Latch,
): Effect.fn.Return<Desktop, Refusal, Scope.Scope> {
  const listeners = new Set<(update: Update) => void>();
  const first = Deferred.makeUnsafe<Update>();
  const report = yield* FiberSet.makeRuntime();
  let latest: Update | undefined;
  const connection = yield* connect({
    env: process.env,
    role: "app",
    pairsMayBegin,
    onUpdate: (update) => {
      latest = update;
      Deferred.doneUnsafe(first, Effect.succeed(update));
      // A listener that throws must not end the updates for the others.
      for (const listener of listeners)
        report(
          Effect.catchCause(
            Effect.sync(() => listener(update)),
            reportUnexpected,
          ),
        );
    },
  });
  const initial = yield* Deferred.await(first);
  // Made after the connection, so that its work is interrupted before the connection closes.
  const fork = yield* FiberSet.makeRuntime();
  return {
    connection,
    windows,
    destinations: yield* makeDestinations(connection, windows),
    latest: () => latest ?? initial,
    onUpdate: (listener) => {
      listeners.add(listener);
      listener(latest ?? initial);
    },
    act: (work) => void fork(Effect.catch(refuseOnError(work), tell)),
  };
});

/** The desktop app, from start-up until it is interrupted. */
export const runApp = (launches: Launches): Effect.Effect<void> =>
  Effect.gen(function* () {
    // Electron would build a menu of its own, with developer tools, for a window that opens before ours is set.
    Menu.setApplicationMenu(null);
    const { theme } = yield* readStoredSettings(process.env);
    yield* Effect.promise(() => app.whenReady());
    nativeTheme.themeSource = theme;
    // Made first, so that it closes last.
    const afterEngine = yield* Scope.fork(yield* Effect.scope);
    const windows = makeWindows(yield* makeWindowMemory, yield* explainFirstClose);
    const beginAnswering = answerWindows(windows);
    // The page loads in its own process while the engine starts in this one.
    launches.openWindowEarly(windows);
    // The first pass of each pair would take the processor from the page.
    const isShown = Latch.makeUnsafe();
    const desktop = yield* Effect.onError(startDesktop(windows, isShown), () =>
      Effect.sync(() => windows.main()?.destroy()),
    );
    const updates = yield* followUpdates(desktop, afterEngine);
    desktop.onUpdate((update) => desktop.windows.broadcast({ type: "update", update }));
    yield* beginAnswering({ desktop, updates, isShown });
    yield* showTray(desktop, updates);
    setApplicationMenu(desktop);
    followInSystem(desktop);
    notifyAsNeeded(desktop);

    app.on("activate", () => desktop.windows.show());
    serveLaunches(desktop, launches);
    if (windows.main()) yield* Effect.timeoutOption(isShown.await, pagePatience);
    yield* isShown.open;
    return yield* Effect.never;
  }).pipe(
    Effect.scoped,
    Effect.provideService(SystemProxy, (url) => session.defaultSession.resolveProxy(url)),
    refuseOnError,
    Effect.catch(tell),
    Effect.asVoid,
  );
