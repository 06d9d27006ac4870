import { Notification } from "electron";
import { batchNotice, linkNotice } from "../../shared/batch-notice.ts";
import type { Notice } from "../../shared/notice.ts";
import { pairNotices } from "../../shared/pair-notice.ts";
import { describeShortage, type Shortage } from "../../shared/shortage.ts";
import { sumOf, underWay } from "../../shared/transfer.ts";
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

const settleMillis = 2000;

/** Tells of a lack of space once, when its figures have stopped growing, and not again until the files have gone on. */
function notifyOfShortages(desktop: Desktop): void {
  const told = new Set<Shortage["side"]>();
  let figures = "[]";
  let timer: NodeJS.Timeout | undefined;

  function tell(): void {
    const { status, settings } = desktop.latest();
    for (const shortage of status.shortages.filter(({ side }) => !told.has(side))) {
      told.add(shortage.side);
      const { message, recoverySuggestion } = describeShortage(shortage);
      if (settings.notifications)
        notify(desktop, { title: message.replace(/\.$/, ""), body: recoverySuggestion }, "transfers");
    }
  }

  desktop.onUpdate(({ status: { shortages, totals } }) => {
    // A retry queues the files for a moment, which is no end of the shortage.
    if (shortages.length === 0 && sumOf(totals, underWay) === 0) told.clear();
    if (JSON.stringify(shortages) === figures) return;
    figures = JSON.stringify(shortages);
    clearTimeout(timer);
    timer = setTimeout(tell, settleMillis);
  });
}

/** One notification for each batch or link that ends or pair that needs a person, and a prompt when the token is refused. */
export function notifyAsNeeded(desktop: Desktop): void {
  notifyOfShortages(desktop);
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
      ...finishedBatches.map(({ totals, last, group }) => batchNotice(totals, last, group)),
    ];
    for (const notice of endings) if (notice) notify(desktop, notice, "transfers");
  });
}
