import { app, Menu, type MenuItemConstructorOptions } from "electron";
import type { Update } from "../../shared/channels.ts";
import type { Job } from "../../shared/job.ts";
import { describeNewVersion } from "../../shared/new-version.ts";
import { putioPages } from "../../shared/putio-pages.ts";
import { addLinkFromClipboard, openLogs, openPutioPage, pickAndUpload } from "./actions.ts";
import type { Desktop } from "./desktop.ts";
import type { Updates } from "./updates.ts";

const separator = { type: "separator" } as const;
const maxLabelLength = 48;

function sharedItems(desktop: Desktop) {
  const { act, windows } = desktop;
  return {
    uploadFiles: { label: "Upload files…", click: () => act(pickAndUpload(desktop, "files")) },
    uploadFolder: { label: "Upload folder…", click: () => act(pickAndUpload(desktop, "folders")) },
    addLink: { label: "Add link from clipboard", click: () => act(addLinkFromClipboard(desktop)) },
    openPutio: { label: "Open put.io", click: () => act(openPutioPage(putioPages.files)) },
    files: { label: "Files", click: () => windows.show("files") },
    folders: { label: "Folders", click: () => windows.show("folders") },
    settings: { label: "Settings", click: () => windows.show("settings") },
    logs: { label: "Open logs", click: () => act(openLogs) },
    quit: { label: "Quit", click: () => app.quit() },
  } satisfies Record<string, MenuItemConstructorOptions>;
}

/** A file name as a menu label, where a single "&" would mark a shortcut key instead of showing. */
function labelOf(name: string): string {
  const characters = [...name.replace(/\p{Cc}/gu, " ")];
  const short =
    characters.length > maxLabelLength
      ? `${characters.slice(0, maxLabelLength - 13).join("")}…${characters.slice(-12).join("")}`
      : characters.join("");
  return short.replaceAll("&", "&&");
}

function updateItems({ windows }: Desktop, updates: Updates): MenuItemConstructorOptions[] {
  const known = updates.known();
  if (known?.state === "ready") return [{ label: "Restart to update", click: updates.restart }];
  if (known?.state === "waiting") return [{ label: "Updating after the transfers", enabled: false }];
  if (known?.state !== "available") return [];
  return [{ label: describeNewVersion(known).title, click: () => windows.show("settings") }];
}

/** Some Linux trays report no clicks, so the menu alone must offer everything. */
export function trayMenu(
  desktop: Desktop,
  updates: Updates,
  { status, settings }: Update,
  headline: string,
  recent: ReadonlyArray<Job>,
): MenuItemConstructorOptions[] {
  const { act, connection, windows } = desktop;
  const items = sharedItems(desktop);
  return [
    { label: headline, enabled: false },
    { label: "Open Putaway", click: () => windows.show() },
    separator,
    items.uploadFiles,
    items.uploadFolder,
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

/** Replaces Electron's default menu, which has developer tools and links to Electron's site. */
export function setApplicationMenu(desktop: Desktop): void {
  const items = sharedItems(desktop);
  Menu.setApplicationMenu(
    Menu.buildFromTemplate([
      ...(process.platform === "darwin" ? [{ role: "appMenu" } as const] : []),
      {
        label: "&File",
        submenu: [
          { ...items.uploadFiles, accelerator: "CommandOrControl+O" },
          { ...items.uploadFolder, accelerator: "CommandOrControl+Shift+O" },
          { ...items.addLink, accelerator: "CommandOrControl+L" },
          separator,
          items.files,
          items.folders,
          { ...items.settings, accelerator: "CommandOrControl+," },
          separator,
          { role: "close" },
          ...(process.platform === "darwin" ? [] : [{ ...items.quit, accelerator: "Control+Q" }]),
        ],
      },
      { role: "editMenu" },
      {
        label: "&View",
        submenu: [
          { role: "zoomIn" },
          { role: "zoomOut" },
          { role: "resetZoom" },
          separator,
          { role: "reload" },
        ],
      },
      { label: "&Help", role: "help", submenu: [items.openPutio, items.logs] },
    ]),
  );
}
