import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, test } from "../support/app.ts";
import { hostileNames } from "../support/links.ts";
import { button, drop, fromMenu, goTo } from "../support/sheet.ts";
import { filesBelow } from "../support/sync.ts";
import { audit } from "./audit.ts";

const option = (page, name) =>
  page.getByRole("option").filter({ has: page.getByText(name, { exact: true }) });
const names = (page, options = {}) =>
  expect.poll(() =>
    page
      .getByRole("listbox", { name: "Files" })
      .getByRole("option", options)
      .evaluateAll((rows) => rows.map((row) => row.querySelector("[dir=auto]").textContent)),
  );
const press = async (page, ...keys) => {
  for (const key of keys) await page.keyboard.press(key);
};

test("browse, sort, search, download and tidy up, by keyboard", async ({
  putaway,
  emulator: { account },
}) => {
  const markup = hostileNames[2];
  for (const [name, text] of Object.entries({ "e10.mkv": "ten", "e2.mkv": "the second", [markup]: "x" }))
    account.write(`tv/Show/${name}`, text);
  account.mkdir("tv/Show/Old");
  const page = await putaway.launch();
  await goTo(page, "Files");
  await option(page, "tv").waitFor();
  await page.getByRole("listbox").focus();
  await press(page, "ArrowDown", "Enter");
  await names(page).toEqual(["Show"]);
  await press(page, "ArrowDown", "Enter");
  await names(page).toEqual(["Old", markup, "e2.mkv", "e10.mkv"]);
  await expect(page.getByRole("list", { name: "Folder" })).toHaveText("Your filestvShow");
  await button(page, "Sort by size").press("Enter");
  await names(page).toEqual(["Old", "e2.mkv", "e10.mkv", markup]);

  await page.getByRole("listbox").focus();
  await press(page, "Home", "ArrowDown", "Shift+ArrowDown");
  await names(page, { selected: true }).toEqual(["e2.mkv", "e10.mkv"]);
  await audit(putaway, "files");
  await putaway.pick(putaway.path("Down"));
  await button(page, "Download").press("Enter");
  await expect
    .poll(() => filesBelow(putaway.path("Down")))
    .toEqual([
      ["e10.mkv", "ten"],
      ["e2.mkv", "the second"],
    ]);

  await fromMenu(page, "Move…");
  await page.getByRole("dialog").getByRole("option", { name: "Old" }).press("Enter");
  await button(page, "Choose this folder").press("Enter");
  await names(page).toEqual(["Old", markup]);
  await page.getByRole("listbox").focus();
  await press(page, "End", "F2");
  await page.getByLabel("Name", { exact: true }).fill("Old");
  await press(page, "Enter");
  await expect(page.getByRole("alert")).toContainText("That name is taken");
  await page.getByLabel("Name", { exact: true }).fill("notes");
  await press(page, "Enter");
  await names(page).toEqual(["Old", "notes"]);
  await expect(page.getByRole("listbox")).toBeFocused();
  await press(page, "Delete");
  await button(page, "Move to trash").press("Enter");
  await names(page).toEqual(["Old"]);
  expect(account.trashed()).toMatchObject([{ path: "tv/Show/notes" }]);

  await page.getByRole("listbox").press("Backspace");
  await names(page).toEqual(["Show"]);
  await page.getByRole("searchbox").fill("e10");
  await press(page, "Enter");
  await expect(option(page, "e10.mkv")).toContainText("tv/Show/Old");
});

test("a new folder takes drops and can be kept in sync, with a program only from the dialog", async ({
  putaway,
  emulator: { account },
}) => {
  const page = await putaway.launch();
  await goTo(page, "Files");
  await button(page, "New folder").click();
  await page.getByLabel("Name", { exact: true }).fill("Inbox");
  await press(page, "Enter");
  await drop(page, { files: [putaway.write("a.txt")], at: await option(page, "Inbox").boundingBox() });
  await expect.poll(() => account.files().map(({ path }) => path)).toEqual(["Inbox/a.txt"]);

  const local = dirname(putaway.write("Inbox/mine"));
  const choice = { local, remote: "Inbox", mode: "download", onComplete: process.execPath };
  expect(await putaway.call("folders.add", choice)).toMatchObject({ problem: { code: "untrusted" } });
  await putaway.call("settings.update", {
    folders: [{ ...choice, id: "0123456789ab", accountId: account.userId }],
  });
  expect((await putaway.call("status")).value.folders).toEqual([]);

  await option(page, "Inbox").click();
  await fromMenu(page, "Keep this folder in sync…");
  for (const [label, path] of [
    ["Choose a folder on this computer", local],
    ["Choose: Staging folder", putaway.path("Staging")],
    ["Choose: Program to run", process.execPath],
  ]) {
    await putaway.pick(path);
    await button(page, label).click();
    await expect(page.getByRole("dialog")).toContainText(basename(path));
  }
  await button(page, "Preview").click();
  await button(page, "Start syncing").click();
  await expect.poll(() => existsSync(join(local, "a.txt"))).toBe(true);
  expect(JSON.parse(readFileSync(join(putaway.home, "settings.json"), "utf8")).folders).toMatchObject([
    choice,
  ]);
});
