import { test } from "../test/support/app.ts";
import { button, editLedger, rows, upload } from "../test/support/sheet.ts";
import { timeFrames } from "./frames.ts";

const jobs = 100_000;

const copyFirstJob = `
  WITH RECURSIVE n(i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < ${jobs})
  INSERT INTO jobs (batch_id, priority, task, local_path, remote_folder, name, target, size, transfer, state, tally, revision, group_id)
  SELECT batch_id, priority, task, local_path || i, remote_folder, i || name, target || i, size, transfer, state, tally, revision, group_id
  FROM n, jobs WHERE id = 1;
  INSERT INTO batch_jobs SELECT id, 0 FROM jobs WHERE id > 1;`;

for (const [layout, sent] of [
  ["a row each", "album/photo.jpg"],
  ["one folder", "album"],
])
  test(`the sheet with 100,000 jobs, as ${layout}`, async ({ putaway }) => {
    await button(await putaway.launch(), "Pause all").click();
    putaway.write("album/photo.jpg");
    await upload(putaway, putaway.path(sent));
    await rows(putaway.page).waitFor();
    await putaway.quit();
    editLedger(putaway, copyFirstJob);

    let page = await putaway.launch();
    await page.getByText("100,000 files left").waitFor();
    const openings = [];
    for (let run = 0; run < 5; run++) {
      const closing = page.waitForEvent("close");
      await putaway.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].close());
      await closing;
      const opening = putaway.app.waitForEvent("window");
      const askedAt = await putaway.app.evaluate(({ app }) => {
        const now = Date.now();
        app.emit("activate");
        return now;
      });
      page = await opening;
      const shownAt = await page.waitForFunction(
        () => document.querySelector("[aria-posinset]") && Date.now(),
      );
      openings.push((await shownAt.jsonValue()) - askedAt);
    }
    console.log(`Opening the window to first rows: ${openings.join(", ")} ms`);

    if (sent === "album") {
      const before = Date.now();
      await button(page, "Show files").click();
      await rows(page).nth(1).waitFor();
      console.log(`Opening the folder: ${Date.now() - before} ms`);
    }

    const list = page.getByRole("region", { name: "Transfers" });
    for (const pixels of [0, 20, 100, 15_000]) {
      console.log(`Frames at ${pixels} px a frame: ${await list.evaluate(timeFrames, pixels)}`);
    }
  });
