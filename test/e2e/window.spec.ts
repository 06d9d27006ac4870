import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, type Putaway, test } from "../support/app.ts";
import { button } from "../support/sheet.ts";
import { watchSystem } from "./watch-system.ts";

const bounds = ({ app }: Putaway) =>
  app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].getBounds());

async function closeAndReopen(putaway: Putaway) {
  const closed = putaway.page.waitForEvent("close");
  await putaway.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].close());
  await closed;
  const opening = putaway.app.waitForEvent("window");
  await putaway.app.evaluate(({ app }) => app.emit("activate"));
  putaway.page = await opening;
  await expect(button(putaway.page, "Upload files")).toBeVisible();
}

test("the window keeps its place, comes back from a lost screen, and only its first close is explained", async ({
  putaway,
}) => {
  writeFileSync(join(putaway.home, "window.json"), '{"bounds":');
  await button(await putaway.launch({ firstRun: true }), "Skip").click();
  await expect(button(putaway.page, "Upload files")).toBeVisible();
  expect(await bounds(putaway)).toMatchObject({ width: 880, height: 640 });
  const place = { x: 60, y: 80, width: 700, height: 500 };
  await putaway.app.evaluate(
    ({ BrowserWindow }, to) => BrowserWindow.getAllWindows()[0].setBounds(to),
    place,
  );
  await expect.poll(() => bounds(putaway)).toEqual(place);
  await putaway.quit();

  // Quitting was not the first close.
  await expect(button(await putaway.launch({ firstRun: true }), "Upload files")).toBeVisible();
  expect(await bounds(putaway)).toEqual(place);
  const system = await watchSystem(putaway);
  await closeAndReopen(putaway);
  await closeAndReopen(putaway);
  await system.shows({ notices: [expect.stringMatching(/^Putaway is still running: .* Quit/)] });
  await putaway.quit();

  const lost = { bounds: { ...place, x: 30_000 }, isMaximized: false };
  writeFileSync(join(putaway.home, "window.json"), JSON.stringify(lost));
  await expect(button(await putaway.launch({ firstRun: true }), "Upload files")).toBeVisible();
  const screen = await putaway.app.evaluate(({ screen }) => screen.getPrimaryDisplay().workArea);
  expect(await bounds(putaway)).toMatchObject({
    x: screen.x + Math.floor((screen.width - 700) / 2),
    width: 700,
  });
  await putaway.app.evaluate(({ BrowserWindow, screen }) => {
    BrowserWindow.getAllWindows()[0].setPosition(20_000, 80);
    screen.emit("display-removed");
  });
  await expect.poll(async () => (await bounds(putaway)).x).toBeLessThan(screen.x + screen.width);
  const afterRestart = await watchSystem(putaway);
  await closeAndReopen(putaway);
  await afterRestart.shows({ notices: [] });
});
