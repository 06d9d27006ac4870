import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { appCommand } from "../../scripts/lib/electron.mjs";
import { expect, type Putaway, test } from "../support/app.ts";
import { button, dragOver, drop, upload } from "../support/sheet.ts";
import { audit } from "./audit.ts";
import { watchSystem } from "./watch-system.ts";

const expectOnPutio = ({ emulator }: Putaway, paths: string[]) =>
  expect
    .poll(() =>
      emulator.account
        .files()
        .map(({ path }) => path)
        .sort(),
    )
    .toEqual(paths);

test("one upload goes where it is told, from the buttons, a drop and the tray, with recent folders first", async ({
  putaway,
  emulator,
}) => {
  emulator.account.mkdir("R&B");
  const page = await putaway.launch();
  const tray = await watchSystem(putaway);
  const dialog = page.getByRole("dialog", { name: "Send 1 item to" });

  await putaway.pick(putaway.write("picked"));
  await button(page, "Upload to…").press("Enter");
  await page.getByRole("menuitem", { name: "Upload files to…" }).press("Enter");
  await expect(dialog.getByRole("option", { name: "Putaway Default" })).toBeFocused();
  for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
  await page.getByRole("option", { name: "R&B" }).press("Enter");
  await expect(page.getByText("No folders in here")).toBeVisible();
  await button(page, "Send here").press("Enter");
  await expect(dialog).toHaveCount(0);
  await upload(putaway, putaway.write("plain"));
  await expectOnPutio(putaway, ["Putaway/plain", "R&B/picked"]);

  async function dropOn(choice: string, name: string) {
    const files = [putaway.write(name)];
    await dragOver(page, { files });
    await drop(page, {
      files,
      at: await page.locator("[data-drop-choice]", { hasText: choice }).boundingBox(),
    });
  }
  await dropOn("R&B", "dropped");
  await dropOn("Another folder…", "asked");
  await expect(dialog.getByRole("option")).toHaveText(["R&B Recent", "Putaway Default"]);
  await audit(putaway, "where to send");
  await page.keyboard.press("Enter");
  await expect(dialog).toHaveCount(0);

  await putaway.pick(putaway.write("album/song").replace(/.song$/, ""));
  await tray.click("Upload folder to", "R&&B");
  await expectOnPutio(putaway, ["Putaway/plain", "R&B/album/song", "R&B/asked", "R&B/dropped", "R&B/picked"]);
});

test("right-click can ask where, and what waits outlasts a reload and a restart", async ({ putaway }) => {
  const [a, b, c] = ["a", "b", "c"].map((name) => putaway.write(name));
  const [program, ...switches] = appCommand();
  const first = await putaway.launch({ settings: { askWhere: true }, args: ["send", "--", a] });
  const tray = await watchSystem(putaway);
  await expect(first.getByRole("dialog", { name: "Send 1 item to" })).toBeVisible();
  await promisify(execFile)(program, [...switches, "send", "--", b], { env: putaway.env });
  await expect(first.getByRole("dialog", { name: "Send 2 items to" })).toContainText("a, b");
  await tray.shows({
    tooltip: "Putaway: 2 items not sent yet",
    menu: expect.arrayContaining(["Choose a folder for 2 items…"]),
  });
  await first.reload();
  await expect(first.getByRole("dialog", { name: "Send 2 items to" })).toBeVisible();
  await putaway.quit();

  const page = await putaway.launch({ args: ["--hidden"] });
  await expect(page.getByRole("dialog")).toContainText("a, b");
  expect(putaway.emulator.account.files()).toEqual([]);
  await page.getByRole("option", { name: "Putaway Default" }).click();
  await expectOnPutio(putaway, ["Putaway/a", "Putaway/b"]);

  await putaway.call("app.askWhere", { paths: [c], links: [] });
  await page.getByRole("dialog", { name: "Send 1 item to" }).press("Escape");
  await expect(page.getByText("1 item was not sent.")).toBeVisible();
  expect((await putaway.call("app.destinations")).value.waiting).toEqual([]);
  expect((await putaway.call("jobs.export", { filter: "all", search: "" })).value.jobs).toHaveLength(2);
});
