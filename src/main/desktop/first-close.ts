import { existsSync } from "node:fs";
import { join } from "node:path";
import { Effect, Latch, type Scope } from "effect";
import { app, autoUpdater, dialog, Notification } from "electron";
import { homeOf } from "../system/home.ts";
import { writeAtomically } from "../system/write-atomically.ts";
import { assetPath } from "./paths.ts";

const isMac = process.platform === "darwin";
const title = "Putaway is still running";
const body = `Transfers and synced folders go on. To stop them, choose Quit from its icon in the ${isMac ? "menu bar" : "tray"}.`;

/** On macOS a box with no window would stop the engine until it is answered, and the Dock shows the app running. */
function showBox(): void {
  if (!isMac) void dialog.showMessageBox({ type: "info", title: "Putaway", message: title, detail: body });
}

/** Not `notify`, whose way out is to open the window that was just closed. */
function say(): Notification | null {
  if (!Notification.isSupported()) {
    showBox();
    return null;
  }
  const notification = new Notification({ title, body, icon: assetPath("icon-256.png"), silent: true });
  notification.on("failed", showBox).show();
  return notification;
}

/** Gives a function to call when the main window is closed. The first time ever, it says that the app goes on. */
export const explainFirstClose: Effect.Effect<() => void, never, Scope.Scope> = Effect.gen(function* () {
  const mark = join(homeOf(process.env).data, "close-explained");
  if (existsSync(mark)) return () => {};

  let isQuitting = false;
  const noteQuit = () => {
    isQuitting = true;
  };
  app.on("before-quit", noteQuit);
  // An update on macOS closes the windows before the app hears that it is to quit.
  if (isMac) autoUpdater.on("before-quit-for-update", noteQuit);

  const wasClosed = Latch.makeUnsafe();
  const explain = Effect.gen(function* () {
    yield* wasClosed.await;
    // Held until the app quits, when it would no longer be true.
    yield* Effect.acquireRelease(Effect.sync(say), (shown) => Effect.sync(() => shown?.close()));
    yield* Effect.ignore(writeAtomically(mark, ""));
  });
  yield* Effect.forkScoped(explain);
  return () => {
    if (!isQuitting) wasClosed.openUnsafe();
  };
});
