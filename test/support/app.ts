import { mkdirSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { _electron, test as base, type ElectronApplication, type Page } from "@playwright/test";
import { appCommand } from "../../scripts/lib/electron.mjs";
import { type Emulator, type EmulatorOptions, startEmulator } from "../../src/emulator/index.ts";
import type { SettingsPatch } from "../../src/shared/settings.ts";
import { isolatedEnvironment } from "./isolation.ts";
import { steadyEvaluate } from "./steady-evaluate.ts";
import { type Requirement, skipReason } from "./tool-checks.ts";

export interface LaunchOptions {
  /** Default true: the emulator's token is in the environment. */
  signedIn?: boolean;
  /** Replaces the settings file before the app starts. */
  settings?: SettingsPatch;
  /** Default false: the step after sign-in has been answered, and the window has been closed before. */
  firstRun?: boolean;
  env?: Record<string, string>;
  args?: string[];
}

/** Replaces whatever would open a browser, a file manager, a dialog or a notification, and records the calls. */
const stubSystem = (app: ElectronApplication) =>
  app.evaluate(({ shell, dialog, Notification }) => {
    const stubs = { opened: [] as string[], messages: [] as string[], picked: [] as string[] };
    Object.assign(globalThis, { stubs });
    Notification.isSupported = () => true;
    Notification.prototype.show = () => {};
    shell.openExternal = async (url) => void stubs.opened.push(url);
    shell.showItemInFolder = (path) => void stubs.opened.push(path);
    shell.openPath = async (path) => {
      stubs.opened.push(path);
      return "";
    };
    dialog.showOpenDialog = async () => ({ canceled: stubs.picked.length === 0, filePaths: stubs.picked });
    dialog.showSaveDialog = async () => ({ canceled: !stubs.picked[0], filePath: stubs.picked[0] ?? "" });
    dialog.showMessageBox = async (...args) => {
      stubs.messages.push(args.at(-1).message);
      return { response: 0, checkboxChecked: false };
    };
  });

/** An emulator, a throwaway home that outlasts a relaunch, and the real app. Nothing runs until `launch`. */
export class Putaway {
  app!: ElectronApplication;
  /** The main window, as first opened. */
  page!: Page;
  /** Uncaught errors and console errors of every window, CSP violations included. */
  readonly pageErrors: string[] = [];
  readonly emulator: Emulator;
  readonly #isolation = isolatedEnvironment();
  #isRunning = false;

  constructor(emulator: Emulator) {
    this.emulator = emulator;
  }

  static async create(options?: EmulatorOptions) {
    return new Putaway(await startEmulator(options));
  }

  /** Holds the ledger, the settings and the logs. */
  get home() {
    return this.#isolation.env.PUTAWAY_HOME;
  }

  /** The environment for a second instance or a command in the same home. */
  get env(): Record<string, string> {
    return { ...this.#isolation.env, ...this.emulator.env };
  }

  /** Starts the app without waiting for a window. */
  async start({ signedIn = true, settings, firstRun, env, args = [] }: LaunchOptions = {}) {
    const [executablePath, ...appArgs] = appCommand() ?? [];
    if (!executablePath) throw new Error("There is no Electron yet. Run: npm test -- e2e");
    if (settings) writeFileSync(join(this.home, "settings.json"), JSON.stringify(settings));
    for (const mark of firstRun ? [] : ["offer-answered", "close-explained"])
      writeFileSync(join(this.home, mark), "");
    const { PUTIO_TOKEN, ...signedOut } = this.env;
    this.app = await _electron.launch({
      executablePath,
      args: [...appArgs, ...args],
      env: { ...signedOut, ...(signedIn && { PUTIO_TOKEN }), ...env },
      // Otherwise Playwright turns the sandbox off for every user, not only for root.
      chromiumSandbox: true,
      // Otherwise Playwright forces the light theme.
      colorScheme: null,
    });
    steadyEvaluate(this.app);
    this.#isRunning = true;
    this.app.once("close", () => {
      this.#isRunning = false;
    });
    const context = this.app.context();
    context.on("weberror", (error) => this.pageErrors.push(error.error().message));
    context.on("console", (message) => message.type() === "error" && this.pageErrors.push(message.text()));
    await stubSystem(this.app);
  }

  async launch(options?: LaunchOptions) {
    await this.start(options);
    this.page = await this.app.firstWindow();
    await this.page.waitForLoadState();
    // The window opens before the engine is up.
    await this.call("app.start");
    return this.page;
  }

  async quit() {
    if (this.#isRunning) await this.app.close();
  }

  /** A path among the user's own files. */
  path(name: string) {
    return join(this.#isolation.env.HOME, "files", name);
  }

  /** Writes a file that is old enough to be sent at once, and gives its path. */
  write(name: string, content: string | Buffer = name) {
    const path = this.path(name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    const anHourAgo = new Date(Date.now() - 3_600_000);
    utimesSync(path, anHourAgo, anHourAgo);
    return path;
  }

  /** What open and save dialogs answer from now on. With no paths they are cancelled. */
  async pick(...paths: string[]) {
    await this.app.evaluate((_, picked) => void Object.assign(globalThis.stubs, { picked }), paths);
  }

  /** Addresses and paths that the app handed to the system. */
  opened(): Promise<string[]> {
    return this.app.evaluate(() => globalThis.stubs.opened);
  }

  /** The text of each message box. */
  messages(): Promise<string[]> {
    return this.app.evaluate(() => globalThis.stubs.messages);
  }

  /** Calls a channel as the page would, and gives the raw answer. */
  call(channel: string, payload: unknown = {}) {
    return this.page.evaluate((call) => window.putaway.call(call), { channel, payload });
  }

  async dispose() {
    await this.quit();
    await this.emulator.close();
    this.#isolation.remove();
  }
}

export const test = base.extend<{ putaway: Putaway; emulator: Emulator }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  putaway: async ({}, use) => {
    const putaway = await Putaway.create();
    await use(putaway);
    await putaway.dispose();
    expect(putaway.pageErrors).toEqual([]);
  },
  emulator: ({ putaway }, use) => use(putaway.emulator),
});

export const { expect } = test;

/** Playwright's form of `needs` in tools.ts. */
export function needs(...names: Requirement[]) {
  const reason = skipReason(...names);
  // The list of results shows a skip, but not why.
  if (reason) console.warn(`Skipped. ${reason}`);
  test.skip(reason !== undefined, reason);
}
