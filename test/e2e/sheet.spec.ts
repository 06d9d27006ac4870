import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "../support/app.ts";
import { button, choose, fromMenu, headline, row, rows, upload } from "../support/sheet.ts";

test("filters, search, export, reload, retry all and clear finished", async ({ putaway, emulator }) => {
  const page = await putaway.launch();
  const markup = "<img src=x onerror=alert(1)>  two spaces.txt";
  await upload(putaway, putaway.write(markup), putaway.write("plain.txt"));
  await expect(page.getByRole("radio", { name: "Finished 2" })).toBeAttached();
  expect((await rows(page).getByTitle(markup).locator("span").allInnerTexts()).join("")).toBe(markup);
  await expect(page.locator("img")).toHaveCount(0);

  const refusal = emulator.inject({
    method: "POST",
    path: /upload|^\/files/,
    times: Infinity,
    action: { type: "status", status: 403 },
  });
  await upload(putaway, putaway.write("refused.txt"));
  await expect(headline(page)).toHaveText("1 file needs attention");
  await page.reload();
  await expect(headline(page)).toHaveText("1 file needs attention");
  await expect(rows(page)).toHaveCount(3);

  await choose(page, "radio", "Needs attention");
  await expect(rows(page)).toHaveText([/refused\.txt.*Failed.*put\.io does not allow that here/]);
  await choose(page, "radio", "All");
  await page.getByRole("searchbox").fill("PLAIN");
  await expect(rows(page)).toHaveText([/plain\.txt/]);
  await putaway.pick(putaway.path("out.csv"));
  await fromMenu(page, "Export as CSV");
  await expect(page.getByRole("status")).toHaveText("Exported 1 row.");
  expect(readFileSync(putaway.path("out.csv"), "utf8")).toContain("plain.txt");
  await page.getByRole("searchbox").fill("no such name");
  await expect(page.getByText("No matches")).toBeVisible();
  await page.keyboard.press("Escape");

  await fromMenu(page, "Clear finished");
  await expect(rows(page)).toHaveText([/refused\.txt/]);
  refusal.remove();
  await fromMenu(page, "Retry all");
  await expect(headline(page)).toHaveText("Up to date");
  expect(emulator.account.files()).toHaveLength(3);
});

test("in a narrow window, stacked banners fold to their headlines", async ({ putaway, emulator }) => {
  writeFileSync(join(putaway.home, "ledger.sqlite"), "not a database".repeat(1000));
  const page = await putaway.launch();
  await page.setViewportSize({ width: 380, height: 420 });
  const advice = page.getByText("Paired folders are compared afresh");
  await expect(advice).toBeVisible();
  await expect(page.getByRole("banner")).toContainText("demo");

  emulator.setOffline(true);
  await putaway.call("queue.add", { paths: [putaway.write("a.txt")] });
  await expect(advice).toBeHidden();
  await expect(page.getByText("The ledger was damaged")).toBeVisible();
  await expect(headline(page)).toBeInViewport();
  await button(page, "Show details").press("Enter");
  await expect(advice).toBeVisible();
});

test("a long queue is paged, and worked by keyboard", async ({ putaway, emulator }) => {
  const page = await putaway.launch();
  const { keyboard } = page;
  const position = (place: number) => page.locator(`[aria-posinset="${place}"]`);
  for (let index = 0; index < 400; index++) putaway.write(`many/${index}.txt`);
  await putaway.pick(putaway.path("many"));
  await button(page, "Pause all").press("Enter");
  await expect(headline(page)).toHaveText("Paused");
  await keyboard.press("Shift+Tab");
  await keyboard.press("Shift+Tab");
  await keyboard.press("Enter");
  await expect(headline(page)).toHaveText("Paused, 400 files left");
  await expect(rows(page)).toHaveCount(1);
  await page.getByRole("searchbox").press("Tab");
  await keyboard.press("Home");
  await keyboard.press("Enter");
  await expect(position(1)).toHaveAttribute("aria-setsize", "401");
  expect(await rows(page).count()).toBeLessThan(30);

  await keyboard.press("Shift+End");
  await expect(position(401)).toBeFocused();
  await expect(page.getByText("401 selected")).toBeVisible();
  await keyboard.press("Escape");
  const last = row(page, String(await position(401).getAttribute("aria-label")));
  await keyboard.press("Tab");
  await expect(button(last, "Send first")).toBeFocused();
  for (const key of ["Enter", "Tab", "Enter"]) await keyboard.press(key);
  await expect(button(last, "Resume")).toBeFocused();
  await keyboard.press("Enter");
  await expect(button(last, "Pause")).toBeFocused();
  await expect(last).toHaveAttribute("aria-posinset", "401");
  // The button goes, and its row takes the focus.
  for (const key of ["Tab", "Enter"]) await keyboard.press(key);
  await expect(last).toContainText("Cancelled");
  await expect(last).toBeFocused();

  await button(page, "More actions").press("ArrowUp");
  await expect(page.getByRole("menuitem", { name: "Cancel all" })).toBeFocused();
  await keyboard.press("Enter");
  await expect(button(page, "Go back")).toBeFocused();
  await expect(
    page.getByRole("heading", { name: "Paused, 399 files left", includeHidden: true }),
  ).toBeAttached();
  await keyboard.press("Tab");
  await keyboard.press("Enter");
  await expect(page.getByText("400 cancelled")).toBeVisible();
  expect(emulator.account.files()).toEqual([]);
});
