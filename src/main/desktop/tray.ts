import { Clock, Effect, Latch, type Scope } from "effect";
import { Menu, type MenuItemConstructorOptions, Tray } from "electron";
import { formatSpeed } from "../../shared/format.ts";
import type { Activity } from "../../shared/headline.ts";
import { itemsIn } from "../../shared/window-channels.ts";
import { steadyMillisOf } from "../system/steady-time.ts";
import { addLinksIn, send } from "./actions.ts";
import type { Desktop } from "./desktop.ts";
import { type MenuContent, replaceMenuAt, type ShownMenu } from "./menu-pace.ts";
import { isDemo } from "./own-command.ts";
import { assetPath } from "./paths.ts";
import { describeProgress, trayHeadline } from "./tray-figures.ts";
import { trayMenu } from "./tray-menu.ts";
import type { Updates } from "./updates.ts";

const recentCount = 8;

// macOS tints an image whose name ends in "Template" to suit the menu bar.
const iconFor = (activity: Activity) =>
  assetPath(`tray/${activity}${process.platform === "darwin" ? "Template" : ""}.png`);

export const showTray = Effect.fnUntraced(function* (
  desktop: Desktop,
  updates: Updates,
): Effect.fn.Return<void, never, Scope.Scope> {
  const { act, connection, windows } = desktop;
  const tray = yield* Effect.acquireRelease(
    Effect.sync(() => new Tray(iconFor("idle"))),
    (made) => Effect.sync(() => made.destroy()),
  );
  // On macOS a click opens the menu, and only there does the icon take drops.
  if (process.platform !== "darwin") tray.on("click", () => windows.show());
  tray.on("drop-files", (_, paths) =>
    act(send(desktop, { paths, links: [] }, desktop.latest().settings.askWhere ? "ask" : "default")),
  );
  tray.on("drop-text", (_, text) => act(addLinksIn(desktop, text)));

  const clock = yield* Clock.Clock;
  const now = () => steadyMillisOf(clock);
  let icon: Activity | undefined;
  let shown: ShownMenu = { choices: "", figures: "", setAt: 0, choicesSince: 0, openedAt: null };

  function setMenu(template: MenuItemConstructorOptions[], content: MenuContent): void {
    const menu = Menu.buildFromTemplate(template)
      .on("menu-will-show", () => {
        shown = { ...shown, openedAt: now() };
      })
      .on("menu-will-close", () => {
        shown = { ...shown, openedAt: null };
      });
    const choicesSince = content.choices === shown.choices ? shown.choicesSince : now();
    shown = { ...content, setAt: now(), choicesSince, openedAt: null };
    tray.setContextMenu(menu);
  }

  const recentUploads = Effect.map(
    connection.ask("jobs.list", { filter: "done", search: "", offset: 0, limit: 5 * recentCount }),
    ({ jobs }) => jobs.filter(({ transfer }) => transfer.outcome === "transferred").slice(0, recentCount),
  );

  const isStale = Latch.makeUnsafe();
  const redraw = Effect.gen(function* () {
    const recent = yield* Effect.orElseSucceed(recentUploads, () => []);
    const { status } = desktop.latest();
    const { activity, text } = trayHeadline(
      status,
      yield* Clock.currentTimeMillis,
      itemsIn(desktop.destinations.waiting()).length,
    );
    const lines = [text, describeProgress(status, activity)].filter((line) => line !== null);
    const speed =
      activity === "working" && status.bytesPerSecond > 0 ? [formatSpeed(status.bytesPerSecond)] : [];
    tray.setToolTip(`Putaway${isDemo ? " (demo)" : ""}: ${[...lines, ...speed].join(", ")}`);
    if (activity !== icon) tray.setImage(iconFor(activity));
    icon = activity;

    const content = {
      choices: JSON.stringify([
        activity,
        lines.length,
        recent.length > 0,
        trayMenu(desktop, updates, [], []),
      ]),
      figures: JSON.stringify([lines, recent.map(({ id }) => id)]),
    };
    // Once the queue has stopped, its last figures are not worth holding back.
    if (activity !== "working" && activity !== "offline") content.choices += content.figures;
    const dueAt = replaceMenuAt(shown, content, process.platform);
    if (dueAt === null) return;
    if (dueAt <= now()) setMenu(trayMenu(desktop, updates, lines, recent), content);
    else yield* isStale.open;
  });

  for (const onChange of [desktop.onUpdate, updates.onChange, desktop.destinations.onChange])
    onChange(() => isStale.openUnsafe());
  yield* Effect.forkScoped(
    Effect.forever(Effect.all([isStale.await, isStale.close, redraw, Effect.sleep(500)])),
  );
});
