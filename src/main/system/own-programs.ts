import { dirname, sep } from "node:path";
import { packagePath } from "./package-files.ts";

type Argv = [program: string, ...arguments_: string[]];

/** Whether this is a desktop package, running as the app or as its command. */
export const isDesktopPackage = (): boolean => packagePath().endsWith(`${sep}app.asar`);

/** The AppImage that this runs from. One that merely started us, such as an editor, leaves its own variables behind. */
export function ownAppImage(): string | null {
  const { APPIMAGE, APPDIR } = process.env;
  return APPIMAGE && (!APPDIR || APPDIR === dirname(process.execPath)) ? APPIMAGE : null;
}

/** Starts the app on the Electron that runs this. An AppImage runs from a mount that is gone once it quits. */
export const appCommandWith = (...appFolder: string[]): Argv => [
  ownAppImage() ?? process.execPath,
  ...appFolder,
  ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
];

/** Runs the command line on the Electron that runs this, given ELECTRON_RUN_AS_NODE. */
export const commandOnElectron = (): Argv => [process.execPath, packagePath("bin", "putaway.js")];

/**
 * What a file manager's entry runs. Finder shows a Quick Action as busy until its program ends, which the app does
 * not. The command starts the app apart from itself, and returns. PUTAWAY_MAY_ASK tells it from a script's `send`,
 * which must never wait for a person.
 */
export const senderFor = (appCommand: Argv, platform: NodeJS.Platform = process.platform): Argv =>
  platform === "darwin"
    ? ["/usr/bin/env", "ELECTRON_RUN_AS_NODE=1", "PUTAWAY_MAY_ASK=1", ...commandOnElectron()]
    : appCommand;
