import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { test } from "../support/cli.ts";
import { magnetOf, show, showFiles } from "../support/links.ts";
import { filesBelow } from "../support/sync.ts";

const noApp = { DISPLAY: ":none", PUTAWAY_APP: JSON.stringify([process.execPath, "-e", "process.exit(1)"]) };

test("ls, search and download", async ({ cli }) => {
  const { account } = cli.emulator;
  for (const path of ["tv/Show/e10", "tv/Show/e2", "tv/a\u001b[2J\nb"]) account.write(path, "12");
  const json = async (...args) => (await cli.run([...args, "--json"])).lines.map((line) => JSON.parse(line));

  const listed = await cli.run(["ls", "/tv/", "--recursive"]);
  expect(listed.lines.map((line) => line.slice(29))).toEqual([
    "tv/Show/",
    "tv/Show/e2",
    "tv/Show/e10",
    "tv/a\\u001b[2J\\u000ab",
  ]);
  expect(await json("search", "e10")).toMatchObject([
    { total: 1, files: [{ path: "tv/Show/e10", size: 2, isFolder: false }] },
  ]);
  expect(await cli.run(["ls", "nowhere"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"nowhere"'),
  });

  expect((await cli.run(["download", "tv/Show", "--to", "dir", "--dry-run"])).lastLine).toBe(
    "Dry run: 2 to fetch (4 B), 0 to skip, 0 failed",
  );
  expect(readdirSync(cli.folder)).toEqual([]);
  expect(await cli.run(["download", "tv/Show", "tv/gone", "--to", "dir", "--report", "r.csv"])).toMatchObject(
    {
      code: 1,
      stderr: expect.stringContaining('no "tv/gone" on put.io'),
      lastLine: "2 fetched (4 B), 0 skipped, 1 failed",
    },
  );
  expect(filesBelow(join(cli.folder, "dir"))).toEqual([
    ["Show/e10", "12"],
    ["Show/e2", "12"],
  ]);
  expect(readFileSync(join(cli.folder, "r.csv"), "utf8").match(/,downloaded,/g)).toHaveLength(2);
  expect(await json("download", "tv/Show/e2")).toMatchObject([
    {
      event: "file",
      kind: "download",
      result: "downloaded",
      localPath: join(cli.folder, "e2"),
      remotePath: "tv/Show/e2",
    },
    { event: "summary", downloaded: 1, bytes: 2, failed: 0 },
  ]);
});

test("sync --once looks at links once, and transfers acts on those that are picked", async ({ cli }) => {
  const { fetcher, transfers } = cli.emulator.account;
  const links = ["Show", "Broken", "Slow"].map(magnetOf);
  fetcher.offer(links[0], show);
  const theirs = fetcher.start(magnetOf("Theirs"), 0);
  const sent = await cli.run(["send", ...links, "--to", "tv", "--download-to", "here"], { env: noApp });
  expect(sent.lines[0]).toBe("Queued 3 items for /tv.");
  expect(await cli.run(["sync", "--once"])).toMatchObject({
    code: 0,
    lastLine: expect.stringContaining("3 still on put.io"),
  });

  const [ready, broken, slow] = links.map((link) => transfers.find(({ url }) => url === link));
  fetcher.complete(ready);
  fetcher.fail(broken, "No such torrent\u001b[2J");
  expect(await cli.run(["sync", "--once"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("put.io says: No such torrent\\u001b[2J"),
  });
  expect(filesBelow(join(cli.folder, "here"))).toEqual(showFiles);

  expect((await cli.run(["transfers", "retry", `${broken.id}`])).lines).toEqual(["Retrying 1 transfer."]);
  expect((await cli.run(["transfers", "clean", "--json"])).lines).toEqual(['{"action":"clean","changed":1}']);
  expect((await cli.run(["transfers", "cancel", `${slow.id}`, "7"])).code).toBe(2);
  const listed = JSON.parse((await cli.run(["transfers", "--json"])).stdout).transfers;
  expect(listed.map(({ id, isOwn }) => [id, isOwn]).sort()).toEqual(
    [
      [theirs.id, false],
      [broken.id, true],
      [slow.id, true],
    ].sort(),
  );
  // With nothing running, the command itself tells put.io.
  await cli.run(["cancel"]);
  expect(transfers).toEqual([theirs]);
});

test("an account with no plan is told so at sign-in and by doctor", async ({ cli }) => {
  cli.emulator.account.status = "stranger";
  expect((await cli.run(["login"], { input: cli.emulator.token })).stdout).toContain("has no plan");
  expect(await cli.run(["doctor"])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/failed .* has no plan/),
  });
});
