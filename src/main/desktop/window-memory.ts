import { join } from "node:path";
import { Effect, Latch, type Scope } from "effect";
import { type BrowserWindow, type Rectangle, screen } from "electron";
import { homeOf } from "../system/home.ts";
import { readStateFile } from "../system/state-file.ts";
import { writeAtomically } from "../system/write-atomically.ts";
import { ontoScreens, WindowPlace, withoutRounding } from "./window-place.ts";

/** Keeps the main window's size and place from one opening to the next. */
export interface WindowMemory {
  /** Opens a window where the last one was, and follows it. `open` must not show it. */
  place(open: (bounds: Partial<Rectangle>) => BrowserWindow): BrowserWindow;
}

const firstSize = { width: 880, height: 640 };
const restMillis = 1000;

const reachable = (bounds: Rectangle) =>
  ontoScreens(bounds, [
    screen.getPrimaryDisplay().workArea,
    ...screen.getAllDisplays().map(({ workArea }) => workArea),
  ]);

const isPlain = (window: BrowserWindow) => !window.isMinimized() && !window.isFullScreen();

function pullBackWhenScreensGo(window: BrowserWindow): void {
  const pullBack = () => {
    if (isPlain(window) && !window.isMaximized()) window.setBounds(reachable(window.getBounds()));
  };
  screen.on("display-removed", pullBack);
  window.on("closed", () => screen.off("display-removed", pullBack));
}

export const makeWindowMemory: Effect.Effect<WindowMemory, never, Scope.Scope> = Effect.gen(function* () {
  const file = join(homeOf(process.env).data, "window.json");
  let last = yield* readStateFile(file, WindowPlace);
  let saved = JSON.stringify(last);

  const save = Effect.suspend(() => {
    const text = JSON.stringify(last);
    if (text === saved) return Effect.void;
    saved = text;
    return Effect.ignore(writeAtomically(file, text));
  });
  const hasMoved = Latch.makeUnsafe();
  // As it moves, and not only at the end: a computer that shuts down closes no windows.
  yield* Effect.addFinalizer(() => save);
  yield* Effect.forkScoped(
    Effect.forever(Effect.all([hasMoved.await, Effect.sleep(restMillis), hasMoved.close, save])),
  );

  function follow(window: BrowserWindow): void {
    const note = () => {
      if (!isPlain(window)) return;
      last = {
        bounds: withoutRounding(window.getNormalBounds(), last?.bounds),
        isMaximized: window.isMaximized(),
      };
      hasMoved.openUnsafe();
    };
    window.on("move", note).on("resize", note).on("maximize", note).on("unmaximize", note).on("close", note);
  }

  return {
    place: (open) => {
      const bounds = last && reachable(last.bounds);
      const window = open(bounds ?? firstSize);
      // A new window is sized by the main screen's scale, whichever screen it is on.
      if (bounds) window.setBounds(bounds);
      if (last?.isMaximized) window.maximize();
      follow(window);
      pullBackWhenScreensGo(window);
      return window;
    },
  };
});
