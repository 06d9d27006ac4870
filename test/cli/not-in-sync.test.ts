import { chmodSync, chownSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { type Cli, test } from "../support/cli.ts";
import { makeDrive, unmount } from "../support/drives.ts";
import { needs } from "../support/tools.ts";

async function expectBothToSay(cli: Cli, code: number, line: RegExp) {
  for (const command of [["status"], ["folder", "show", "d"]]) {
    const result = await cli.run(command);
    expect([result.code, result.stdout]).toEqual([code, expect.stringMatching(line)]);
  }
}

test("a file that put.io has no room for is named afterwards, until it has gone", async ({ cli }) => {
  cli.write({ "d/big.iso": "x".repeat(5000), "d/small": "s" });
  cli.emulator.account.quotaBytes = 1000;
  await cli.pair("d", "backup");
  expect((await cli.run(["sync", "--once"])).code).toBe(1);
  await expectBothToSay(cli, 1, /waiting +big\.iso: .*(space|room)/);
  expect(JSON.parse((await cli.run(["status", "--json"])).stdout)).toMatchObject({
    activity: "attention",
    notInSync: [{ local: join(cli.folder, "d"), path: "big.iso" }],
  });

  cli.emulator.account.quotaBytes = 1_000_000;
  expect((await cli.run(["sync", "--once"])).code).toBe(0);
  await expectBothToSay(cli, 0, /^(?!.*big\.iso)/s);
});

test("so is one that this disk has no room for", async ({ cli }) => {
  makeDrive("tmpfs", { size: 8 * 1024 * 1024 }).mountAt(join(cli.folder, "d"));
  cli.emulator.account.write("d/film.mkv", Buffer.alloc(9 * 1024 * 1024));
  await cli.pair("d", "download");
  expect((await cli.run(["sync", "--once"])).code).toBe(1);
  await expectBothToSay(cli, 1, /film\.mkv: This computer's disk is full/);
  unmount(join(cli.folder, "d"));
});

test("so is one that failed, and one that a stop interrupted", async ({ cli }) => {
  cli.write({ "d/refused": "r" });
  await cli.pair("d", "backup");
  cli.emulator.inject({ method: "POST", path: /^\/files/, action: { type: "status", status: 400 } });
  expect((await cli.run(["sync", "--once"])).code).toBe(1);
  await expectBothToSay(cli, 1, /waiting +refused: put\.io/);

  const uploads = cli.holdUploads();
  const sync = cli.start(["sync"]);
  await uploads.reached();
  await sync.stop("SIGINT");
  await expectBothToSay(cli, 0, /refused/);
});

test("a missing drive is named, with the command that goes on without it", async ({ cli }) => {
  makeDrive("tmpfs").mountAt(join(cli.folder, "d/usb"));
  cli.write({ "d/a": "a", "d/usb/b": "b" });
  await cli.pair("d", "mirror");
  await cli.run(["sync", "--once"]);
  unmount(join(cli.folder, "d/usb"));
  expect((await cli.run(["sync", "--once"])).code).toBe(1);
  await expectBothToSay(cli, 1, /drive that was mounted at usb.*delete 1 item from put\.io.*folder confirm/);
  expect(cli.remotePaths()).toEqual(["d/a", "d/usb/b"]);
  await cli.run(["folder", "confirm", "d"]);
  expect([(await cli.run(["sync", "--once"])).code, cli.remotePaths()]).toEqual([0, ["d/a"]]);
});

test("a folder that may only be read is backed up, and left as it was", async ({ cli }) => {
  needs("unprivileged");
  cli.write({ "d/a": "a" });
  const folder = join(cli.folder, "d");
  if (process.getuid?.() === 0) chownSync(folder, 1234, 1234);
  else chmodSync(folder, 0o555);
  for (const command of [
    ["folder", "add", "d", "--to", "d"],
    ["sync", "--once"],
    ["sync", "--dry-run"],
    ["folder", "remove", "d"],
  ])
    expect(await cli.run(command, { unprivileged: true })).toMatchObject({ code: 0, stderr: "" });
  chmodSync(folder, 0o755);
  expect([cli.remotePaths(), readdirSync(folder)]).toEqual([["d/a"], ["a"]]);
});
