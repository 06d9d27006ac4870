import { spawnSync } from "node:child_process";
import { expect, type Putaway, test } from "../support/app.ts";
import { button, drop, goTo, headline, large, row, rows, upload } from "../support/sheet.ts";
import { audit } from "./audit.ts";

/** Keeps each notification, so that a test can read it and click it. */
async function keepNotifications({ app }: Putaway) {
  await app.evaluate(({ Notification }) => {
    globalThis.kept = [];
    Notification.prototype.show = function () {
      globalThis.kept.push(this);
    };
  });
  return {
    texts: () => app.evaluate(() => globalThis.kept.map(({ title, body }) => `${title}: ${body}`)),
    click: (index: number) => app.evaluate((_, at) => globalThis.kept[at].emit("click"), index),
  };
}

test("a full account is one banner and one notification, and the files go on once there is room", async ({
  putaway,
  emulator: { account },
}) => {
  account.quotaBytes = 10 * 1024;
  const old = account.write("old", Buffer.alloc(10 * 1024));
  const page = await putaway.launch();
  const notifications = await keepNotifications(putaway);
  await putaway.call("files.trash", { ids: [old.id] });
  for (let index = 0; index < 30; index++) putaway.write(`Photos/${index}.jpg`, Buffer.alloc(1024, index));
  await upload(putaway, putaway.path("Photos"));

  const advice =
    "The trash there holds 10.0 KiB. 30 files (30.0 KiB) are waiting, and will go on once there is room.";
  await expect(page.getByRole("alert")).toHaveText("put.io needs 30.0 KiB more space.");
  await expect(page.getByText(advice)).toBeVisible();
  await expect(rows(page)).toHaveText([/Photos0 of 30 files · 30 heldHeld until there is space/]);
  const told = `put.io needs 30.0 KiB more space: ${advice}`;
  await expect.poll(notifications.texts).toEqual([told]);
  await audit(putaway, "full account");
  await button(page, "Open trash").click();
  await expect.poll(() => putaway.opened()).toEqual(["https://app.put.io/trash"]);

  account.quotaBytes = 2 ** 20;
  await putaway.call("session.account");
  await expect(headline(page)).toHaveText("Up to date");
  await expect(page.getByRole("alert")).toBeHidden();
  await expect.poll(notifications.texts).toEqual([told, "Sent to put.io: Photos: 30 items sent (30.0 KiB)."]);
});

test("a notification names the file, and a click shows it, also from a closed window", async ({
  putaway,
}) => {
  const page = await putaway.launch();
  const notifications = await keepNotifications(putaway);
  await putaway.call("queue.add", { paths: [putaway.write("hello.txt", "hello")] });
  await expect.poll(notifications.texts).toEqual(["hello.txt is on put.io: 5 B, in Putaway."]);
  const names = Array.from({ length: 30 }, (_, index) => putaway.write(`${index}.txt`));
  await putaway.call("queue.add", { paths: [...names, putaway.path("gone.txt")] });
  await expect
    .poll(async () => (await notifications.texts())[1])
    .toMatch(/^1 item did not reach put.io: gone.txt. 30 items sent/);

  await goTo(page, "Settings");
  await notifications.click(0);
  await expect(row(page, "hello.txt")).toBeFocused();
  await page.close();
  const opening = putaway.app.waitForEvent("window");
  await notifications.click(1);
  const failed = row(await opening, "gone.txt");
  await expect(failed).toBeFocused();
  await expect(failed).toBeInViewport();
  await expect(failed.getByRole("checkbox")).toBeChecked();
});

test("a pause keeps what was sent, and status gives a file's progress and no speed", async ({ putaway }) => {
  const page = await putaway.launch({ settings: { uploadLimit: "200K" } });
  await upload(putaway, putaway.write("film.mkv", large()));
  await expect(row(page, "film.mkv")).toContainText(/Uploading · [1-9]\d\d KiB of/);
  await button(page, "Pause all").click();
  await expect(headline(page)).toHaveText("Paused, 1 file left");
  await expect(row(page, "film.mkv")).toContainText("All paused");
  const sent = await page.getByText(/^[1-9][\d.]* [KM]iB of 2\.0 MiB$/).innerText();
  await expect(row(page, "film.mkv")).toContainText(sent);

  const { stdout } = spawnSync(process.execPath, ["bin/putaway.js", "status"], {
    env: putaway.env,
    encoding: "utf8",
  });
  expect(stdout).toMatch(new RegExp(`Putaway/film.mkv \\(\\d+%, ${sent}\\)`));
  expect(stdout).not.toContain("B/s");
});

test("an error covers no row and goes with the next success, and offline is said in plain words", async ({
  putaway,
  emulator,
}) => {
  const page = await putaway.launch();
  await expect(headline(page)).toHaveText("Up to date");
  await drop(page, { text: "just words" });
  const notice = page.getByRole("complementary", { name: "Notice" });
  await expect(notice).toContainText("There is nothing to send in that.");
  const list = await page.getByRole("region", { name: "Transfers" }).boundingBox();
  expect(list.y + list.height).toBeLessThanOrEqual((await notice.boundingBox()).y);

  emulator.setOffline(true);
  await upload(putaway, putaway.write("a.txt"));
  await expect(notice).toBeHidden();
  await expect(page.getByRole("status")).toHaveText("put.io cannot be reached.");
  await expect(page.locator("body")).not.toContainText(/ECONN/);
});
