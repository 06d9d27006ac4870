import { Effect, Latch, Scope } from "effect";
import { app } from "electron";
import { describeNewVersion, type NewVersion } from "../../shared/new-version.ts";
import type { Desktop } from "./desktop.ts";
import { isTransferring } from "./is-transferring.ts";
import { notify } from "./notifications.ts";
import { type Feed, feedFile, openFeed } from "./update-feed.ts";

export interface Updates {
  /** Null in a build that has no feed. */
  known(): NewVersion | null;
  onChange(listener: () => void): void;
  checkNow(): void;
  /** As soon as nothing is being transferred. */
  restart(): void;
}

const firstCheck = "1 minute";
const betweenChecks = "6 hours";
const isMac = process.platform === "darwin";

/**
 * Looks for new versions until the scope closes. An update is installed only as the app quits with nothing being
 * transferred, in a finalizer of `afterEngine`, which closes once the ledger has.
 */
export const followUpdates = Effect.fnUntraced(function* (
  desktop: Desktop,
  afterEngine: Scope.Scope,
): Effect.fn.Return<Updates, never, Scope.Scope> {
  const file = feedFile();
  const listeners = new Set<() => void>();
  const isDue = Latch.makeUnsafe();
  let known: NewVersion = { state: "unchecked" };
  let feed: Feed | null = null;
  let announced = "";

  const isOn = () => desktop.latest().settings.checkForUpdates;
  const isDownloaded = () => known.state === "ready" || known.state === "waiting";
  const mayInstall = () => isOn() && isDownloaded() && !isTransferring(desktop.latest());

  function set(next: NewVersion): void {
    known = next;
    desktop.windows.broadcast({ type: "new-version", newVersion: next });
    for (const listener of listeners) listener();
    if ((next.state !== "available" && next.state !== "ready") || announced === next.version) return;
    announced = next.version;
    if (isOn() && desktop.latest().settings.notifications)
      notify(desktop, describeNewVersion(next), "settings");
  }

  const look = Effect.fnUntraced(
    function* (feedAt: string) {
      if (!isOn() || isDownloaded()) return;
      set({ state: "checking" });
      feed ??= yield* openFeed(feedAt);
      const version = yield* feed.check;
      if (version === null) return set({ state: "none" });
      if (!feed.canInstall || !isOn()) return set({ state: "available", version });
      set({ state: "downloading", version });
      yield* feed.download;
      set({ state: "ready", version });
    },
    Effect.catch(({ problem }) => Effect.sync(() => set({ state: "failed", problem }))),
  );

  let hasAskedToQuit = false;
  function restartIfIdle(): void {
    if (known.state !== "waiting" || hasAskedToQuit) return;
    if (!isOn()) set({ ...known, state: "ready" });
    if (!mayInstall()) return;
    hasAskedToQuit = true;
    // On macOS it is the updater that asks the app to quit.
    if (isMac) feed?.install({ relaunch: true });
    else app.quit();
  }

  const installOnQuit = Effect.sync(() => {
    if (isMac || !(hasAskedToQuit || mayInstall())) return;
    // The new version starts before this process has ended.
    app.releaseSingleInstanceLock();
    feed?.install({ relaunch: known.state === "waiting" });
  });

  if (file) {
    desktop.onUpdate(restartIfIdle);
    yield* Scope.addFinalizer(afterEngine, installOnQuit);
    const checkWithin = (wait: typeof firstCheck | typeof betweenChecks) =>
      Effect.all([Effect.timeoutOption(isDue.await, wait), isDue.close, look(file)]);
    yield* Effect.forkScoped(
      Effect.andThen(checkWithin(firstCheck), Effect.forever(checkWithin(betweenChecks))),
    );
  }

  return {
    known: () => (file ? known : null),
    onChange: (listener) => void listeners.add(listener),
    checkNow: () => void isDue.openUnsafe(),
    restart: () => {
      if (known.state === "ready") set({ ...known, state: "waiting" });
      restartIfIdle();
    },
  };
});
