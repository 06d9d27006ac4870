import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { appCommand } from "../../scripts/lib/electron.mjs";
import { openSqlite } from "../../src/main/ledger/sqlite.ts";
import { expect, type Putaway, test } from "../support/app.ts";
import { button } from "../support/sheet.ts";
import { asAllowedHere } from "../support/this-system.ts";
import { audit } from "./audit.ts";

const bin = join(import.meta.dirname, "../../bin/putaway.js");
const openEarly = fileURLToPath(new URL("./open-early.cjs", import.meta.url));
const remotePaths = ({ emulator }: Putaway) =>
  emulator.account
    .files()
    .map(({ path }) => path)
    .sort();
const inFolder = (names: string[]) => names.map((name) => `Putaway/${name}`).sort();
const windowCount = ({ app }: Putaway) =>
  app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows().length);
const run = (putaway: Putaway, [program, ...args]: string[], env = {}) => {
  const cwd = putaway.path("");
  mkdirSync(cwd, { recursive: true });
  return promisify(execFile)(program, args, { cwd, env: { ...putaway.env, ...env } });
};

const hasAnnouncedItself = ({ home }: Putaway) =>
  expect.poll(() => existsSync(join(home, "app-command.json"))).toBe(true);

function count({ home }: Putaway, table: string) {
  const ledger = openSqlite(join(home, "ledger.sqlite"), { readonly: true });
  const rows = ledger.prepare(`SELECT count(*) FROM ${table}`).pluck().get();
  ledger.close();
  return rows;
}

function signal(pid: number, name: NodeJS.Signals | 0) {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}

/** The processes in the file that still run. */
const appsIn = (pidFile: string) =>
  (existsSync(pidFile) ? (readFileSync(pidFile, "utf8").match(/\d+/g) ?? []) : [])
    .map(Number)
    .filter((pid) => signal(pid, 0));

/** Each leads a process group, whose other members would go on writing to the home while it is removed. */
function killApps(pidFile: string) {
  for (const pid of appsIn(pidFile)) signal(-pid, "SIGKILL");
}

test("a first and a second launch send their arguments, and open no window", async ({ putaway }) => {
  const names = ["-dash", "--hidden", `"it's" $HOME %f`, "two\nlines", "写真"].map(asAllowedHere);
  for (const name of names) putaway.write(name);
  await putaway.start({ args: [putaway.write("first")] });
  // Chromium would move the switches in front of the other words.
  await run(putaway, [...appCommand(), "send", names[4], "--disable-gpu", "--", ...names.slice(0, 4)]);
  await expect.poll(() => remotePaths(putaway)).toEqual(inFolder([...names, "first"]));
  expect(count(putaway, "jobs")).toBe(6);

  await putaway.app.evaluate(({ app }, path) => {
    app.emit("open-file", { preventDefault() {} }, path);
    app.emit("open-url", { preventDefault() {} }, "magnet:?xt=urn:btih:abc");
    app.emit("open-file", { preventDefault() {} }, `${path}-gone`);
  }, putaway.write("opened"));
  await expect.poll(() => remotePaths(putaway)).toContain("Putaway/opened");
  await expect.poll(() => putaway.emulator.account.transfers.length).toBe(1);
  await expect.poll(() => putaway.messages()).toEqual([expect.stringContaining("No such file")]);

  // The running app shows the message, so it must have had the other launch's arguments and folder.
  await expect(run(putaway, [...appCommand(), "send", "--", "--gone", "first"])).rejects.toMatchObject({
    code: 1,
  });
  await expect
    .poll(async () => (await putaway.messages())[1])
    .toBe('Cannot send "--gone": No such file or folder.');
  expect(await windowCount(putaway)).toBe(0);
});

test("a file and a link that are opened before the app is ready are sent, with no window", async ({
  putaway,
  emulator,
}) => {
  const report = putaway.write("report", "");
  const OPEN_EARLY = JSON.stringify({ file: putaway.write("early"), url: "magnet:?xt=urn:btih:abc", report });
  // Playwright attaches too late for this, and drops NODE_OPTIONS.
  const NODE_OPTIONS = `--require ${JSON.stringify(openEarly)}`;
  const [program, ...args] = appCommand();
  const app = spawn(program, args, {
    env: { ...putaway.env, OPEN_EARLY, NODE_OPTIONS },
    stdio: "ignore",
    detached: true,
  });
  const exited = once(app, "exit");
  try {
    await expect.poll(() => remotePaths(putaway), { timeout: 45_000 }).toEqual(["Putaway/early"]);
    await expect.poll(() => emulator.account.transfers).toHaveLength(1);
    expect(readFileSync(report, "utf8")).toBe(
      "open-file taken, ready: false\nopen-url taken, ready: false\n",
    );
  } finally {
    app.kill();
    await exited;
    signal(-app.pid, "SIGKILL");
  }
});

