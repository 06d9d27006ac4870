import { existsSync, readFileSync, renameSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import type { Page } from "@playwright/test";
import { expect, type Putaway, test } from "../support/app.ts";
import { button, choose, fromMenu, goTo, headline, row } from "../support/sheet.ts";
import { audit } from "./audit.ts";
import { launchPaired } from "./launch-paired.ts";

const remotePaths = ({ emulator }: Putaway) =>
  emulator.account
    .files()
    .map(({ path }) => path)
    .sort();
const tick = (page: Page, name: string) => page.getByRole("checkbox", { name: new RegExp(`^${name}`) });

test("subfolders are ticked for a first pair, whose preview warns, and again later", async ({
  putaway,
  emulator,
}) => {
  for (const name of ["Raw/2023/a", "Raw/2024/b", "Trips/c"]) putaway.write(`Photos/${name}`, "12345");
  emulator.account.write("Photos/Films/d", "123");
  emulator.account.quotaBytes = 9;
  const page = await putaway.launch();
  const dialog = page.getByRole("dialog");
  await goTo(page, "Folders");
  await putaway.pick(putaway.path("Photos"));
  await button(page, "Add folder").click();
  await button(page, "Choose a folder on this computer").click();
  await choose(page, "radio", "Two-way");
  await button(page, "Choose subfolders").press("Enter");
  await expect(tick(page, "Films 3 B on put.io")).toBeChecked();
  await tick(page, "Raw 10 B here").press("Space");
  await button(page, "Subfolders of Raw").press("Enter");
  await expect(tick(page, "2024")).not.toBeChecked();
  await tick(page, "2024").press("Space");
  await expect(tick(page, "Raw")).toBeChecked({ indeterminate: true });
  await audit(putaway, "subfolders");
  await button(page, "Done").press("Enter");
  await button(page, "Preview").press("Enter");

  await expect(dialog).toContainText("Leaves out Raw/2023.");
  await expect(dialog).toContainText("This will not fit: 10 B goes up, and put.io has 6 B free.");
  await expect(dialog).toContainText("Syncing will stop at the next restart.");
  await audit(putaway, "first preview");
  // Elsewhere the entry would be outside the throwaway home.
  if (process.platform === "linux") {
    await page.getByRole("switch", { name: "Start at login" }).press("Space");
    await expect
      .poll(async () => (await putaway.call("app.start")).value.update.settings.startAtLogin)
      .toBe(true);
  }
  emulator.account.quotaBytes = 100;
  await button(page, "Start syncing").press("Enter");
  await expect(row(page, "Photos")).toContainText(/Up to date.*3 files/);
  const sent = ["Photos/Films/d", "Photos/Raw/2024/b", "Photos/Trips/c"];
  expect(remotePaths(putaway)).toEqual(sent);

  await fromMenu(page, "Subfolders");
  await tick(page, "Trips").press("Space");
  await button(page, "Preview").press("Enter");
  await page.getByRole("switch", { name: "Trash the copies" }).press("Space");
  await audit(putaway, "excluding");
  await button(page, "Save").press("Enter");
  await expect(page.getByText("Moved 1 file (5 B) to the trash.")).toBeVisible();
  expect([existsSync(putaway.path("Photos/Trips")), remotePaths(putaway)]).toEqual([false, sent]);
});

test("a pair whose folder has moved is edited, after a preview", async ({ putaway }) => {
  const { page, pair } = await launchPaired(putaway, "backup", ["a.txt", "b.txt"]);
  await button(pair, "Pause").click();
  await expect(pair).toContainText("Paused");
  rmSync(putaway.path("Notes/b.txt"));
  renameSync(putaway.path("Notes"), putaway.path("Moved"));
  const dialog = page.getByRole("dialog");
  async function previewWith(folder: string) {
    await putaway.pick(folder);
    await button(page, "Choose a folder on this computer").press("Enter");
    await expect(dialog).toContainText(folder.slice(-5));
    await button(page, "Preview").press("Enter");
  }
  await fromMenu(page, "Edit");
  await choose(page, "radio", "Two-way");
  await audit(putaway, "edit");
  await previewWith(dirname(putaway.write("Wrong/c.txt")));
  await expect(dialog.getByRole("alert")).toContainText("is not the folder that was paired");
  await expect(button(page, "Save")).toBeDisabled();
  await button(page, "Back").press("Enter");
  await previewWith(putaway.path("Moved"));
  await expect(dialog).toContainText(/Goes up 0 files.*Comes down 1 file/);
  await button(page, "Save").press("Enter");

  await button(row(page, "Moved"), "Resume").click();
  await expect(row(page, "Moved")).toContainText(/Up to date.*Two-way · 2 files/);
  await expect.poll(() => existsSync(putaway.path("Moved/b.txt"))).toBe(true);
  expect(remotePaths(putaway)).toEqual(["Notes/a.txt", "Notes/b.txt"]);

  const [{ id }] = (await putaway.call("status")).value.folders;
  const naming = (onComplete: string | null) =>
    putaway.call("folders.set", { id, mode: "download", onComplete });
  expect(await naming(process.execPath)).toMatchObject({ problem: { code: "untrusted" } });
  expect(await naming(null)).toMatchObject({ ok: true });
});

test("a conflict is told of, shown and settled, and its loser is in History", async ({
  putaway,
  emulator,
}) => {
  const { page, pair, system } = await launchPaired(putaway, "two-way", ["plan.txt"]);
  await putaway.app.evaluate(({ Notification }) => {
    const { show } = Notification.prototype;
    Notification.prototype.show = function () {
      globalThis.clickNotice = () => this.emit("click");
      show.call(this);
    };
  });
  await button(pair, "Pause").click();
  await expect(pair).toContainText("Paused");
  putaway.write("Notes/plan.txt", "mine");
  emulator.account.remove("Notes/plan.txt");
  emulator.account.write("Notes/plan.txt", "theirs");
  await button(pair, "Resume").click();
  await goTo(page, "Transfers");
  await expect(headline(page)).toHaveText("1 conflict to settle");
  const markedTab = page.getByRole("link", { name: "Folders needs attention" });
  await expect(markedTab).toBeVisible();
  await system.shows({
    icon: "attention",
    notices: [expect.stringMatching(/^Notes has 1 conflict to settle/)],
  });

  await putaway.app.evaluate(() => globalThis.clickNotice());
  await expect(pair).toBeFocused();
  await button(pair, "Settle 1 conflict…").press("Enter");
  await expect(row(page, "plan.txt")).toContainText(/Mine from [\w-]+4 B · .*Theirs from put.io6 B · /);
  await audit(putaway, "conflicts");
  await button(page, "Keep mine").press("Enter");
  await expect(page.getByRole("dialog")).toContainText("Kept your version of plan.txt.");
  await expect(pair).toContainText("Up to date");
  await page.keyboard.press("Escape");
  await expect(pair).toBeFocused();
  await expect(markedTab).toHaveCount(0);
  await expect.poll(() => remotePaths(putaway)).toEqual(["Notes/plan.txt"]);
  const texts = [readFileSync(putaway.path("Notes/plan.txt")), emulator.account.read("Notes/plan.txt")];
  expect(texts.map(String)).toEqual(["mine", "mine"]);
  await button(pair, "History").press("Enter");
  await expect(page.getByRole("list", { name: "History" })).toContainText("Replaced here");
});

test("a new pair scrolls into view, and an idle one does not say that it is syncing", async ({
  putaway,
  emulator,
}) => {
  const { page, pair } = await launchPaired(putaway, "two-way");
  await page.setViewportSize({ width: 380, height: 260 });
  await pair.evaluate((element) => {
    const said = new Set<string>();
    Object.assign(window, { said });
    const note = () => said.add(element.textContent);
    new MutationObserver(note).observe(element, { subtree: true, characterData: true, childList: true });
  });
  for (let number = 0; number < 40; number++) putaway.write(`Busy/${number}.txt`);
  await putaway.pick(putaway.path("Busy"));
  await button(page, "Add folder").click();
  await button(page, "Choose a folder on this computer").click();
  await button(page, "Preview").click();
  await expect(page.getByRole("dialog")).toContainText("40 files");
  await expect(page.getByRole("dialog")).not.toContainText("restart");
  await button(page, "Start syncing").click();
  await expect(row(page, "Busy")).toBeFocused();
  await expect(row(page, "Busy")).toBeInViewport({ ratio: 0.7 });

  await expect(row(page, "Busy")).toContainText(/Up to date.*40 files/);
  // Events come in order, so once this one is looked up those of the uploads have been dealt with.
  const { id } = emulator.account.write("elsewhere.txt", "");
  await expect.poll(() => emulator.requests.some(({ path }) => path === `/v2/files/${id}`)).toBe(true);
  expect(await page.evaluate(() => [...window.said].join())).not.toContain("Syncing");
});
