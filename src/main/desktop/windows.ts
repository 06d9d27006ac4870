import { homedir } from "node:os";
import {
  BrowserWindow,
  type BrowserWindowConstructorOptions,
  screen as displays,
  type IpcMainInvokeEvent,
  nativeTheme,
} from "electron";
import { eventChannel } from "../../shared/bridge.ts";
import { routeTo, type Screen, type WindowEvent } from "../../shared/window-channels.ts";
import { assetPath, preloadScript } from "./paths.ts";
import { appUrl } from "./security.ts";
import type { WindowMemory } from "./window-memory.ts";
import { smallestWindow } from "./window-place.ts";

export interface Windows {
  /** Opens the main window, or brings it to the front. `item` is the job or pair to show on that screen. */
  show(screen?: Screen, item?: string): void;
  /** Opens it without taking the keyboard. One that is open already is left as the person has it. */
  showQuietly(screen: Screen): void;
  /** `onClose` is called if the person closes it. */
  showDropTarget(visible: boolean, onClose?: () => void): void;
  main(): BrowserWindow | null;
  broadcast(event: WindowEvent): void;
  /** Whether a call comes from our own page, in the top frame of one of our windows. */
  isTrusted(event: IpcMainInvokeEvent): boolean;
}

/** The page writes the home folder as ~, which is not the custom on Windows. */
const pageQuery = process.platform === "win32" ? "" : `?${new URLSearchParams({ home: homedir() })}`;

function dropTargetOptions(): BrowserWindowConstructorOptions {
  const [size, margin] = [132, 24];
  const { x, y, width, height } = displays.getPrimaryDisplay().workArea;
  return {
    title: "Putaway drop target",
    x: x + width - size - margin,
    y: y + height - size - margin,
    width: size,
    height: size,
    show: false,
    frame: false,
    alwaysOnTop: true,
    skipTaskbar: true,
    resizable: false,
    maximizable: false,
    fullscreenable: false,
  };
}

/** A closed window is destroyed, not hidden, so that its renderer's memory is freed. */
export function makeWindows(memory: WindowMemory, onMainClose: () => void): Windows {
  const open = new Set<BrowserWindow>();
  let main: BrowserWindow | null = null;
  let dropTarget: BrowserWindow | null = null;

  // A closing window loses its page before it says "closed", and any call on that page would throw.
  const pages = () =>
    [...open].flatMap((window) =>
      window.isDestroyed() || window.webContents.isDestroyed() ? [] : window.webContents,
    );

  function create(route: string, options: BrowserWindowConstructorOptions): BrowserWindow {
    const window = new BrowserWindow({
      title: "Putaway",
      icon: assetPath("icon-256.png"),
      backgroundColor: nativeTheme.shouldUseDarkColors ? "#161616" : "#FFFFFF",
      autoHideMenuBar: true,
      ...options,
      webPreferences: {
        preload: preloadScript,
        sandbox: true,
        contextIsolation: true,
        nodeIntegration: false,
        spellcheck: false,
      },
    });
    open.add(window);
    window.on("closed", () => open.delete(window));
    // The page keeps no state of its own, so a reload brings back the truth. The pause stops a tight crash loop.
    window.webContents.on("render-process-gone", () =>
      setTimeout(() => window.isDestroyed() || window.reload(), 500),
    );
    void window.loadURL(`${appUrl}${pageQuery}#${route}`).catch(() => {});
    return window;
  }

  const limits = { minWidth: smallestWindow.width, minHeight: smallestWindow.height };
  const createMain = (route: string) =>
    memory
      .place((bounds) => create(route, { ...bounds, ...limits, show: false }))
      .on("close", onMainClose)
      .on("closed", () => {
        main = null;
      });

  return {
    showQuietly: (screen) => {
      if (main) return;
      main = createMain(screen);
      main.showInactive();
    },
    show: (screen, item) => {
      if (screen)
        main?.webContents.send(eventChannel, { type: "navigate", screen, item } satisfies WindowEvent);
      main ??= createMain(routeTo(screen ?? "transfers", item));
      if (main.isMinimized()) main.restore();
      main.show();
    },
    showDropTarget: (visible, onClose) => {
      dropTarget?.destroy();
      dropTarget = visible ? create("drop-target", dropTargetOptions()) : null;
      dropTarget?.setVisibleOnAllWorkspaces(true, { skipTransformProcessType: true });
      // It must not take the keyboard from what the person is doing.
      dropTarget?.on("close", () => onClose?.()).showInactive();
    },
    main: () => main,
    broadcast: (event) => {
      for (const page of pages()) if (!page.isCrashed()) page.send(eventChannel, event);
    },
    isTrusted: ({ sender, senderFrame }) =>
      pages().includes(sender) && senderFrame === sender.mainFrame && senderFrame.url.startsWith(appUrl),
  };
}
