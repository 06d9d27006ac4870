import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { appCommand } from "../scripts/lib/electron.mjs";
import { expect, Putaway, test } from "../test/support/app.ts";
import { writeTree } from "./trees.mjs";

const [pairs, filesInEach] = [8, 2000];
const runs = Number(process.env.RUNS ?? 9);
const probe = fileURLToPath(new URL("./launch-probe.cjs", import.meta.url));

/** A home that has been used before, with this many pairs in sync. */
async function homeWith(count: number) {
  const putaway = await Putaway.create({ network: { latencyMs: 40 } });
  await putaway.launch();
  for (let index = 0; index < count; index++) {
    const [local, remote] = [putaway.path(`pair ${index}`), `pair ${index}`];
    for (const path of writeTree(local, { files: filesInEach, size: 64, folders: 50 }).paths)
      putaway.emulator.account.write(`${remote}/${path}`, readFileSync(join(local, path)));
    expect(await putaway.call("folders.add", { local, remote, mode: "two-way" })).toMatchObject({ ok: true });
  }
  await expect
    .poll(async () => (await putaway.call("status")).value.folders, { timeout: 300_000 })
    .toMatchObject(Array(count).fill({ state: "up-to-date", files: filesInEach }));
  await putaway.quit();
  return putaway;
}

/** Starts the app, which the probe quits, and gives the probe's figures in milliseconds. */
async function timeLaunch({ env }: Putaway): Promise<Record<string, number>> {
  const [program, ...args] = appCommand();
  const { stdout } = await promisify(execFile)(program, args, {
    env: { ...env, PROBE_BEGAN: String(Date.now()), NODE_OPTIONS: `--require ${JSON.stringify(probe)}` },
  });
  const facts = [...stdout.matchAll(/^probe (\S+) (\d+)/gm)];
  return Object.fromEntries(facts.map(([, fact, millis]) => [fact, Number(millis)]));
}

function summary(times: number[]) {
  const sorted = times.toSorted((a, b) => a - b);
  return `${sorted[Math.floor(sorted.length / 2)]} (${sorted[0]} to ${sorted.at(-1)})`;
}

test("from launch to a usable window, without pairs and with eight", async () => {
  const cases = [];
  try {
    for (const count of [0, pairs]) cases.push({ count, home: await homeWith(count), launches: [] });
    // In turns, so that other work on the machine slows both alike.
    for (let run = 0; run < runs; run++)
      for (const { home, launches } of cases) launches.push(await timeLaunch(home));
  } finally {
    for (const { home } of cases) await home.dispose();
  }
  console.log(`Milliseconds, as the median of ${runs} (least to most)`);
  for (const { count, launches } of cases) {
    const figures = Object.keys(launches[0]).map(
      (fact) => `${fact} ${summary(launches.map((launch) => launch[fact]))}`,
    );
    console.log(`${count} pairs: ${figures.join(", ")}`);
  }
});