test("a send starts the closed app with the command that the app recorded", async ({ putaway }) => {
  test.skip(process.platform === "win32", "The app's process is found through a shell.");
  // Only the record names this file. Without one, a send would find the checkout's Electron by itself.
  const APPIMAGE = putaway.write(
    "My $Apps/Putaway.AppImage",
    '#!/bin/sh\necho $$ > "$0.pid"\nexec "$ELECTRON" "$@" --disable-background-networking\n',
  );
  chmodSync(APPIMAGE, 0o755);
  await putaway.start({ args: ["--hidden"], env: { APPIMAGE } });
  await hasAnnouncedItself(putaway);
  await putaway.quit();

  const pidFile = `${APPIMAGE}.pid`;
  const env = { ELECTRON: appCommand()[0], PUTAWAY_APP: undefined };
  try {
    const { stdout } = await run(putaway, [process.execPath, bin, "send", putaway.write("a")], env);
    expect(stdout).toContain("Putaway is running in the background.");
    await expect.poll(() => remotePaths(putaway)).toEqual(["Putaway/a"]);
    expect(appsIn(pidFile)).toHaveLength(1);
  } finally {
    killApps(pidFile);
  }
});

test("a selection too long for Chromium to pass on arrives whole", async ({ putaway }) => {
  // A whole command line on Windows holds no more than Chromium passes on.
  const names = Array.from({ length: process.platform === "win32" ? 60 : 150 }, (_, index) =>
    String(index).padEnd(200, "x"),
  );
  await putaway.start({ args: ["--hidden"] });
  await hasAnnouncedItself(putaway);
  await run(putaway, [...appCommand(), "send", "--", ...names.map((name) => putaway.write(name))]);
  await expect.poll(() => remotePaths(putaway)).toEqual(inFolder(names));
});

test("a send while signed out opens the window, and goes after sign-in", async ({ putaway }) => {
  await putaway.launch({ signedIn: false, args: ["send", "--", putaway.write("a")] });
  await putaway.call("session.signIn", { token: putaway.env.PUTIO_TOKEN });
  await expect.poll(() => remotePaths(putaway)).toEqual(["Putaway/a"]);
});

test("50 sends at once leave one app running, and make one batch of 50 files", async ({ putaway }) => {
  test.skip(process.platform === "win32", "The app's process is found through a shell.");
  test.setTimeout(180_000);
  const names = Array.from({ length: 50 }, (_, index) => `file ${index}`);
  for (const name of names) putaway.write(name);
  const pidFile = putaway.path("pids");
  const PUTAWAY_APP = JSON.stringify(["sh", "-c", 'echo $$ >> "$0"; exec "$@"', pidFile, ...appCommand()]);
  try {
    const sends = names.map((name) => run(putaway, [process.execPath, bin, "send", name], { PUTAWAY_APP }));
    expect((await Promise.allSettled(sends)).filter(({ status }) => status === "rejected")).toEqual([]);
    await expect.poll(() => remotePaths(putaway), { timeout: 60_000 }).toEqual(inFolder(names));
    expect([count(putaway, "batches"), count(putaway, "jobs")]).toEqual([1, 50]);
    await expect.poll(() => appsIn(pidFile)).toHaveLength(1);
    const { stdout } = await run(putaway, [process.execPath, bin, "status", "--json"]);
    expect(JSON.parse(stdout).owner).toBe("app");
  } finally {
    killApps(pidFile);
  }
});

test("the step after sign-in adds a folder, right-click and start at login, which the uninstaller removes", async ({
  putaway,
  emulator,
}) => {
  test.skip(process.platform !== "linux", "Elsewhere the entries are outside the throwaway home.");
  const page = await putaway.launch({ firstRun: true, signedIn: false });
  const installed = async () => (await putaway.call("app.integration")).value.installed;
  await page.getByLabel("OAuth token").fill(emulator.token);
  await page.keyboard.press("Enter");
  await expect(page.getByRole("heading", { name: "Set up Putaway" })).toBeFocused();
  await expect(button(page, "Skip")).toBeVisible();
  await audit(putaway, "the step after sign-in");

  await putaway.pick(dirname(putaway.write("Notes/a.txt")));
  for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
  await button(page, "Choose a folder on this computer").click();
  await button(page, "Preview").click();
  await page.getByRole("button", { name: /^Start/ }).click();
  await expect(page.getByText("Added: Notes.")).toBeVisible();
  for (const name of ["Right-click menu", "Start at login"]) {
    await page.getByRole("switch", { name }).press("Space");
    await expect(page.getByRole("switch", { name })).toBeChecked();
  }
  await button(page, "Done").press("Enter");
  await expect(button(page, "Upload files")).toBeVisible();
  await expect.poll(() => remotePaths(putaway)).toEqual([expect.stringMatching(/Notes\/a.txt$/)]);
  await page.reload();
  await expect(button(page, "Upload files")).toBeVisible();

  await page.getByRole("link", { name: "Settings" }).click();
  const toggle = page.getByRole("switch", { name: "Right-click menu" });
  await expect(toggle).toBeChecked();
  await toggle.press("Space");
  await expect(toggle).not.toBeChecked();
  expect((await putaway.call("app.integration")).value).toEqual({ installed: [] });

  await toggle.press("Space");
  await expect(toggle).toBeChecked();
  const autostart = join(putaway.env.XDG_CONFIG_HOME, "autostart/putaway.desktop");
  expect(existsSync(autostart)).toBe(true);
  await run(putaway, [...appCommand(), "--remove-integration"]);
  expect([await installed(), existsSync(autostart)]).toEqual([[], false]);
});
