import { expect, test } from "../support/app.ts";
import { hostileNames, magnetOf, show, showFiles } from "../support/links.ts";
import { button, choose, headline, row } from "../support/sheet.ts";
import { filesBelow } from "../support/sync.ts";
import { audit } from "./audit.ts";
import { watchSystem } from "./watch-system.ts";

test("a pasted link is followed across a quit to its files, and one that fails says why", async ({
  putaway,
  emulator,
}) => {
  const { fetcher, transfers } = emulator.account;
  const [markup, broken] = [hostileNames[2], magnetOf("Broken")];
  fetcher.offer(magnetOf("Show"), show);
  fetcher.offer(broken, { name: markup, content: "x" });
  const theirs = fetcher.start(magnetOf("From the website"), 0);
  let page = await putaway.launch();

  await putaway.pick(putaway.path("Films"));
  await choose(page, "switch", "Then download here");
  await expect(page.getByText("Then download to Films")).toBeVisible();
  await putaway.app.evaluate(
    ({ clipboard }, link) => clipboard.writeText(link),
    `${magnetOf("Show")}&tr=udp://t.example/key`,
  );
  await headline(page).click();
  await page.keyboard.press("ControlOrMeta+V");
  await expect(row(page, "Show")).toContainText("Queued on put.io");
  fetcher.progress(transfers[1], 0.4);
  await expect(row(page, "Show")).toContainText(/Fetching on put.io.*4 B of 10 B · 1 B\/s · 6 s left/);

  await page.getByLabel("Link", { exact: true }).fill("not a link");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("alert")).toHaveText("That is not a magnet link or a web address.");
  await page.getByLabel("Link", { exact: true }).fill(broken);
  await page.keyboard.press("Enter");
  await expect(row(page, "Broken")).toContainText(/(Queued|Fetching) on put.io/);
  await putaway.quit();

  fetcher.progress(transfers[2], 0);
  page = await putaway.launch();
  const { shows } = await watchSystem(putaway);
  fetcher.complete(transfers[1]);
  await expect(row(page, "Show")).toContainText("Downloaded · 10 B");
  expect(filesBelow(putaway.path("Films"))).toEqual(showFiles);
  fetcher.fail(transfers[2], "<b>No peers</b>");
  await expect(row(page, markup)).toContainText("put.io says: <b>No peers</b>");
  await shows({
    notices: [
      expect.stringMatching(/^Show has arrived: It is in .*Films/),
      expect.stringMatching(/did not arrive: put.io says/),
    ],
  });
  await audit(putaway, "links");

  await button(row(page, markup), "Retry now").click();
  await expect(row(page, markup)).toContainText(/(Queued|Fetching) on put.io/);
  await button(row(page, markup), "Cancel").click();
  await expect.poll(() => transfers.length).toBe(2);

  const others = page.getByRole("region", { name: "Also on put.io" });
  await button(others.getByRole("listitem").filter({ hasText: theirs.name }), "Cancel").click();
  await button(page, "Cancel the transfer").click();
  await expect.poll(() => transfers.map(({ name }) => name)).toEqual(["Show"]);
  expect(fetcher.everStarted).toHaveLength(3);
});
