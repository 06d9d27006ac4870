import { readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { test } from "../support/cli.ts";

const refused = (reason: string) => ({ code: 2, stderr: expect.stringContaining(reason) });

test("subfolders are excluded, trashed here and included, and the pair is changed", async ({ cli }) => {
  cli.write({ "data/Raw/a": "1", "data/Raw/b": "22", "data/Private/c": "3", "data/d": "4" });
  const folder = (...args: string[]) => cli.run(["folder", ...args]);
  const add = ["add", "data", "--to", "data", "--mode", "two-way", "--exclude", "Private"];
  cli.emulator.account.quotaBytes = 3;
  expect(await folder(...add, "--dry-run")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("This will not fit: 4 B goes up, and put.io has 3 B free."),
  });
  cli.emulator.account.quotaBytes = 100;
  expect((await folder(...add)).stdout).toContain("Leaves out Private.");
  await cli.run(["sync", "--once"]);

  cli.write({ "data/Raw/b": "edited" });
  expect(await folder("exclude", "data", join(cli.folder, "data/Raw"), "--trash-local")).toMatchObject({
    code: 1,
    lastLine: expect.stringMatching(/^Moved 1 file \(1 B\) to the trash. Left 1 file here/),
  });
  expect(await folder("include", "data", "Raw/deep")).toMatchObject(refused("excluded as a whole"));
  await folder("include", "data", "Raw");

  renameSync(join(cli.folder, "data"), join(cli.folder, "moved"));
  const set = await folder("set", "data", "--path", "moved", "--mode", "download", "--no-staging", "--json");
  expect(JSON.parse(set.stdout)).toMatchObject({ mode: "download", exclude: ["Private"] });
  expect((await cli.run(["sync", "--once"])).code).toBe(0);
  expect(readdirSync(join(cli.folder, "moved/Raw"))).toEqual(["a", "b"]);
  expect(cli.remotePaths()).toEqual(["data/Raw/a", "data/Raw/b", "data/d"]);
});

test("a conflict changes no exit code, and is settled with nothing running", async ({ cli }) => {
  cli.write({ "data/plan.txt": "mine" });
  cli.emulator.account.write("data/plan.txt", "theirs");
  await cli.pair("data", "backup");
  expect((await cli.run(["sync", "--once"])).code).toBe(0);
  expect(await cli.run(["status"])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^1 conflict to settle/),
  });
  expect((await cli.run(["folder", "resolve", "data"])).lines.slice(0, 3)).toEqual([
    "plan.txt",
    expect.stringMatching(/^ {2}mine {4}4 B, \d{4}-.*, from [\w-]+: plan.txt$/),
    expect.stringMatching(/^ {2}theirs {2}6 B, \d{4}-.*, from put.io: plan \(conflict .*\(on put.io\)$/),
  ]);
  expect(await cli.run(["folder", "resolve", "data", "plan.txt", "--keep", "theirs"])).toMatchObject({
    code: 0,
    lines: ["Kept their version of plan.txt. The other is in History."],
  });
  expect([readFileSync(join(cli.folder, "data/plan.txt"), "utf8"), cli.remotePaths()]).toEqual([
    "theirs",
    ["data/plan.txt"],
  ]);
});
