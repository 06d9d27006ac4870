import { expect, type Putaway } from "../support/app.ts";

/** Records what the app hands to the tray from now on, and keeps notifications off the screen. */
export async function watchSystem({ app }: Putaway) {
  await app.evaluate(({ Tray, Notification }) => {
    const seen = { notices: [] };
    globalThis.seen = seen;
    for (const method of ["setImage", "setToolTip", "setContextMenu"]) {
      const real = Tray.prototype[method];
      Tray.prototype[method] = function (value) {
        seen[method] = value;
        real.call(this, value);
      };
    }
    Notification.isSupported = () => true;
    Notification.prototype.show = function () {
      seen.notices.push(`${this.title}: ${this.body}`);
    };
  });
  const look = () =>
    app.evaluate(({ powerSaveBlocker }) => ({
      icon: /(\w+?)(Template)?\.png$/.exec(globalThis.seen.setImage)?.[1],
      tooltip: globalThis.seen.setToolTip,
      menu: globalThis.seen.setContextMenu?.items.map(({ label }) => label).filter(Boolean),
      recent: globalThis.seen.setContextMenu?.items
        .find(({ label, enabled }) => label === "Recent uploads" && enabled)
        ?.submenu.items.map(({ label }) => label),
      notices: globalThis.seen.notices,
      isAwake: Array.from({ length: 20 }, (_, id) => powerSaveBlocker.isStarted(id)).includes(true),
    }));
  const reach = (path: string[], clicks: boolean) =>
    app.evaluate(
      (_, wanted) => {
        let item = { submenu: globalThis.seen.setContextMenu };
        for (const label of wanted.path) item = item?.submenu?.items.find((each) => each.label === label);
        if (wanted.clicks) item.click();
        return item !== undefined;
      },
      { path, clicks },
    );
  return {
    shows: (expected) => expect.poll(look).toMatchObject(expected),
    /** Waits for the item, since the menu follows the app by up to half a second. */
    async click(...labels: string[]) {
      await expect.poll(() => reach(labels, false)).toBe(true);
      await reach(labels, true);
    },
  };
}
