import type { MenuItemConstructorOptions } from "electron";
import { countOf } from "../../shared/format.ts";
import type { Job } from "../../shared/job.ts";
import { describeNewVersion } from "../../shared/new-version.ts";
import { putioPages } from "../../shared/putio-pages.ts";
import { besidesDefault, folderLabel } from "../../shared/recent-folders.ts";
import { itemsIn } from "../../shared/window-channels.ts";
import { openPutioPage, pickAndUpload, type Where } from "./actions.ts";
import type { Desktop } from "./desktop.ts";
import { separator, sharedItems } from "./menus.ts";
import type { Updates } from "./updates.ts";

const maxLabelLength = 48;

/** A single "&" would mark a shortcut key instead of showing. */
const asText = (label: string) => label.replaceAll("&", "&&");

/** A name on one line, cut in the middle if it is long. */
function labelOf(name: string): string {
  const characters = [...name.replace(/\p{Cc}/gu, " ")];
  const short =
    characters.length > maxLabelLength
      ? `${characters.slice(0, maxLabelLength - 13).join("")}…${characters.slice(-12).join("")}`
      : characters.join("");
  return asText(short);
}

function updateItems({ windows }: Desktop, updates: Updates): MenuItemConstructorOptions[] {
  const known = updates.known();
  if (known?.state === "ready") return [{ label: "Restart to update", click: updates.restart }];
  if (known?.state === "waiting") return [{ label: "Updating after the transfers", enabled: false }];
  if (known?.state !== "available") return [];
  return [{ label: describeNewVersion(known).title, click: () => windows.show("settings") }];
}

function uploadTo(desktop: Desktop, pick: "files" | "folders"): MenuItemConstructorOptions[] {
  const upload = (where: Where) => () => desktop.act(pickAndUpload(desktop, pick, where));
  const recent = besidesDefault(desktop.destinations.recent(), desktop.latest().settings.defaultFolder);
  return [
    ...recent.map((to) => ({ label: labelOf(folderLabel(to)), click: upload({ to }) })),
    ...(recent.length > 0 ? [separator] : []),
    { label: recent.length > 0 ? "Another folder…" : "Choose a folder…", click: upload("ask") },
  ];
}

function waitingItems({ destinations, windows }: Desktop): MenuItemConstructorOptions[] {
  const count = itemsIn(destinations.waiting()).length;
  const label = `Choose a folder for ${countOf(count, "item")}…`;
  return count > 0 ? [{ label, click: () => windows.show("transfers") }] : [];
}

/** Some Linux trays report no clicks, so the menu alone must offer everything. */
export function trayMenu(
  desktop: Desktop,
  updates: Updates,
  lines: ReadonlyArray<string>,
  recent: ReadonlyArray<Job>,
): MenuItemConstructorOptions[] {
  const { act, connection, windows } = desktop;
  const { status, settings } = desktop.latest();
  const items = sharedItems(desktop);
  return [
    ...lines.map((line) => ({ label: asText(line), enabled: false })),
    ...waitingItems(desktop),
    { label: "Open Putaway", click: () => windows.show() },
    separator,
    items.uploadFiles,
    items.uploadFolder,
    { label: "Upload files to", submenu: uploadTo(desktop, "files") },
    { label: "Upload folder to", submenu: uploadTo(desktop, "folders") },
    items.addLink,
    {
      label: "Recent uploads",
      enabled: recent.length > 0,
      submenu: recent.map(({ name, fileId }) => ({
        label: labelOf(name),
        click: () => act(openPutioPage(fileId === null ? putioPages.transfers : putioPages.file(fileId))),
      })),
    },
    separator,
    {
      label: status.paused ? "Resume" : "Pause",
      click: () => act(connection.ask(status.paused ? "queue.resume" : "queue.pause", {})),
    },
    {
      label: "Show drop target",
      type: "checkbox",
      checked: settings.dropTarget,
      click: () => act(connection.ask("settings.update", { dropTarget: !settings.dropTarget })),
    },
    items.openPutio,
    separator,
    items.folders,
    items.settings,
    items.logs,
    ...(settings.checkForUpdates ? updateItems(desktop, updates) : []),
    items.quit,
  ];
}
