import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "@playwright/test";
import { type Putaway, test } from "../test/support/app.ts";
import { writeTree } from "./trees.mjs";

const call = (putaway: Putaway, channel: string, payload: object = {}) =>
  putaway.page.evaluate(async (request) => (await window.putaway.call(request)).value, { channel, payload });

const untilLevel = (putaway: Putaway, files: number) =>
  expect
    .poll(async () => (await call(putaway, "status")).folders[0], { timeout: 400_000, intervals: [500] })
    .toMatchObject({ state: "up-to-date", files });

/** Two matching folders, and the app with its window open. Gives a function that pairs them. */
async function prepare(putaway: Putaway, files: number) {
  const local = putaway.path("data");
  for (const path of writeTree(local, { files, size: 64, folders: files / 40 }).paths) {
    putaway.emulator.account.write(`data/${path}`, readFileSync(join(local, path)));
  }
  // Otherwise the ledger's flushes would wait for the writing of the input.
  execFileSync("sync");
  await putaway.launch();
  return () => call(putaway, "folders.add", { local, remote: "data", mode: "two-way" });
}

test("the main process while it scans 200,000 files", async ({ putaway }) => {
  const pair = await prepare(putaway, 200_000);
  for (const [name, begin] of [
    ["first pass", pair],
    ["rescan", () => call(putaway, "folders.syncNow")],
  ] as const) {
    await putaway.app.evaluate(() => {
      globalThis.delays = process
        .getBuiltinModule("node:perf_hooks")
        .monitorEventLoopDelay({ resolution: 1 });
      globalThis.delays.enable();
    });
    const began = performance.now();
    await begin();
    await untilLevel(putaway, 200_000);
    const [p99, worst] = await putaway.app.evaluate(() => {
      globalThis.delays.disable();
      return [globalThis.delays.percentile(99), globalThis.delays.max].map((nanos) =>
        Math.round(nanos / 1e6),
      );
    });
    console.log(
      `${name}: ${Math.round((performance.now() - began) / 1000)} s, event-loop delay ${p99} ms at p99, ${worst} ms at worst`,
    );
  }
});

test("the app at rest with 20,000 files paired and no window", async ({ putaway }) => {
  await (await prepare(putaway, 20_000))();
  await untilLevel(putaway, 20_000);
  await sleep(10_000);
  await putaway.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].close());
  await sleep(5000);

  const pids = await putaway.app.evaluate(({ app }) => app.getAppMetrics().map(({ pid }) => pid));
  const sum = (read: (pid: number) => number) => pids.reduce((total, pid) => total + read(pid), 0);
  const ticks = () =>
    sum((pid) => {
      const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
      return Number(fields[11]) + Number(fields[12]);
    });
  // Long enough to take in one timed rescan of each side.
  const seconds = 620;
  const before = ticks();
  await sleep(seconds * 1000);
  const memory =
    sum((pid) => Number(/^Pss:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, "utf8"))[1])) / 1024;
  console.log(
    `${((ticks() - before) / seconds).toFixed(2)}% of one core over ${seconds} s, ${Math.round(memory)} MiB (PSS)`,
  );
});
