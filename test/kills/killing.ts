import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Cli } from "../support/cli.ts";
import type { Draw } from "./workload.ts";

export const kills = Number(process.env.KILLS ?? 4);
export const seed = Number(process.env.KILLS_SEED ?? 1);

export function seeded(): Draw {
  let count = 0;
  return (bound) => createHash("sha256").update(`${seed} ${count++}`).digest().readUInt32BE() % bound;
}

/** Kills the command a moment after one of its transfers or changes, or now and then as it starts. */
export async function killOne(cli: Cli, draw: Draw, command: string[], mostRequests: number) {
  const atStart = draw(10) === 0;
  const delay = draw(atStart ? 900 : 60);
  let requestsLeft = 1 + draw(mostRequests);
  const running = cli.start(command);
  let stopCounting = () => {};
  const reached = new Promise<void>((resolve) => {
    if (atStart) resolve();
    stopCounting = cli.emulator.onRequest(({ path }) => {
      if (!/account|list/.test(path) && --requestsLeft === 0) resolve();
      return undefined;
    });
  });
  await Promise.race([reached.then(() => sleep(delay)), running.ended]);
  stopCounting();
  await running.stop("SIGKILL");
  return running.child.signalCode === "SIGKILL";
}
