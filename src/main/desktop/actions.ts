import { normalize } from "node:path";
import { Effect } from "effect";
import { clipboard, shell } from "electron";
import type { PairId } from "../../shared/ids.ts";
import { linksIn } from "../../shared/link.ts";
import { type Refusal, refusal } from "../../shared/problem.ts";
import { isPutioPage } from "../../shared/putio-pages.ts";
import type { FolderPurpose, SendItems } from "../../shared/window-channels.ts";
import { stat } from "../disk/calls.ts";
import { refuseOnError } from "../engine/refuse.ts";
import { homeOf } from "../system/home.ts";
import { onDisk } from "../system/local-error.ts";
import { makeOwnFolder } from "../system/make-folder.ts";
import type { Desktop } from "./desktop.ts";
import { pickPaths } from "./pickers.ts";

// What the tray, the menu and the window can all ask for.

/** Where an upload goes: to the default folder, to one that the window asks for, or to this one. */
export type Where = "default" | "ask" | { readonly to: string };

export function send(
  { connection, destinations }: Desktop,
  items: SendItems,
  where: Where,
): Effect.Effect<void, Refusal> {
  if (where === "default") return Effect.asVoid(connection.ask("queue.send", items));
  return where === "ask" ? destinations.askWhere(items) : destinations.sendTo(items, where.to);
}

export const pickAndUpload = Effect.fnUntraced(function* (
  desktop: Desktop,
  pick: "files" | "folders",
  where: Where = "default",
): Effect.fn.Return<void, Refusal> {
  const paths = yield* pickPaths(desktop, {
    title: pick === "files" ? "Upload files" : "Upload folders",
    buttonLabel: where === "ask" ? "Next" : "Upload",
    properties: [pick === "files" ? "openFile" : "openDirectory", "multiSelections"],
  });
  if (paths.length === 0) return;
  yield* send(desktop, { paths, links: [] }, where);
  desktop.windows.show("transfers");
});

const folderTitles: Record<FolderPurpose, string> = {
  sync: "Folder to sync",
  download: "Download to",
  staging: "Staging folder",
};

export const pickFolder = (desktop: Desktop, purpose: FolderPurpose = "sync"): Effect.Effect<string | null> =>
  Effect.map(
    pickPaths(desktop, {
      title: folderTitles[purpose],
      buttonLabel: "Choose",
      properties: ["openDirectory", "createDirectory"],
    }),
    ([path]) => path ?? null,
  );

export function addLinksIn({ connection }: Desktop, text: string): Effect.Effect<void, Refusal> {
  const links = linksIn(text);
  return links.length > 0
    ? Effect.asVoid(connection.ask("queue.send", { paths: [], links }))
    : Effect.fail(
        refusal("usage", "There is no link to add.", "Copy a magnet link or a web address, then try again."),
      );
}

export const addLinkFromClipboard = (desktop: Desktop): Effect.Effect<void, Refusal> =>
  // Newer Electron reads the clipboard asynchronously.
  Effect.flatMap(
    Effect.promise(async () => clipboard.readText()),
    (text) => addLinksIn(desktop, text),
  );

export const openPutioPage = (url: string): Effect.Effect<void, Refusal> =>
  isPutioPage(url)
    ? Effect.tryPromise({
        try: () => shell.openExternal(new URL(url).href),
        catch: () => refusal("no-browser", "No browser could be opened.", `Go to ${url} yourself.`),
      })
    : Effect.fail(
        refusal("usage", "Putaway opens only pages of put.io.", "Open that address in your browser."),
      );

export const showInFolder = (path: string): Effect.Effect<void, Refusal> =>
  refuseOnError(Effect.map(stat(path), () => shell.showItemInFolder(normalize(path))));

const openFolder = Effect.fnUntraced(function* (path: string): Effect.fn.Return<void, Refusal> {
  const found = yield* refuseOnError(stat(path));
  if (!found.isDirectory() || (yield* Effect.promise(() => shell.openPath(path))))
    return yield* refusal("no-file-manager", "The folder could not be opened.", `It is ${path}.`);
});

export function openPairFolder(desktop: Desktop, id: PairId): Effect.Effect<void, Refusal> {
  const pair = desktop.latest().status.folders.find((each) => each.id === id);
  return pair
    ? openFolder(pair.local)
    : Effect.fail(refusal("usage", "That folder is not paired.", "Look at the list of folders."));
}

export const openLogs: Effect.Effect<void, Refusal> = Effect.gen(function* () {
  const { logs } = homeOf(process.env);
  yield* refuseOnError(onDisk(logs, async () => makeOwnFolder(logs)));
  yield* openFolder(logs);
});
