import { app, Menu, type MenuItemConstructorOptions } from "electron";
import { putioPages } from "../../shared/putio-pages.ts";
import { addLinkFromClipboard, openLogs, openPutioPage, pickAndUpload } from "./actions.ts";
import type { Desktop } from "./desktop.ts";

export const separator = { type: "separator" } as const;

type SharedItem =
  | "uploadFiles"
  | "uploadFolder"
  | "addLink"
  | "openPutio"
  | "files"
  | "folders"
  | "settings"
  | "logs"
  | "quit";

/** What both the app's menu and the tray's offer. */
export function sharedItems(desktop: Desktop): Record<SharedItem, MenuItemConstructorOptions> {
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
  };
}

/** Replaces Electron's default menu, which has developer tools and links to Electron's site. */
export function setApplicationMenu(desktop: Desktop): void {
  const items = sharedItems(desktop);
  const uploadAsking = (pick: "files" | "folders") => () => desktop.act(pickAndUpload(desktop, pick, "ask"));
  Menu.setApplicationMenu(
    Menu.buildFromTemplate([
      ...(process.platform === "darwin" ? [{ role: "appMenu" } as const] : []),
      {
        label: "&File",
        submenu: [
          { ...items.uploadFiles, accelerator: "CommandOrControl+O" },
          { ...items.uploadFolder, accelerator: "CommandOrControl+Shift+O" },
          { label: "Upload files to…", accelerator: "CommandOrControl+U", click: uploadAsking("files") },
          {
            label: "Upload folder to…",
            accelerator: "CommandOrControl+Shift+U",
            click: uploadAsking("folders"),
          },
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
