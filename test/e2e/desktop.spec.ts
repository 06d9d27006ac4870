import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { appCommand } from "../../scripts/lib/electron.mjs";
import { expect, needs, type Putaway, test } from "../support/app.ts";
import { watchSystem } from "./watch-system.ts";

const MiB = 1024 * 1024;
const remotePaths = ({ emulator }: Putaway) => emulator.account.files().map(({ path }) => path);
const windowCount = ({ app }: Putaway) =>
  app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows().length);
const status = async (putaway: Putaway) => (await putaway.call("status")).value;

/** Starts another copy of the app, and gives its exit code. */
async function launchAgain(putaway: Putaway, env = {}) {
  const [program, ...args] = appCommand();
  const [code] = await once(
    spawn(program, args, { env: { ...putaway.env, ...env }, stdio: "ignore" }),
    "exit",
  );
  return code;
}

/** Keeps uploads from sending their bytes until the returned function is called. */
function holdUploads({ emulator }: Putaway) {
  let release = () => {};
  const released = new Promise<undefined>((resolve) => {
    release = () => resolve(undefined);
  });
  emulator.onRequest(({ method }) => (method === "PATCH" ? released : undefined));
  return release;
}

test("closing the window frees the renderer, the upload finishes, and a second launch brings it back", async ({
  putaway,
}) => {
  await putaway.launch();
  const release = holdUploads(putaway);
  await putaway.call("queue.add", { paths: [putaway.write("a")] });
  const renderers = () =>
    putaway.app.evaluate(({ app }) => app.getAppMetrics().filter(({ type }) => type === "Tab").length);
  expect(await renderers()).toBeGreaterThan(0);
  await putaway.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].close());
  await expect.poll(renderers).toBe(0);
  release();
  await expect.poll(() => remotePaths(putaway)).toEqual(["Putaway/a"]);

  expect(await launchAgain(putaway)).toBe(0);
  await expect.poll(() => windowCount(putaway)).toBe(1);
});

test("quitting keeps the queue, and a hidden start resumes from put.io's offset", async ({
  putaway,
  emulator,
}) => {
  const content = Buffer.alloc(3 * MiB, "putaway");
  emulator.inject({ method: "PATCH", action: { type: "stall", afterBytes: MiB } });
  await putaway.launch();
  await putaway.call("queue.add", { paths: [putaway.write("big", content)] });
  await expect.poll(() => emulator.stats.uploadedBytes).toBeGreaterThanOrEqual(MiB);
  await putaway.quit();

  emulator.resetStats();
  await putaway.start({ args: ["--hidden"] });
  await expect.poll(() => remotePaths(putaway)).toEqual(["Putaway/big"]);
  expect(emulator.account.read("Putaway/big").equals(content)).toBe(true);
  expect(emulator.stats.uploadedBytes).toBe(2 * MiB);
  expect(await windowCount(putaway)).toBe(0);
});

test("a crashed renderer comes back to the true state", async ({ putaway }) => {
  await putaway.launch();
  await putaway.call("queue.pause");
  const answer = await putaway.app.evaluate(async ({ BrowserWindow }) => {
    const { webContents } = BrowserWindow.getAllWindows()[0];
    const reloaded = new Promise((resolve) => webContents.once("did-finish-load", resolve));
    process.kill(webContents.getOSProcessId(), "SIGKILL");
    await reloaded;
    return webContents.executeJavaScript('putaway.call({ channel: "app.start", payload: {} })');
  });
  expect(answer.value.update.status.paused).toBe(true);
});

test("the app shows a headless owner's queue, and takes over when it leaves", async ({
  putaway,
  emulator,
}) => {
  const daemon = spawn(process.execPath, ["bin/putaway.js", "sync"], { env: putaway.env, stdio: "ignore" });
  try {
    await expect.poll(() => existsSync(join(putaway.home, "run/address"))).toBe(true);
    await putaway.launch();
    const system = await watchSystem(putaway);
    const stall = emulator.inject({ method: "PATCH", action: { type: "stall" } });
    await putaway.call("queue.add", { paths: [putaway.write("a")] });
    await expect.poll(() => stall.hits).toBe(1);
    await system.shows({ icon: "working" });
    expect((await status(putaway)).owner).toBe("daemon");

    daemon.kill();
    await system.shows({ icon: "idle", notices: ["a is on put.io: 1 B, in Putaway."] });
    expect([(await status(putaway)).owner, remotePaths(putaway)]).toEqual(["app", ["Putaway/a"]]);
  } finally {
    daemon.kill("SIGKILL");
  }
});

