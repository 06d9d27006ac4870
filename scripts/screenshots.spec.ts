import { rmSync } from "node:fs";
import { stockAccount } from "../src/main/cli/sample-files.ts";
import { expect, test } from "../test/support/app.ts";
import { magnetOf } from "../test/support/links.ts";
import { button, goTo, inBothThemes, row, upload } from "../test/support/sheet.ts";

const MiB = 2 ** 20;

test("screenshots", async ({ putaway, emulator }) => {
  test.setTimeout(240_000);
  const page = await putaway.launch({
    signedIn: false,
    settings: { concurrency: 2 },
    args: ["--force-device-scale-factor=1.25"],
  });
  const shoot = async (name: string, themes = ["light", "dark"]) => {
    await page.mouse.move(0, 0);
    await inBothThemes(putaway, async (theme) => {
      if (themes.includes(theme)) await page.screenshot({ path: `docs/images/${name}-${theme}.png` });
    });
  };
  const file = (name: string, size: number) => putaway.write(name, Buffer.alloc(size * MiB, name));

  await page.getByLabel("OAuth token").waitFor();
  await shoot("sign-in");
  await page.getByLabel("OAuth token").fill(emulator.token);
  await button(page, "Sign in").click();
  await button(page, "Dismiss").click();

  for (let number = 1; number <= 48; number++)
    putaway.write(`Scans/Page ${number}.png`, Buffer.alloc(90_000));
  await upload(putaway, putaway.path("Scans"));
  await row(page, "Scans").getByText("Uploaded").waitFor();
  await upload(putaway, file("Harbour at dusk.jpg", 6));
  await row(page, "Harbour at dusk.jpg").getByText("Uploaded").waitFor();

  emulator.network = { ...emulator.network, streamBytesPerSecond: 4 * MiB };
  const cuts = emulator.inject({ method: "PATCH", times: Infinity, action: { type: "cut-before" } });
  await upload(putaway, file("Field recording 04.flac", 38));
  await row(page, "Field recording 04.flac").getByText("attempt 5 of 7").waitFor();
  cuts.remove();
  for (let day = 1; day <= 12; day++) file(`Coast road/Day ${day}.mkv`, 12);
  await upload(putaway, putaway.path("Coast road"));
  await row(page, "Coast road")
    .getByText(/[2-9] of 12 files/)
    .waitFor();
  await shoot("sheet");

  await goTo(page, "Settings");
  await shoot("settings");

  await putaway.call("queue.cancel");
  await putaway.call("settings.update", { concurrency: 16, downloadLinksTo: putaway.path("../Films") });
  // A cancelled upload is cleared only once put.io has dropped it, and a locked one is tried again in a minute.
  await expect
    .poll(
      async () => {
        await putaway.call("queue.clearFinished");
        return (await putaway.call("jobs.export", { filter: "all", search: "" })).value.jobs;
      },
      { timeout: 90_000 },
    )
    .toEqual([]);

  await goTo(page, "Transfers");
  const { fetcher, transfers } = emulator.account;
  const links = { "Tides of the Tagus": 24, "Lighthouse keepers": 12, "Harbour cranes, 1962": 1 };
  for (const [name, size] of Object.entries({ ...links, "Debian 13 netinst": 30 }))
    fetcher.offer(magnetOf(name), { name, content: { [`${name}.mkv`]: Buffer.alloc(size * MiB) } });
  for (const name of Object.keys(links)) {
    await putaway.call("queue.send", { paths: [], links: [magnetOf(name)] });
    await row(page, name).getByText("Queued on put.io").waitFor();
  }
  fetcher.progress(transfers[0], 0.6);
  fetcher.complete(transfers[1]);
  fetcher.fail(transfers[2], "The tracker does not know this torrent.");
  fetcher.progress(fetcher.start(magnetOf("Debian 13 netinst"), 0), 0.3);
  await row(page, "Lighthouse keepers").getByText("Downloaded").waitFor();
  await page.reload();
  await row(page, "Debian 13 netinst").waitFor();
  await shoot("links");
  await putaway.call("queue.cancel");

  stockAccount(emulator.account);
  await goTo(page, "Files");
  for (const name of ["Series", "Coast Road", "Season 1"])
    await page.getByRole("option").getByText(name, { exact: true }).dblclick();
  await page.getByText("S01E03").click();
  await page.getByText("S01E05").click({ modifiers: ["Shift"] });
  await shoot("files");
  // These lie straight in the throwaway home, which the window writes as ~.
  for (let day = 1; day <= 12; day++) putaway.write(`../Notes/Journal/Day ${day}.md`);
  for (const name of ["Harbour", "Lighthouse", "Dunes"]) file(`../Photos/${name}.jpg`, 1);
  await goTo(page, "Folders");
  for (const [name, remote, mode] of [
    ["Photos", "Backups/Photos", "backup"],
    ["Notes", "Notes", "two-way"],
  ] as const) {
    await putaway.call("folders.add", { local: putaway.path(`../${name}`), remote, mode });
    await row(page, name).getByText("Up to date").waitFor();
  }
  rmSync(putaway.path("../Notes/Journal"), { recursive: true });
  await row(page, "Notes").getByText("Waiting for your decision").waitFor();
  await shoot("folders");

  await button(page, "Restore").click();
  await row(page, "Notes").getByText("Up to date").waitFor();
  const day = (number: number) => `Journal/Day ${number}.md`;
  for (const number of [2, 7]) rmSync(putaway.path(`../Notes/${day(number)}`));
  await button(row(page, "Notes"), "History").click();
  await row(page, day(7)).waitFor();
  for (const number of [3, 4, 11]) emulator.account.write(`Notes/${day(number)}`, "Edited elsewhere");
  for (const number of [3, 4, 11]) await row(page, day(number)).waitFor();
  await button(page, "Undo everything since…").click();
  await button(page, "Preview").click();
  await button(page, "Put back 5 files").waitFor();
  await shoot("undo", ["light"]);
  await page.keyboard.press("Escape");
  await button(row(page, day(7)), "Undo").click();
  await row(page, day(7)).getByText("Back in place").waitFor();
  await shoot("history");
});
