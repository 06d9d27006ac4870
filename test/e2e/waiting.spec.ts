import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { expect, needs, type Putaway, test } from "../support/app.ts";
import { button } from "../support/sheet.ts";
import { audit } from "./audit.ts";
import { launchPaired } from "./launch-paired.ts";

/** Pairs Notes with a drive mounted at usb, and takes the drive away once its file is on put.io. */
async function launchAndUnmount(putaway: Putaway, mode: string) {
  needs("mount");
  const mountPoint = putaway.path("Notes/usb");
  mkdirSync(mountPoint, { recursive: true });
  execFileSync("mount", ["-t", "tmpfs", "tmpfs", mountPoint]);
  const paired = await launchPaired(putaway, mode, ["a.txt", "usb/b.txt"]).finally(() =>
    spawnSync("umount", ["--lazy", mountPoint]),
  );
  await button(paired.pair, "Sync now").click();
  await expect(paired.pair).toContainText("Waiting for the drive that was mounted at usb.");
  await expect(button(paired.pair, "Check again")).toBeVisible();
  return paired;
}

test("a mirror waits for a missing drive, and deletes its files only when told", async ({
  putaway,
  emulator: { account },
}) => {
  const { page, pair } = await launchAndUnmount(putaway, "mirror");
  await expect(page.getByRole("list", { name: "Held files" })).toHaveText("usb/b.txt");
  await audit(putaway, "missing drive");
  await button(pair, "Confirm…").click();
  expect(account.trashed()).toEqual([]);
  await button(page, "Delete").click();
  await expect.poll(() => account.trashed().map(({ path }) => path)).toEqual(["Notes/usb/b.txt"]);
});

test("a backup goes on without a missing drive, and lists what waits for space", async ({
  putaway,
  emulator: { account },
}) => {
  const { page, pair } = await launchAndUnmount(putaway, "backup");
  await expect(button(pair, "Restore")).toBeHidden();
  await audit(putaway, "missing drive with no deletes");
  await button(pair, "Confirm…").click();
  await expect(page.getByRole("alertdialog")).toContainText("nothing is deleted");
  await audit(putaway, "going on without a drive");
  await button(page, "Go on").click();
  await expect(pair).toContainText("Up to date");
  expect(account.files()).toHaveLength(2);

  account.quotaBytes = account.usedBytes;
  putaway.write("Notes/large.bin");
  await expect(button(pair, "1 waiting")).toBeVisible();
  await audit(putaway, "folder that waits");
  await button(pair, "1 waiting").click();
  await expect(page.getByRole("list", { name: "Waiting items" })).toContainText(/large\.bin.*(space|full)/);
  await audit(putaway, "waiting items");
});