test("the tray offers every action, and icon, sleep and notifications follow the queue", async ({
  putaway,
  emulator,
}) => {
  await putaway.launch();
  const { shows, click } = await watchSystem(putaway);
  await putaway.call("queue.pause");
  await shows({
    icon: "paused",
    tooltip: "Putaway: Paused",
    menu: [
      "Paused",
      "Open Putaway",
      "Upload files…",
      "Upload folder…",
      "Upload files to",
      "Upload folder to",
      "Add link from clipboard",
      "Recent uploads",
      "Resume",
      "Show drop target",
      "Open put.io",
      "Folders",
      "Settings",
      "Open logs",
      "Quit",
    ],
  });

  const release = holdUploads(putaway);
  await putaway.pick(putaway.write("R&B"), putaway.write("b"));
  await click("Upload files…");
  await shows({ tooltip: "Putaway: Paused, 2 files left, 0% done", isAwake: false });
  await click("Resume");
  await shows({ icon: "working", tooltip: expect.stringMatching(/^Putaway: 2 files left/), isAwake: true });
  release();
  const sent = expect.stringMatching(/^Sent to put.io: (R&B|b) and 1 more: 2 items sent \(4 B\)\.$/);
  await shows({ icon: "idle", tooltip: "Putaway: Up to date", isAwake: false, notices: [sent] });

  await click("Recent uploads", "R&&B");
  await click("Open logs");
  const page = `https://app.put.io/files/${emulator.account.find("Putaway/R&B")?.id}`;
  await expect.poll(() => putaway.opened()).toEqual([page, join(putaway.home, "logs")]);

  emulator.account.fetcher.offer("magnet:?xt=urn:btih:abc", { name: "Film", content: "film", seconds: 0.1 });
  emulator.setOffline(true);
  await putaway.app.evaluate(({ clipboard }) => {
    clipboard.readText = () => "magnet:?xt=urn:btih:abc";
  });
  await click("Add link from clipboard");
  await shows({ icon: "offline", tooltip: "Putaway: Offline", isAwake: false });
  emulator.setOffline(false);
  await putaway.app.evaluate(({ powerMonitor }) => powerMonitor.emit("resume"));
  await shows({ icon: "idle", notices: [sent, "Film has arrived: It is on put.io."] });
  expect(emulator.account.transfers).toHaveLength(1);

  await putaway.call("queue.add", { paths: [putaway.path("missing")] });
  await shows({
    icon: "attention",
    tooltip: "Putaway: 1 file needs attention",
    notices: [
      sent,
      "Film has arrived: It is on put.io.",
      "missing did not reach put.io: No such file or folder. Check the path, and that its drive is connected.",
    ],
  });
  await Promise.all([putaway.app.waitForEvent("close"), click("Quit").catch(() => {})]);
});

test("during a batch the tray gives its figures and what has arrived, and leaves an open menu alone", async ({
  putaway,
  emulator,
}) => {
  await putaway.launch();
  const { shows } = await watchSystem(putaway);
  const stall = emulator.inject({ method: "PATCH", action: { type: "stall", afterBytes: MiB } });
  await putaway.call("queue.add", { paths: [putaway.write("film", Buffer.alloc(4 * MiB))] });
  await expect.poll(() => stall.hits).toBe(1);
  await putaway.call("queue.add", { paths: [putaway.write("note")] });
  await shows({
    icon: "working",
    menu: expect.arrayContaining(["1 file left", expect.stringMatching(/^[1-9]\d% done(, .+ left)?$/)]),
    recent: ["note"],
  });

  const tellMenu = (event: string) =>
    putaway.app.evaluate((_, name) => globalThis.seen.setContextMenu.emit(name), event);
  await tellMenu("menu-will-show");
  await putaway.call("queue.pause");
  await shows({ icon: "paused", menu: expect.arrayContaining(["Pause"]) });
  await tellMenu("menu-will-close");
  await shows({ menu: expect.arrayContaining(["Paused, 1 file left", "Resume"]) });
});

