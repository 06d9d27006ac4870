import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "../support/app.ts";
import { button, choose, drop, expectTheme, goTo, row, upload } from "../support/sheet.ts";

test("the folder picker and the rule for taken names decide the next upload", async ({
  putaway,
  emulator,
}) => {
  emulator.account.mkdir("Archive");
  emulator.account.mkdir("Backups");
  const page = await putaway.launch();
  await goTo(page, "Settings");
  await button(page, "Change folder…").press("Enter");
  await button(page, "Up one folder").press("Enter");
  await expect(page.getByRole("option", { name: "Archive" })).toBeFocused();
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await expect(page.getByText("No folders in here")).toBeVisible();

  const name = page.getByLabel("New folder name");
  await name.fill("a/b");
  await name.press("Enter");
  await expect(page.getByRole("alert")).toContainText("no slash");
  await name.fill("Photos");
  await name.press("Enter");
  await expect(page.getByRole("dialog")).toContainText("Backups/Photos");
  await button(page, "Choose this folder").press("Enter");
  await expect(button(page, "Change folder…")).toBeFocused();
  expect(emulator.account.folders()).toContain("Backups/Photos");

  await choose(page, "radio", "Skip");
  // The page shows a choice before it is saved.
  await expect
    .poll(async () => (await putaway.call("app.start")).value.update.settings.onConflict)
    .toBe("skip");
  emulator.account.write("Backups/Photos/a.txt", "theirs");
  await goTo(page, "Transfers");
  await upload(putaway, putaway.write("a.txt"), putaway.write("b.txt"));
  await expect(row(page, "a.txt")).toContainText("Skipped");
  await expect(row(page, "b.txt")).toContainText("Uploaded");
  expect(emulator.account.read("Backups/Photos/a.txt").toString()).toBe("theirs");
  expect(emulator.account.files("Backups/Photos")).toHaveLength(2);
});

test("settings are saved at once, and bad values are explained and not saved", async ({
  putaway,
  emulator,
}) => {
  const page = await putaway.launch();
  const file = join(putaway.home, "settings.json");
  const saved = () => (existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {});
  await expect(page.getByRole("navigation")).toBeVisible();
  await putaway.call("app.showWindow", { screen: "settings" });
  const enter = async (field, text) => {
    await field.fill(text);
    await field.press("Enter");
  };

  await enter(page.getByLabel("Upload limit"), "10 Mbit/s");
  await expect(page.getByRole("alert")).toContainText("is in bits");
  await enter(page.getByLabel("Upload limit"), "2M");
  await expect(page.getByText("At most 2.0 MiB/s.")).toBeVisible();
  await enter(page.getByLabel("Space for kept versions"), "lots");
  await expect(page.getByRole("alert")).toContainText("is not a size");
  await enter(page.getByLabel("Space for kept versions"), "500 MB");
  await enter(page.getByLabel("Parallel transfers"), "3");
  await enter(page.getByLabel("Parallel transfers"), "0");
  await expect(page.getByRole("alert")).toContainText("from 1 to 64");

  await button(page, "Add rule").click();
  const rule = page.getByRole("group", { name: "Rule 1" });
  await rule.getByLabel("From").fill("8:30");
  await button(rule, "mon").click();
  await enter(rule.getByLabel("Download limit"), "500k");
  await page.getByRole("switch", { name: "Notifications" }).press("Space");
  await expect.poll(saved).toMatchObject({
    uploadLimit: "2M",
    concurrency: 3,
    historyLimit: "500 MB",
    notifications: false,
    timetable: [{ days: ["tue", "wed", "thu", "fri"], from: "08:30", to: "17:00", downloadLimit: "500k" }],
  });

  await choose(page, "radio", "Dark");
  await expectTheme(page, "dark");
  await page.keyboard.press("ArrowLeft");
  await expectTheme(page, "light");
  await button(page, "Open logs").click();
  await expect.poll(() => putaway.opened()).toEqual([join(putaway.home, "logs")]);

  const opening = putaway.app.waitForEvent("window");
  await choose(page, "switch", "Drop target");
  const target = await opening;
  await expect(target.getByText("Drop files here")).toBeVisible();
  await drop(target, { files: [putaway.write("dropped.txt")] });
  await expect.poll(() => emulator.account.files()).toHaveLength(1);
  const closing = target.waitForEvent("close");
  // Deferred, since the page is gone before a click on it could report back.
  await button(target, "Close drop target").evaluate(
    (close: HTMLElement) => void setTimeout(() => close.click()),
  );
  await closing;
  await expect(page.getByRole("switch", { name: "Drop target" })).not.toBeChecked();
});
