import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { type Cli, test, until } from "../support/cli.ts";

const renamedPath = (cli: Cli) => cli.remotePaths().find((path) => !path.endsWith("/a.txt")) ?? "none";

test("--json and --report give the name that put.io chose", async ({ cli }) => {
  cli.emulator.behaviour.takenName = "rename-random";
  cli.write({ "a.txt": "ours" });
  const uploads = cli.holdUploads();
  const upload = cli.start(["upload", "a.txt", "--json", "--report", "r.csv"]);
  await uploads.reached();
  cli.emulator.account.write("Putaway/a.txt", "theirs");
  uploads.release();
  const ended = await upload.ended;
  expect(ended).toMatchObject({ code: 0, stdout: expect.stringContaining(renamedPath(cli)) });
  expect(readFileSync(join(cli.folder, "r.csv"), "utf8")).toContain(`${renamedPath(cli)},sent,`);
});

test("after kill -9, a renamed upload is found and not sent again", async ({ cli }) => {
  cli.emulator.behaviour.takenName = "rename-opaque";
  cli.write({ "a.txt": "ours" });
  const uploads = cli.holdUploads();
  const first = cli.start(["upload", "a.txt"]);
  await uploads.reached();
  cli.emulator.account.write("Putaway/a.txt", "theirs");
  const stopStalling = cli.emulator.onRequest(({ method }) =>
    method === "GET" ? { type: "stall" } : undefined,
  );
  uploads.release();
  await until(() => cli.remotePaths().length === 2);
  await first.stop("SIGKILL");
  stopStalling();
  const second = await cli.run(["upload", "a.txt"]);
  expect(second).toMatchObject({ code: 0, stdout: expect.stringContaining(renamedPath(cli)) });
  expect(cli.remotePaths()).toHaveLength(2);
});

test("two homes send one new file at once, and both exit with 0", async ({ cli }) => {
  const homes = ["one", "two"].map((name) => ({ name, env: { PUTAWAY_HOME: `${cli.home}-${name}` } }));
  for (const { name, env } of homes) {
    cli.write({ [`${name}/a.txt`]: "same" });
    await cli.run(["folder", "add", name, "--to", "Both", "--mode", "two-way"], { env });
  }
  cli.emulator.account.mkdir("Both");
  const syncBoth = () => Promise.all(homes.map(({ env }) => cli.run(["sync", "--once"], { env })));
  const uploads = cli.holdUploads();
  const first = syncBoth();
  await uploads.reached(2);
  uploads.release();
  expect([...(await first), ...(await syncBoth())].map(({ code }) => code)).toEqual([0, 0, 0, 0]);
  expect(cli.remotePaths()).toEqual(["Both/a.txt"]);
});
