import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Effect } from "effect";
import { expect } from "vitest";
import { readWaitingSends } from "../../src/main/engine/waiting-sends.ts";
import { besidesDefault, withMostRecent } from "../../src/shared/recent-folders.ts";
import { test } from "../support/cli.ts";

/** Leaves with 0, as a second copy of the app does. */
const runningApp = { DISPLAY: ":none", PUTAWAY_APP: JSON.stringify([process.execPath, "-e", ""]) };
const fromFinder = { ...runningApp, PUTAWAY_MAY_ASK: "1" };

test("with askWhere only a file manager's send waits, and a damaged record counts as none", async ({
  cli,
}) => {
  const { home } = cli;
  cli.write({ off: "1", asked: "2", script: "3", aimed: "4" });
  await cli.run(["send", "off"], { env: fromFinder });
  writeFileSync(join(home, "settings.json"), JSON.stringify({ askWhere: true }));
  expect(await cli.run(["send", "asked"], { env: fromFinder })).toMatchObject({
    code: 0,
    lines: ["Choose a folder for 1 item in Putaway's window."],
  });
  await cli.run(["send", "script"], { env: runningApp });
  await cli.run(["send", "aimed", "--to", "Docs"], { env: fromFinder });
  await cli.run(["sync", "--once"]);
  expect(cli.remotePaths()).toEqual(["Docs/aimed", "Putaway/off", "Putaway/script"]);

  writeFileSync(join(home, "waiting-sends/0.json"), '{"paths":');
  expect(await Effect.runPromise(readWaitingSends({ PUTAWAY_HOME: home }))).toMatchObject([
    { paths: [join(cli.folder, "asked")], links: [] },
  ]);
});

test("recent folders are few, the latest first, and leave out the default however it was typed", () => {
  const recent = [..."abcdefgc"].reduce(withMostRecent, []);
  expect(recent).toEqual([..."cgfedb"]);
  expect(besidesDefault(recent, "/g/")).toEqual([..."cfedb"]);
});