test("the drop target stays on top, and closing it turns the setting off", async ({ putaway }) => {
  await putaway.launch();
  const opening = putaway.app.waitForEvent("window");
  await putaway.call("settings.update", { dropTarget: true });
  const page = await opening;
  await page.waitForURL(/#drop-target$/);
  await page.evaluate(
    (paths) => window.putaway.call({ channel: "queue.add", payload: { paths } }),
    [putaway.write("a")],
  );
  await expect.poll(() => remotePaths(putaway)).toEqual(["Putaway/a"]);

  const lookAndClose = putaway.app.evaluate(({ BrowserWindow }, url) => {
    const target = BrowserWindow.getAllWindows().find(({ webContents }) => webContents.getURL() === url);
    const seen = { isVisible: target.isVisible(), isResizable: target.isResizable() };
    target.close();
    return seen;
  }, page.url());
  expect(await lookAndClose).toEqual({ isVisible: true, isResizable: false });
  await expect
    .poll(async () => (await putaway.call("app.start")).value.update.settings.dropTarget)
    .toBe(false);
  expect(await windowCount(putaway)).toBe(1);
});

test("the export is a CSV file of what the filter shows", async ({ putaway }) => {
  await putaway.launch();
  await putaway.call("queue.add", { paths: [putaway.write("é,1", "a"), putaway.path("missing")] });
  await expect
    .poll(() => status(putaway))
    .toMatchObject({ totals: { transferred: { files: 1 }, failed: { files: 1 } } });
  const save = () => putaway.call("app.exportCsv", { filter: "done", search: "" });
  expect((await save()).value).toEqual({ rows: null });
  await putaway.pick(putaway.path("no such folder/out.csv"));
  expect((await save()).problem.code).toBe("missing");
  await putaway.pick(putaway.path("out.csv"));
  expect((await save()).value).toEqual({ rows: 1 });
  expect(readFileSync(putaway.path("out.csv"), "utf8").split("\r\n")).toEqual([
    "\uFEFFlocal_path,remote_path,result,size,crc32,file_id,detail",
    `"${putaway.path("é,1")}","Putaway/é,1",sent,1,e8b7be43,${putaway.emulator.account.find("Putaway/é,1")?.id},`,
    "",
  ]);
});

test.describe("on Linux", () => {
  test.skip(
    process.platform !== "linux",
    "Elsewhere these would touch real login items, or wait on a dialog.",
  );

  test("start at login writes an entry, which goes when the setting does", async ({ putaway }) => {
    const entry = join(putaway.env.XDG_CONFIG_HOME, "autostart/putaway.desktop");
    await putaway.launch({ env: { APPIMAGE: "/opt/100% $mine/Putaway.AppImage" } });
    await putaway.call("settings.update", { startAtLogin: true });
    await expect.poll(() => existsSync(entry)).toBe(true);
    expect(readFileSync(entry, "utf8")).toMatch(
      /^Exec="\/opt\/100%% \\\\\$mine\/Putaway.AppImage" .*"--hidden"$/m,
    );

    await putaway.quit();
    await putaway.start({ args: ["--hidden"], settings: { startAtLogin: false } });
    await expect.poll(() => existsSync(entry)).toBe(false);
  });

  test("the entry for start at login is valid", async ({ putaway }) => {
    needs("desktop-file-utils");
    const entry = join(putaway.env.XDG_CONFIG_HOME, "autostart/putaway.desktop");
    await putaway.launch({ env: { APPIMAGE: "/opt/100% $mine/Putaway.AppImage" } });
    await putaway.call("settings.update", { startAtLogin: true });
    await expect.poll(() => existsSync(entry)).toBe(true);
    expect(execFileSync("desktop-file-validate", [entry], { encoding: "utf8" })).toBe("");
  });

  test("a home that is a file is refused", async ({ putaway }) => {
    expect(await launchAgain(putaway, { PUTAWAY_HOME: putaway.write("file") })).toBe(2);
  });
});
