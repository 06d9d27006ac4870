import { test } from "../test/support/app.ts";
import { button, goTo } from "../test/support/sheet.ts";
import { timeFrames } from "./frames.ts";

const items = 50_000;

test("the Files screen with 50,000 items", async ({ putaway, emulator: { account } }) => {
  const { id } = account.mkdir("Large");
  for (let n = 0; n < items; n++) account.addRaw(id, `IMG_${(n * 7919) % items}.jpg`, "x".repeat(n % 97));
  const page = await putaway.launch();
  await goTo(page, "Files");
  const list = page.getByRole("listbox");
  async function time(what: string, act: () => Promise<unknown>, shown: string) {
    const began = performance.now();
    await act();
    await page.waitForFunction((text) => document.body.textContent.includes(text), shown);
    console.log(`${what}: ${Math.round(performance.now() - began)} ms`);
  }

  await page.getByText("Large").waitFor();
  await time("Listing and opening", () => page.getByText("Large").dblclick(), "IMG_0.jpg");
  for (const pixels of [0, 20, 100, 5000])
    console.log(`Frames at ${pixels} px a frame: ${await list.evaluate(timeFrames, pixels)}`);
  await time("End", () => list.press("End"), "IMG_49999.jpg");
  await time("Select all", () => list.press("Control+a"), "50,000 of 50,000 selected");
  await time("Sorting again", () => button(page, "Sort by name, now ascending").click(), "IMG_0.jpg");
});
