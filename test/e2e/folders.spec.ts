import { readdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { expect, type Putaway, test } from "../support/app.ts";
import { button, choose, fromMenu, goTo, headline, row } from "../support/sheet.ts";
import { audit } from "./audit.ts";
import { launchPaired } from "./launch-paired.ts";

const remotePaths = ({ emulator }: Putaway) =>
  emulator.account
    .files()
    .map(({ path }) => path)
    .sort();
const localNames = (putaway: Putaway) =>
  readdirSync(putaway.path("Notes"))
    .filter((name) => !name.startsWith(".putaway"))
    .sort();
const shown = (putaway: Putaway, name: string) =>
  process.platform === "win32" ? putaway.path(name) : `~/files/${name}`;

test("a pair is added by keyboard, after a preview that changes nothing", async ({ putaway, emulator }) => {
  putaway.write("Notes/up.txt", "12345");
  putaway.write("Notes/both.txt", "mine");
  emulator.account.write("Shared/down.txt", "123");
  emulator.account.write("Shared/both.txt", "theirs");
  const page = await putaway.launch();
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await goTo(page, "Folders");
  await expect(page.getByText("Keep a folder in sync")).toBeVisible();
  await audit(putaway, "no folders");
  await putaway.pick(putaway.path("Notes"));
  await button(page, "Add folder").press("Enter");
  await expect(button(page, "Preview")).toBeDisabled();
  await press("Enter");
  await expect(page.getByText(shown(putaway, "Notes"))).toBeVisible();
  await press("Tab", "Enter");
  await expect(page.getByRole("option", { name: "Shared" })).toBeFocused();
  await press("Enter");
  await button(page, "Choose this folder").press("Enter");
  await expect(button(page, "Choose a folder on put.io")).toBeFocused();
  await press("Tab", "Tab", "ArrowDown", "ArrowDown", "ArrowDown");
  // It must not outlast the mode that it belongs to.
  await choose(page, "switch", "Delete after download");
  await audit(putaway, "new pair");
  await press("Shift+Tab", "ArrowUp", "Tab", "Tab", "Enter");

  const dialog = page.getByRole("dialog");
  await expect(dialog).toContainText("Goes up 2 files 9 B");
  await expect(dialog).toContainText("Comes down 2 files 9 B");
  await expect(dialog).toContainText("1 conflict");
  await expect(dialog.getByRole("listitem").filter({ hasText: "down.txt" })).toContainText("Download · 3 B");
  await audit(putaway, "preview");
  expect(readdirSync(putaway.path("Notes")).sort()).toEqual(["both.txt", "up.txt"]);
  expect(remotePaths(putaway)).toEqual(["Shared/both.txt", "Shared/down.txt"]);

  await press("Tab", "Enter");
  await expect(row(page, "Notes")).toContainText(/1 conflict to settle.*Two-way · 4 files · Last synced/);
  await button(page, "Settle 1 conflict…").press("Enter");
  await button(page, "Show mine in folder").click();
  await expect.poll(() => putaway.opened()).toHaveLength(1);
  const [copy = ""] = await putaway.opened();
  expect(readFileSync(copy, "utf8")).toBe("mine");
  await button(page, "Close").press("Enter");
  await expect(button(page, "Settle 1 conflict…")).toBeFocused();

  await button(page, "Add folder").click();
  await button(page, "Choose a folder on this computer").click();
  await button(page, "Preview").click();
  await expect(dialog.getByRole("alert")).toContainText("Notes");
  await expect(button(page, "Start syncing")).toBeDisabled();
});

test("a mass delete waits, with one notification, to be restored or confirmed", async ({ putaway }) => {
  const names = Array.from({ length: 12 }, (_, index) => `${index}.txt`).sort();
  const { page, pair, system } = await launchPaired(putaway, "two-way", names);
  const question = "Syncing would delete 12 items from put.io.";
  const notice = `Notes needs your decision: ${question}`;
  async function deleteAll() {
    for (const name of names) rmSync(putaway.path(`Notes/${name}`));
    await expect(pair).toContainText(question);
    expect(remotePaths(putaway)).toHaveLength(12);
  }

  await deleteAll();
  await expect(page.getByRole("list", { name: "Held files" })).toContainText("11.txt");
  await expect(page.getByRole("link", { name: "Folders needs attention" })).toBeVisible();
  await button(pair, "Sync now").click();
  await audit(putaway, "held deletes");
  await system.shows({ icon: "attention", notices: [notice] });
  await button(pair, "Restore").press("Enter");
  await expect.poll(() => localNames(putaway)).toEqual(names);
  await expect(pair).toContainText("Up to date");
  await expect(pair).toBeFocused();

  await deleteAll();
  await button(pair, "Confirm…").press("Enter");
  await expect(button(page, "Go back")).toBeFocused();
  await button(page, "Delete").press("Enter");
  await expect.poll(() => putaway.emulator.account.trashed()).toHaveLength(12);
  await expect(page.getByRole("link", { name: "Folders", exact: true })).toBeVisible();
  await system.shows({ icon: "idle", notices: [notice, notice] });
});

test("with put.io's trash off, one delete asks, and says that it is for good", async ({
  putaway,
  emulator,
}) => {
  emulator.account.trashEnabled = false;
  const { page, pair } = await launchPaired(putaway, "mirror", ["a.txt", "b.txt"]);
  rmSync(putaway.path("Notes/a.txt"));
  await expect(pair).toContainText("trash is off");
  await button(pair, "Confirm…").click();
  expect(remotePaths(putaway)).toHaveLength(2);
  await button(page, "Delete for good").click();
  await expect.poll(() => remotePaths(putaway)).toEqual(["Notes/b.txt"]);

  await putaway.pick(dirname(putaway.write("Other/c.txt")));
  await button(page, "Add folder").click();
  await button(page, "Choose a folder on this computer").click();
  await choose(page, "radio", "Mirror");
  const dialog = page.getByRole("dialog");
  await expect(dialog).not.toContainText("trash");
  await button(page, "Preview").click();
  await expect(dialog).toContainText("is deleted on put.io for good.Your put.io trash is off.");
});

test("ignore rules, skipped files, pause, a stop and removal", async ({ putaway }) => {
  const { page, pair, system } = await launchPaired(putaway, "backup");
  await fromMenu(page, "Ignore rules");
  await expect(page.getByRole("textbox")).toBeFocused();
  await page.keyboard.type("*.log");
  await audit(putaway, "ignore rules");
  await button(page, "Save").click();
  await button(pair, "Pause").click();
  await expect(pair).toContainText("Paused");
  for (const name of ["b.log", "b.txt"]) putaway.write(`Notes/${name}`);
  symlinkSync(putaway.path(""), putaway.path("Notes/link"), "junction");
  await button(pair, "Resume").click();
  await expect(pair).toContainText(/Up to date.*2 files/);
  expect(remotePaths(putaway)).toEqual(["Notes/a.txt", "Notes/b.txt"]);
  await fromMenu(page, "Ignore rules");
  await expect(page.getByRole("textbox")).toHaveValue("*.log");
  await button(page, "Cancel").click();

  await button(pair, "1 skipped").click();
  await expect(page.getByRole("dialog")).toContainText("Symbolic links are not followed.");
  await audit(putaway, "skipped");
  await button(page, "Close").click();
  await button(pair, "Open folder").click();
  await expect.poll(() => putaway.opened()).toEqual([putaway.path("Notes")]);

  renameSync(putaway.path("Notes"), putaway.path("Away"));
  await button(pair, "Sync now").click();
  await expect(pair.getByRole("alert")).toContainText("The folder is missing");
  await button(pair, "Sync now").click();
  await audit(putaway, "stopped");
  await system.shows({ notices: [expect.stringMatching(/^Notes has stopped syncing/)] });
  renameSync(putaway.path("Away"), putaway.path("Notes"));

  await fromMenu(page, "Remove");
  await button(page, "Remove").click();
  await expect(page.getByText("Keep a folder in sync")).toBeVisible();
  expect([localNames(putaway).length, remotePaths(putaway).length]).toEqual([4, 2]);
});

test("the sheet tells downloads, moves and deletes apart", async ({ putaway, emulator }) => {
  emulator.account.write("Notes/down.txt", "123");
  const { page } = await launchPaired(putaway, "two-way", ["old.txt", "here.txt", "there.txt"]);
  await goTo(page, "Transfers");
  await button(row(page, "Notes"), "Show files").click();
  await expect(row(page, "down.txt")).toContainText(`To ${shown(putaway, "Notes")}Downloaded · 3 B`);
  await expect(page.getByText("4 transfers done")).toBeVisible();
  await fromMenu(page, "Clear finished");

  renameSync(putaway.path("Notes/old.txt"), putaway.path("Notes/new.txt"));
  rmSync(putaway.path("Notes/here.txt"));
  await button(row(page, "Notes"), "Show files").click();
  await expect(row(page, "old.txt")).toContainText("To new.txtMoved");
  await expect(row(page, "here.txt")).toContainText("From NotesDeleted on put.io");
  await expect(row(page, "here.txt").getByRole("button")).toHaveCount(0);
  await expect(page.getByRole("radio", { name: "Finished 2" })).toBeAttached();
  await button(row(page, "old.txt"), "Show in folder").click();
  await expect.poll(() => putaway.opened()).toEqual([putaway.path("Notes/new.txt")]);
  await audit(putaway, "sync rows");
});

test("with the window closed, a saved file reaches put.io quietly, and the tray opens Folders", async ({
  putaway,
}) => {
  const { page, system } = await launchPaired(putaway, "backup");
  const closed = page.waitForEvent("close");
  await putaway.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].close());
  await closed;
  writeFileSync(putaway.path("Notes/saved.txt"), "fresh");
  await expect.poll(() => remotePaths(putaway)).toContain("Notes/saved.txt");
  expect(putaway.emulator.account.read("Notes/saved.txt").toString()).toBe("fresh");
  await system.shows({ icon: "idle", notices: [] });

  const opening = putaway.app.waitForEvent("window");
  await system.click("Folders");
  await expect(row(await opening, "Notes")).toContainText("2 files");
});

test("the sheet speaks of a scan only once it has lasted, and keeps its rows", async ({
  putaway,
  emulator,
}) => {
  const { page } = await launchPaired(putaway, "two-way");
  await goTo(page, "Transfers");
  await expect(row(page, "a.txt")).toContainText("Uploaded");
  await expect(headline(page)).toHaveText("Up to date");
  await page.clock.install({ time: 0 });
  await page.clock.pauseAt(60_000);
  const stall = emulator.inject({ method: "GET", times: Infinity, action: { type: "stall" } });
  await putaway.call("folders.syncNow");
  await expect.poll(() => stall.hits).toBeGreaterThan(0);

  const after = async (millis: number) => {
    await page.clock.runFor(millis);
    return headline(page).textContent();
  };
  let waited = 0;
  while ((await after(100)) === "Up to date") waited += 100;
  expect(waited).toBeGreaterThanOrEqual(900);
  expect(await after(10_000)).toBe("Checking folders");
  await expect(row(page, "a.txt")).toBeVisible();
});
