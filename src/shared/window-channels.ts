import { Schema, Struct } from "effect";
import { Nothing } from "./channel-shapes.ts";
import { engineChannels, Update } from "./channels.ts";
import { PairId } from "./ids.ts";
import { JobFilter } from "./job.ts";
import { NewVersion } from "./new-version.ts";
import { RemotePath } from "./remote-path.ts";

export const Screen = Schema.Literals(["transfers", "files", "folders", "settings"]);
export type Screen = typeof Screen.Type;

/** The hash of the page's URL. */
export const routeTo = (screen: Screen, item?: string): string => (item ? `${screen}/${item}` : screen);

const Integration = Schema.Struct({
  /** The file-manager entries that are in place, by label. */
  installed: Schema.Array(Schema.String),
});
export type Integration = typeof Integration.Type;

const TerminalCommand = Schema.Struct({
  /** Where it is, or would go. */
  path: Schema.String,
  /** Whether that folder is on the PATH. */
  isFound: Schema.Boolean,
  isInstalled: Schema.Boolean,
});
export type TerminalCommand = typeof TerminalCommand.Type;

const FolderPurpose = Schema.Literals(["sync", "download", "staging"]);
export type FolderPurpose = typeof FolderPurpose.Type;

export const SendItems = engineChannels["queue.send"].request.mapFields(Struct.pick(["paths", "links"]));
export type SendItems = typeof SendItems.Type;

/** What was handed over, and waits for a person to choose its folder on put.io. */
const WaitingSend = Schema.Struct({ id: Schema.String, ...SendItems.fields });
export type WaitingSend = typeof WaitingSend.Type;

/** Each path and link once. */
export const itemsIn = (sends: ReadonlyArray<SendItems>): string[] => [
  ...new Set(sends.flatMap(({ paths, links }) => [...paths, ...links])),
];

const Picked = Schema.Struct({ path: Schema.NullOr(Schema.String) });

/** What only the desktop app can do for its windows. */
export const desktopChannels = {
  /** The state to begin from. Updates follow as events. */
  "app.start": {
    request: Nothing,
    reply: Schema.Struct({
      version: Schema.String,
      platform: Schema.Literals(["mac", "windows", "linux"]),
      isDemo: Schema.Boolean,
      /** The step that follows the first sign-in has not been finished or skipped. */
      isWelcomeDue: Schema.Boolean,
      update: Update,
      /** Null in a build that has no update feed. */
      newVersion: Schema.NullOr(NewVersion),
    }),
  },
  /** The page is on screen, so work that would have slowed it may begin. */
  "app.shown": { request: Nothing, reply: Nothing },
  "app.endWelcome": { request: Nothing, reply: Nothing },
  /** Opens the system's picker. What is chosen is queued for the default folder, or with `askWhere` waits. */
  "app.pickAndUpload": {
    request: Schema.Struct({
      pick: Schema.Literals(["files", "folders"]),
      askWhere: Schema.optional(Schema.Boolean),
    }),
    reply: Nothing,
  },
  /** As `queue.send`, and the folder becomes the most recent. */
  "app.sendTo": { request: Schema.Struct({ ...SendItems.fields, to: RemotePath }), reply: Nothing },
  /** Keeps the items waiting, and has the main window ask for their folder. */
  "app.askWhere": { request: SendItems, reply: Nothing },
  /** A "navigate" event follows whenever more has come to wait. */
  "app.destinations": {
    request: Nothing,
    reply: Schema.Struct({ recent: Schema.Array(Schema.String), waiting: Schema.Array(WaitingSend) }),
  },
  /** With a `to` of null they are not sent. */
  "app.answerWhere": {
    request: Schema.Struct({ ids: Schema.Array(Schema.String), to: Schema.NullOr(RemotePath) }),
    reply: Nothing,
  },
  /** Opens the system's picker. `path` is null if the person cancels. */
  "app.pickFolder": { request: Schema.Struct({ purpose: Schema.optional(FolderPurpose) }), reply: Picked },
  /** The only way to a program that a window may give as a pair's `onComplete`. */
  "app.pickProgram": { request: Nothing, reply: Picked },
  /** By pair, not by path: opening any path that a page names could run a program. */
  "app.openFolder": { request: Schema.Struct({ id: PairId }), reply: Nothing },
  "app.addLinkFromClipboard": { request: Nothing, reply: Nothing },
  /** Asks where to save. `rows` is null if the person cancels. */
  "app.exportCsv": {
    request: Schema.Struct({ filter: JobFilter, search: Schema.String }),
    reply: Schema.Struct({ rows: Schema.NullOr(Schema.Int) }),
  },
  /** Only pages of put.io. */
  "app.openExternal": { request: Schema.Struct({ url: Schema.String }), reply: Nothing },
  "app.showInFolder": { request: Schema.Struct({ path: Schema.String }), reply: Nothing },
  "app.integration": { request: Nothing, reply: Integration },
  "app.integrate": {
    request: Schema.Struct({ choice: Schema.Literals(["install", "remove"]) }),
    reply: Nothing,
  },
  /** Null where the app has none to offer. */
  "app.terminalCommand": {
    request: Nothing,
    reply: Schema.Struct({ command: Schema.NullOr(TerminalCommand) }),
  },
  "app.setTerminalCommand": { request: Schema.Struct({ isInstalled: Schema.Boolean }), reply: Nothing },
  /** Both return at once. What comes of them follows as events. */
  "app.checkForUpdates": { request: Nothing, reply: Nothing },
  "app.restartToUpdate": { request: Nothing, reply: Nothing },
  "app.openLogs": { request: Nothing, reply: Nothing },
  "app.showWindow": { request: Schema.Struct({ screen: Screen }), reply: Nothing },
} as const;

/** Everything that a window may ask. */
export const windowChannels = { ...engineChannels, ...desktopChannels } as const;

export const WindowEvent = Schema.Union([
  Schema.Struct({ type: Schema.Literal("update"), update: Update }),
  Schema.Struct({ type: Schema.Literal("new-version"), newVersion: NewVersion }),
  /** `item` is what to bring into view there: a job or a pair. */
  Schema.Struct({ type: Schema.Literal("navigate"), screen: Screen, item: Schema.optional(Schema.String) }),
]);
export type WindowEvent = typeof WindowEvent.Type;
