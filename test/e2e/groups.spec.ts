import { expect, type Putaway, test } from "../support/app.ts";
import { button, headline, large, row, rows, upload } from "../support/sheet.ts";
import { audit } from "./audit.ts";
import { launchPaired } from "./launch-paired.ts";

const names = (page) => rows(page).evaluateAll((items) => items.map((item) => item.ariaLabel));
const send = (putaway: Putaway, ...paths: string[]) => putaway.call("queue.add", { paths });

test("a sent folder is one row, which shows a file in trouble, opens, and is stopped alone", async ({
  putaway,
  emulator,
}) => {
  const page = await putaway.launch({ settings: { concurrency: 1 } });
  for (const name of ["a.txt", "b.txt"]) putaway.write(`Holiday/${name}`);
  await send(putaway, putaway.write("earlier.txt"));
  await expect(row(page, "earlier.txt")).toContainText("Uploaded");
  putaway.write("Holiday/film.mkv", large());
  const cuts = emulator.inject({
    method: "PATCH",
    skip: 2,
    times: Infinity,
    action: { type: "cut-before" },
  });
  await upload(putaway, putaway.path("Holiday"));

  const folder = row(page, "Holiday");
  await expect(folder).toContainText("2 of 3 files");
  await expect(folder).toContainText(/film\.mkv: Reconnecting in \d s, attempt \d of 7/);
  await expect(folder.getByRole("progressbar")).toBeVisible();
  expect(await names(page)).toEqual(["Holiday", "earlier.txt"]);
  await button(folder, "Show files").click();
  await expect(row(page, "film.mkv")).toContainText(/Reconnecting/);
  const order = ["Holiday", "a.txt", "b.txt", "film.mkv", "earlier.txt"];
  const places = () =>
    rows(page).evaluateAll((items) => items.map((item) => [item.ariaLabel, item.getBoundingClientRect().y]));
  const before = await places();
  expect(await names(page)).toEqual(order);
  await audit(putaway, "open folder");

  await button(folder, "Pause").click();
  await expect(row(page, "film.mkv")).toContainText("Paused");
  expect(await places()).toEqual(before);
  await button(folder, "Cancel").click();
  await expect(folder).toContainText("2 of 3 files · 1 cancelled");
  cuts.remove();
  await button(folder, "Retry now").click();
  await expect(folder).toContainText("Uploaded · 2.0 MiB");
  expect(await places()).toEqual(before);
  for (const each of [folder, row(page, "film.mkv")])
    await expect(each.locator("time")).toHaveText(/\d:\d\d/);
  expect(emulator.account.files()).toHaveLength(4);
});

test("a pair's burst is one row with its time left, and the pair shows the same progress", async ({
  putaway,
  emulator,
}) => {
  const { page, pair } = await launchPaired(putaway, "backup", ["a.txt"]);
  await putaway.call("settings.update", { uploadLimit: "200K" });
  for (const name of ["one.mkv", "two.mkv"]) putaway.write(`Notes/${name}`, large());
  await expect(pair.getByRole("progressbar")).toBeVisible();
  await expect(pair).toContainText(/1 of 3 items.* of 4\.0 MiB · \d+ s left/);
  await page.getByRole("link", { name: "Transfers" }).click();
  await expect(rows(page)).toHaveText([/Notes1 of 3 items.* of 4\.0 MiB · \d+ s left/]);
  await putaway.call("settings.update", { uploadLimit: 0 });
  await expect(rows(page)).toHaveText([/Notes3 itemsSynced/]);
  expect(emulator.account.files()).toHaveLength(3);
});

test("rows are selected by mouse and keyboard, and worked from a menu or a bar", async ({ putaway }) => {
  const page = await putaway.launch();
  const { keyboard } = page;
  await putaway.call("queue.pause");
  putaway.write("album/inside.txt");
  for (const path of [..."abc"].map((name) => putaway.write(name))) await send(putaway, path);
  await send(putaway, putaway.path("album"));
  await expect.poll(() => names(page)).toEqual(["album", "c", "b", "a"]);
  const selected = () =>
    page.locator("li:has(:checked)").evaluateAll((items) => items.map((item) => item.ariaLabel));
  const bar = page.getByRole("region", { name: "Selection" });

  await row(page, "album").getByText("album", { exact: true }).click();
  await row(page, "b").click({ modifiers: ["Shift"] });
  await row(page, "c").click({ modifiers: ["ControlOrMeta"] });
  expect(await selected()).toEqual(["album", "b"]);
  await audit(putaway, "selected rows");
  await row(page, "b").click({ button: "right" });
  await expect(page.getByRole("menuitem")).toHaveText(["Pause", "Cancel"]);
  await audit(putaway, "row menu");
  await page.getByRole("menuitem", { name: "Cancel" }).click();
  await expect(headline(page)).toHaveText("Paused, 2 files left");
  for (const name of ["album", "b"]) await expect(row(page, name)).toContainText("Cancelled");

  await expect(row(page, "b")).toBeFocused();
  await keyboard.press("Escape");
  await expect(bar).toBeHidden();
  for (const key of ["Home", "ArrowRight"]) await keyboard.press(key);
  await expect(row(page, "inside.txt")).toBeVisible();
  for (const key of ["ArrowDown", "ArrowLeft"]) await keyboard.press(key);
  await expect(row(page, "inside.txt")).toBeHidden();
  await expect(row(page, "album")).toBeFocused();
  for (const key of ["Space", "Shift+ArrowDown", "Shift+F10"]) await keyboard.press(key);
  expect(await selected()).toEqual(["album", "c"]);
  await expect(page.getByRole("menuitem", { name: "Retry now" })).toBeFocused();
  await keyboard.press("Enter");
  await expect(headline(page)).toHaveText("Paused, 3 files left");
  await expect(row(page, "c")).toBeFocused();
  await keyboard.press("ControlOrMeta+a");
  await expect(bar).toContainText("4 selected");
  await button(bar, "Cancel").press("Enter");
  await expect(page.getByText("4 cancelled")).toBeVisible();
});

test("new rows wait while the list is scrolled, and a long name keeps its end", async ({ putaway }) => {
  const page = await putaway.launch();
  await page.setViewportSize({ width: 380, height: 640 });
  await putaway.call("queue.pause");
  for (let index = 0; index < 8; index++) await send(putaway, putaway.write(`${index}.txt`));
  await expect(row(page, "7.txt")).toBeVisible();
  const list = page.getByRole("region", { name: "Transfers" });
  await list.press("End");
  await expect(row(page, "0.txt")).toBeFocused();
  const before = await row(page, "0.txt").boundingBox();

  const name = "The Coast Road, with a very long title, 2160p, S01E01.mkv";
  await send(putaway, putaway.write(name));
  await expect(button(page, "New transfers")).toBeVisible();
  expect(await row(page, "0.txt").boundingBox()).toEqual(before);
  await button(page, "New transfers").click();
  const end = row(page, name).getByText(/S01E01\.mkv$/);
  await expect(end).toBeInViewport({ ratio: 1 });
  const [words, buttons] = [
    await end.boundingBox(),
    await button(row(page, name), "Send first").boundingBox(),
  ];
  expect(words.x + words.width).toBeLessThanOrEqual(buttons.x);

  await page.keyboard.press("ControlOrMeta+f");
  await page.keyboard.type("3.t");
  await expect.poll(() => names(page)).toEqual(["3.txt"]);
});
