// scripts/soak.mjs bundles and runs this. With more than one job, it starts copies of itself and hands them seeds.

import { fork } from "node:child_process";
import { once } from "node:events";
import { isolatedEnvironment } from "../support/isolation.ts";
import { simulateLinks } from "./links.ts";
import { simulate } from "./simulate.ts";

type Result = Awaited<ReturnType<typeof simulate>>;

const { env, remove } = isolatedEnvironment();
for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
Object.assign(process.env, env);
process.on("exit", remove);

const [from = 1, count = 1, jobs = 1] = process.argv.slice(2, 5).map(Number);
const showsTrace = process.argv[5] === "true";
const stories = Object.entries({ files: simulate, links: simulateLinks }).filter(([name]) =>
  [name, "both"].includes(process.argv[6] ?? "both"),
);
const print = (lines: string[]) => process.stdout.write(`${lines.join("\n")}\n`);
const totals = new Map<string, number>();
/** The seeds of each allowed ending. */
const endings = new Map<string, number[]>();
let failures = 0;
let next = 0;

/** Each story of each seed has a number. */
const seedOf = (run: number) => from + Math.floor(run / stories.length);
const playRun = (run: number) => stories[run % stories.length][1](seedOf(run));

async function work(play: (run: number) => Promise<Result>) {
  while (next < count * stories.length) {
    const seed = seedOf(next);
    const { faults, trace, injected, replay } = await play(next++);
    for (const what of injected) totals.set(what, (totals.get(what) ?? 0) + 1);
    if (showsTrace) print(trace);
    for (const what of new Set(injected.filter((one) => one.startsWith("ends with"))))
      endings.set(what, [...(endings.get(what) ?? []), seed]);
    if (faults.length === 0) continue;
    failures++;
    print([`Seed ${seed} (${injected[0]}): ${faults.join("; ")}`, `  Replay: ${replay}`]);
  }
}

async function workInChild() {
  const child = fork(import.meta.filename, process.argv.slice(2));
  child.on("exit", (code) => code === 0 || child.emit("error", new Error("A job of the soak died.")));
  await work(async (run) => {
    child.send(run);
    return (await once(child, "message"))[0];
  });
  child.disconnect();
}

if (process.send)
  process.on("message", async (run: number) => {
    const result = await playRun(run);
    process.send?.({ ...result, trace: showsTrace ? result.trace : [] });
  });
else {
  await (jobs === 1 ? work(playRun) : Promise.all(Array.from({ length: jobs }, workInChild)));
  print([...totals].sort().map(([what, total]) => `${String(total).padStart(7)}  ${what}`));
  for (const [what, seeds] of endings)
    print([`First seeds whose story ${what}: ${seeds.slice(0, 10).join(", ")}`]);
  print([`${failures} of ${count * stories.length} stories failed, in ${Math.round(process.uptime())} s.`]);
  process.exitCode = failures > 0 ? 1 : 0;
}
