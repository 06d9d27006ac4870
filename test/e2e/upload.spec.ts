import { expect, test } from "../support/app.ts";
import { afterAttempts, button, drop, editLedger, headline, large, row, upload } from "../support/sheet.ts";

test("a picked file reaches put.io, and its row leads to both copies", async ({ putaway, emulator }) => {
  const page = await putaway.launch();
  const path = putaway.write("hello.txt", "hello");
  await upload(putaway, path);

  await expect(row(page, "hello.txt")).toContainText("Uploaded");
  await expect(headline(page)).toHaveText("Up to date");
  expect(emulator.account.read("Putaway/hello.txt").toString()).toBe("hello");

  const address = `https://app.put.io/files/${emulator.account.find("Putaway/hello.txt")?.id}`;
  await button(page, "Open on put.io").click();
  await button(page, "Show in folder").click();
  await expect.poll(() => putaway.opened()).toEqual([address, path]);
});

test("dropped files, folders and links are sent, and anything else is reported", async ({
  putaway,
  emulator,
}) => {
  const page = await putaway.launch();
  await expect(headline(page)).toHaveText("Up to date");
  putaway.write("album/one.jpg");
  await drop(page, { files: [putaway.path("album"), putaway.write("two.txt")] });
  await drop(page, { text: "magnet:?xt=urn:btih:abc&dn=Sintel" });

  await button(row(page, "album"), "Show files").click();
  await expect(row(page, "one.jpg")).toContainText("Putaway/album");
  for (const name of ["one.jpg", "two.txt"]) await expect(row(page, name)).toContainText("Uploaded");
  await expect(row(page, "Sintel")).toContainText(/(Queued|Fetching) on put.io/);
  await expect(headline(page)).toHaveText("put.io is fetching 1 link");
  expect(
    emulator.account
      .files()
      .map(({ path }) => path)
      .sort(),
  ).toEqual(["Putaway/album/one.jpg", "Putaway/two.txt"]);
  expect(emulator.requests.find(({ path }) => path === "/v2/transfers/add")?.form.url).toContain("dn=Sintel");

  await drop(page, { text: "just words" });
  await expect(page.getByRole("alert")).toHaveText("There is nothing to send in that.");
  await page.evaluate(() => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File(["x"], "attachment.pdf"));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  });
  await expect(page.getByRole("alert")).toContainText('"attachment.pdf" is not on this computer\'s disk');
});

test("a cut connection counts down, reconnects and finishes", async ({ putaway, emulator }) => {
  const page = await putaway.launch();
  const content = large();
  // Each figure shows for a second, so the page keeps them all rather than the test trying to catch them.
  const shown = await page.evaluateHandle(() => {
    const texts: string[] = [];
    new MutationObserver(() => texts.push(document.body.textContent)).observe(document.body, {
      subtree: true,
      childList: true,
      characterData: true,
    });
    return texts;
  });
  emulator.inject({ method: "PATCH", times: 3, action: { type: "cut-before" } });
  await upload(putaway, putaway.write("film.mkv", content));

  await expect(row(page, "film.mkv")).toContainText("Uploaded", { timeout: 40_000 });
  const history = (await shown.jsonValue()).join();
  expect(history).toContain("The connection dropped.");
  const countdown = [...history.matchAll(/Reconnecting in (\d) s, attempt 3 of 7/g)].map(([, left]) =>
    Number(left),
  );
  expect(countdown).toEqual(countdown.toSorted((a, b) => b - a));
  expect(countdown.at(-1)).toBeLessThan(countdown[0]);
  expect(emulator.account.read("Putaway/film.mkv").equals(content)).toBe(true);
});

test("offline and rate-limited each say so, and the upload goes on after", async ({ putaway, emulator }) => {
  const page = await putaway.launch();
  await expect(page.getByRole("banner")).toContainText("demo");
  emulator.setOffline(true);
  await upload(putaway, putaway.write("a.txt"));
  await expect(headline(page)).toHaveText("Offline");
  await expect(row(page, "a.txt")).toContainText("Offline, waiting for a connection");
  await expect(page.getByText(/Trying again in \d s/)).toBeVisible();
  await button(page, "Retry now").first().click();

  const headers = { "retry-after": "4", "x-ratelimit-action": "captcha-needed", "x-ratelimit-id": "c1" };
  const limit = emulator.inject({
    path: "/v2/files",
    times: Infinity,
    action: { type: "status", status: 429, headers },
  });
  emulator.setOffline(false);
  await expect(row(page, "a.txt")).toContainText("rate limit");
  await button(page, "Solve captcha").click();
  await expect.poll(() => putaway.opened()).toEqual(["https://app.put.io/captcha/c1"]);
  limit.remove();
  await expect(row(page, "a.txt")).toContainText("Uploaded");
  expect(emulator.account.files()).toHaveLength(1);
});

test("exhausted retries need attention until they are retried", async ({ putaway, emulator }) => {
  const cuts = emulator.inject({ method: "PATCH", times: Infinity, action: { type: "cut-before" } });
  await putaway.launch();
  await upload(putaway, putaway.write("film.mkv", large()));
  await expect(row(putaway.page, "film.mkv")).toContainText("Reconnecting");
  await putaway.quit();
  editLedger(putaway, afterAttempts(7, "film.mkv"));

  const page = await putaway.launch();
  await expect(row(page, "film.mkv")).toContainText("Gave up after 7 attempts");
  await expect(row(page, "film.mkv")).toContainText("Check your connection, then retry.");
  await expect(headline(page)).toHaveText("1 file needs attention");
  expect(emulator.account.files()).toEqual([]);

  cuts.remove();
  await button(page, "Retry now").click();
  await expect(headline(page)).toHaveText("Up to date");
  expect(emulator.account.files()).toHaveLength(1);
});

test("one file is paused and resumed, another cancelled", async ({ putaway, emulator }) => {
  const page = await putaway.launch();
  const stall = emulator.inject({ method: "PATCH", times: Infinity, action: { type: "stall" } });
  await upload(putaway, putaway.write("keep.bin", large()), putaway.write("drop.bin", large()));
  await expect.poll(() => stall.hits).toBe(2);

  await button(row(page, "keep.bin"), "Pause").click();
  await expect(row(page, "keep.bin")).toContainText("Paused");
  await expect(page.getByRole("listitem").first()).toContainText("drop.bin");
  await button(row(page, "drop.bin"), "Cancel").click();
  await expect(row(page, "drop.bin")).toContainText("Cancelled");
  await expect(headline(page)).toHaveText("1 file paused");
  await expect(page.getByRole("listitem")).toContainText(["drop.bin", "keep.bin"]);

  stall.remove();
  await button(row(page, "keep.bin"), "Resume").click();
  await expect(row(page, "keep.bin")).toContainText("Uploaded");
  expect(emulator.account.files().map(({ path }) => path)).toEqual(["Putaway/keep.bin"]);
});
