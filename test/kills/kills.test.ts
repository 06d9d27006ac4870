import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { ledgerFileIn, peek } from "../../src/main/ledger/open.ts";
import { test } from "../support/cli.ts";
import { killOne, kills, seed, seeded } from "./killing.ts";
import { makeWorkload } from "./workload.ts";

const commands = { sync: ["sync", "--once"], upload: ["upload", "up", "--to", "/"] };

test(`${kills} kills lose and double nothing (seed ${seed})`, { timeout: 60_000 + kills * 15_000 }, async ({
  cli,
}) => {
  const draw = seeded();
  // A run that ends before its kill does not count, so there are more rounds than kills.
  const maxRounds = kills * 2 + 4;
  const workload = makeWorkload(cli, draw, maxRounds);
  writeFileSync(join(cli.home, "settings.json"), '{ "settleSeconds": 0, "concurrency": 4 }');
  await cli.pair("box", "two-way");
  expect(await cli.run(commands.sync)).toMatchObject({ code: 0 });

  cli.emulator.network = { latencyMs: 10, streamBytesPerSecond: 2_000_000, linkBytesPerSecond: 0 };
  let [killed, midWork] = [0, 0];
  for (let round = 0; killed < kills && round < maxRounds; round++) {
    workload.edit();
    cli.emulator.resetStats();
    const isUpload = draw(4) === 0;
    if (!(await killOne(cli, draw, isUpload ? commands.upload : commands.sync, isUpload ? 8 : 30))) continue;
    killed++;
    // Read-only, so that recovering from the kill is left to the next run.
    peek(ledgerFileIn(cli.home), (ledger) => {
      expect(ledger.pragma("integrity_check", { simple: true })).toBe("ok");
      const wasRunning = ledger.prepare("SELECT 1 FROM jobs WHERE tally = 'active'").get();
      if (wasRunning && cli.emulator.stats.requests > 0) midWork++;
    });
  }

  for (const command of [commands.upload, commands.sync]) {
    const { code, stdout, stderr } = await cli.run(command);
    expect.soft(code, stdout.slice(-1000) + stderr).toBe(0);
  }
  console.info(`${killed} kills, ${midWork} with a job running`);
  expect([killed, midWork > 0]).toEqual([kills, true]);
  expect(readdirSync(cli.home).filter((name) => name.includes("damaged"))).toEqual([]);
  expect(cli.emulator.violations).toEqual([]);
  console.info(`${workload.expectEndState()} files compared`);
});
