// Usage: npm run bench [-- [--only-putaway] [--runs N] [--profile FOLDER] [workload]...]
import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { cache, root } from "../scripts/lib/project.mjs";
import { isolated, jobs } from "./jobs.mjs";
import { measure, median } from "./measure.mjs";
import { chart, table, verdicts } from "./report.mjs";
import { modified, writeTree } from "./trees.mjs";
import { workloads } from "./workloads.mjs";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { "only-putaway": { type: "boolean" }, runs: { type: "string" }, profile: { type: "string" } },
});
const everything = [...Object.keys(workloads), "start-up"];
const unknown = positionals.find((name) => !everything.includes(name));
if (unknown) throw new Error(`There is no workload "${unknown}". Choose from: ${everything.join(", ")}.`);

const profiling = flags.profile ? ["--cpu-prof", `--cpu-prof-dir=${flags.profile}`] : [];
const putaway = [process.execPath, ...profiling, join(root, "bin/putaway.js")];
const scratch = realpathSync(mkdtempSync(join(tmpdir(), "putaway-bench-")));
// A system may drop a million files from its cache, and keep 100,000. Their times would then not compare.
const inMemory = existsSync("/dev/shm") ? mkdtempSync("/dev/shm/putaway-bench-") : scratch;

async function startServer() {
  const outDir = join(cache, "bench");
  const { build } = await import("vite");
  await build({ root, configFile: false, logLevel: "warn", build: { ssr: "bench/server.ts", outDir } });
  const child = fork(join(outDir, "server.js"), { execArgv: ["--max-old-space-size=4096"] });
  return {
    call: async (name, input) => {
      child.send({ name, input });
      return (await once(child, "message"))[0].output;
    },
    stop: () => child.disconnect(),
  };
}

async function runWorkload(
  server,
  { job, tree, emulator, clients: allClients, runs: usualRuns = 3, ...options },
) {
  const work = mkdtempSync(join(scratch, "work-"));
  const source = join(options.isInMemory ? inMemory : work, "data");
  const { paths, manifest } = writeTree(source, tree);
  // Otherwise the first client would share the disk with the writing of its own input.
  execFileSync("sync");
  const start = ({ isSeeded }) =>
    server.call("start", {
      options: emulator,
      seed: isSeeded ? { folder: source, paths, modified } : undefined,
    });
  const runOnce = await jobs[job]({ ...options, server, putaway, work, source, paths, manifest, start });

  const clients = allClients.filter((client) => !flags["only-putaway"] || client.startsWith("putaway"));
  const samples = Object.fromEntries(clients.map((client) => [client, []]));
  for (let run = 0; run < Number(flags.runs ?? usualRuns); run++) {
    // In turn, so that a slow minute falls on all of them. The baseline only waits on latency, and runs once.
    for (const client of clients)
      if (client !== "one at a time" || run === 0) samples[client].push(await runOnce(client));
  }
  for (const folder of [source, work]) rmSync(folder, { recursive: true });
  return samples;
}

async function runStartUp() {
  const env = { ...isolated(join(scratch, "start-up")), PUTIO_API_URL: "http://127.0.0.1:9" };
  const samples = { putaway: [], "bare node": [] };
  for (let run = 0; run < 15; run++) {
    samples.putaway.push(await measure([...putaway, "status"], env));
    samples["bare node"].push(await measure([process.execPath, "-e", "0"], env));
  }
  return samples;
}

const mediansOf = (runs) =>
  Object.fromEntries(Object.keys(runs[0]).map((figure) => [figure, median(runs.map((run) => run[figure]))]));

const server = await startServer();
try {
  const results = {};
  for (const name of positionals.length > 0 ? positionals : everything) {
    const samples = name === "start-up" ? await runStartUp() : await runWorkload(server, workloads[name]);
    results[name] = Object.fromEntries(
      Object.entries(samples).map(([client, runs]) => [client, mediansOf(runs)]),
    );
    console.error(
      `${name}: ${Object.entries(samples)
        .map(([client, runs]) => `${client} ${runs.map(({ seconds }) => seconds.toFixed(2)).join(" ")}`)
        .join("; ")}`,
    );
  }
  console.log(
    `\n${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}\n\n${table(results)}\n\n${verdicts(results)}`,
  );
  if (positionals.length === 0 && !flags["only-putaway"])
    writeFileSync(join(root, "docs/images/benchmark.svg"), chart(results));
} finally {
  server.stop();
  for (const folder of [scratch, inMemory]) rmSync(folder, { recursive: true, force: true });
}
