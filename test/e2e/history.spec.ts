import { existsSync, readFileSync, rmSync } from "node:fs";
import { expect, type Putaway, test } from "../support/app.ts";
import { button, goTo, headline, row } from "../support/sheet.ts";
import { audit } from "./audit.ts";
import { launchPaired } from "./launch-paired.ts";

const bothSides = (putaway: Putaway, name: string) => {
  const path = putaway.path(`Notes/${name}`);
  const { account } = putaway.emulator;
  return [
    existsSync(path) ? readFileSync(path, "utf8") : null,
    account.find(`Notes/${name}`) ? String(account.read(`Notes/${name}`)) : null,
  ];
};

test("one row is undone by keyboard, and waits while the folder is paused", async ({ putaway, emulator }) => {
  const { page, pair } = await launchPaired(putaway, "two-way");
  await button(pair, "History").press("Enter");
  await expect(headline(page)).toBeFocused();
  await expect(page.getByText("Nothing has been replaced or deleted")).toBeVisible();
  await audit(putaway, "empty history");

  emulator.account.write("Notes/a.txt", "edited on put.io");
  const replaced = row(page, "a.txt").filter({ hasText: "Replaced here · 11 B" });
  await expect(replaced).toContainText("Kept on this computer");
  await audit(putaway, "history");
  await button(replaced, "More actions").click();
  await page.getByRole("menuitem", { name: "Show kept version" }).click();
  await expect.poll(() => putaway.opened()).toHaveLength(1);
  expect(readFileSync((await putaway.opened())[0], "utf8")).toBe("Notes/a.txt");

  await button(page, "Back to folders").press("Enter");
  await expect(button(pair, "History")).toBeFocused();
  await button(pair, "Pause").click();
  await button(pair, "History").press("Enter");
  await button(replaced, "Undo").press("Enter");
  await expect(page.getByText("Waiting to put back 1 file")).toBeVisible();
  await expect(button(replaced, "Undo")).toBeDisabled();
  await audit(putaway, "undo that waits");
  expect(bothSides(putaway, "a.txt")).toEqual(["edited on put.io", "edited on put.io"]);

  await goTo(page, "Folders");
  await button(pair, "Resume").click();
  await expect(pair).toContainText("Put back 1 file.");
  expect(bothSides(putaway, "a.txt")).toEqual(["Notes/a.txt", "Notes/a.txt"]);
  await button(pair, "History").click();
  await expect(replaced).toContainText("Back in place");
  await expect(button(replaced, "Undo")).toBeHidden();
});

test("everything since a time is previewed, undone, and what is lost is named", async ({
  putaway,
  emulator: { account },
}) => {
  const edited = Array.from({ length: 51 }, (_, n) => `${n}.txt`);
  const { page, pair } = await launchPaired(putaway, "mirror", [...edited, "lost.txt"]);
  rmSync(putaway.path("Notes/lost.txt"));
  await expect.poll(() => account.trashed()).toHaveLength(1);
  for (const item of account.trash.items()) account.trash.drop(item);
  for (const name of [...edited, "new.txt"]) putaway.write(`Notes/${name}`, "scrambled");
  await expect.poll(() => account.trashed()).toHaveLength(edited.length);
  await expect(pair).toContainText("Up to date");

  await button(pair, "History").click();
  const items = page.getByRole("list", { name: "History" }).getByRole("listitem");
  await expect(items).toHaveCount(50);
  await button(page, "Older").press("Enter");
  await expect(items).toHaveCount(2);
  await expect(items.last()).toContainText(/lost\.txtDeleted on put\.io.*No longer available/);
  await expect(button(items.last(), "Undo")).toBeHidden();

  await button(page, "Undo everything since…").click();
  const dialog = page.getByRole("dialog");
  const since = dialog.getByRole("textbox", { name: "Since" });
  await since.fill("soon");
  await since.press("Enter");
  await expect(dialog.getByRole("alert")).toContainText('"soon" is not a time');
  await audit(putaway, "time to undo from");
  await since.fill("2h");
  await since.press("Enter");
  await expect(dialog).toContainText("Would put back 51 files. 1 file cannot be put back.");
  await audit(putaway, "undo preview");
  expect(bothSides(putaway, "0.txt")).toEqual(["scrambled", "scrambled"]);

  await button(dialog, "Put back 51 files").click();
  await expect(page.getByRole("alert")).toHaveText("Put back 51 files. 1 file could not be put back.", {
    timeout: 40_000,
  });
  await expect(page.getByRole("list", { name: "Files that were not put back" })).toContainText("lost.txt");
  await audit(putaway, "undo result");
  for (const name of edited) expect(bothSides(putaway, name)).toEqual([`Notes/${name}`, `Notes/${name}`]);
  expect(bothSides(putaway, "new.txt")).toEqual(["scrambled", "scrambled"]);
});
