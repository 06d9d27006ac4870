import { nativeTheme, powerMonitor, powerSaveBlocker } from "electron";
import type { Update } from "../../shared/channels.ts";
import type { Desktop } from "./desktop.ts";
import { setMagnetLinks, setStartAtLogin } from "./integration.ts";
import { isTransferring } from "./is-transferring.ts";
import { startedAtLogin } from "./own-command.ts";

/** Keeps the theme, start at login, magnet links, the drop target and sleep in step with the engine. */
export function followInSystem(desktop: Desktop): void {
  function onChange<A>(read: (update: Update) => A, initial: A, apply: (value: A) => void): void {
    let last = initial;
    desktop.onUpdate((update) => {
      const value = read(update);
      if (value === last) return;
      last = value;
      apply(value);
    });
  }

  onChange(
    ({ settings }) => settings.theme,
    nativeTheme.themeSource,
    (theme) => {
      nativeTheme.themeSource = theme;
    },
  );
  onChange(
    ({ settings }) => settings.startAtLogin,
    // A login started us, so there is an entry to remove if the setting was turned off in the meantime.
    startedAtLogin(),
    (on) => desktop.act(setStartAtLogin(on)),
  );
  onChange(
    ({ settings }) => settings.openMagnetLinks,
    false,
    (on) => desktop.act(setMagnetLinks(on)),
  );
  onChange(
    ({ settings }) => settings.dropTarget,
    false,
    (visible) =>
      desktop.windows.showDropTarget(visible, () =>
        desktop.act(desktop.connection.ask("settings.update", { dropTarget: false })),
      ),
  );

  let blocker: number | null = null;
  onChange(isTransferring, false, (busy) => {
    if (blocker !== null) powerSaveBlocker.stop(blocker);
    blocker = busy ? powerSaveBlocker.start("prevent-app-suspension") : null;
  });
  powerMonitor.on("resume", () => desktop.act(desktop.connection.ask("queue.wake", {})));

  desktop.onUpdate(({ status: { progress, paused } }) => {
    const isUnderWay = progress.done < progress.total;
    desktop.windows.main()?.setProgressBar(isUnderWay ? progress.done / progress.total : -1, {
      mode: !isUnderWay ? "none" : paused ? "paused" : "normal",
    });
  });
}
