import { Notification } from "electron";
import { batchNotice, linkNotice } from "../../shared/batch-notice.ts";
import type { Notice } from "../../shared/notice.ts";
import { pairNotices } from "../../shared/pair-notice.ts";
import type { Screen } from "../../shared/window-channels.ts";
import type { Desktop } from "./desktop.ts";
import { assetPath } from "./paths.ts";

/** A notification that is garbage collected no longer reports its click. */
const showing = new Set<Notification>();

/** Where the system shows none, as macOS does for an unsigned app, the window comes up without taking the keyboard. */
export function notify({ windows }: Desktop, { item, ...notice }: Notice, screen: Screen): void {
  const showInstead = () => windows.showQuietly(screen);
  if (!Notification.isSupported()) return void showInstead();
  const notification = new Notification({ ...notice, icon: assetPath("icon-256.png"), silent: true });
  const [oldest] = showing.add(notification);
  if (oldest && showing.size > 20) showing.delete(oldest);
  notification
    .on("click", () => windows.show(screen, item))
    .on("failed", showInstead)
    .show();
}

/** One notification for each batch or link that ends or pair that needs a person, and a prompt when the token is refused. */
export function notifyAsNeeded(desktop: Desktop): void {
  let wasRejected = false;
  let pairs = desktop.latest().status.folders;

  desktop.onUpdate(({ status, settings, finishedBatches, endedLinks = [] }) => {
    const isRejected = status.session.state === "rejected";
    if (isRejected && !wasRejected) desktop.windows.show();
    wasRejected = isRejected;
    const aboutPairs = pairNotices(pairs, status.folders);
    pairs = status.folders;
    if (!settings.notifications) return;
    for (const notice of aboutPairs) notify(desktop, notice, "folders");
    const endings = [
      linkNotice(endedLinks),
      ...finishedBatches.map(({ totals, last }) => batchNotice(totals, last)),
    ];
    for (const notice of endings) if (notice) notify(desktop, notice, "transfers");
  });
}
