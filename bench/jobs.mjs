// What the clients do. Each job prepares a workload, and gives a function that runs one client once and checks the result.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { inSequence, measure } from "./measure.mjs";
import { buildRelease } from "./release.mjs";
import { manifestOf, markersIn } from "./trees.mjs";

export const isolated = (home) => ({
  PATH: process.env.PATH,
  HOME: home,
  PUTAWAY_HOME: home,
  PUTAWAY_KEYCHAIN: "off",
});

const isRclone = (client) => client.startsWith("rclone");

const rclone = (client, ...args) => [
  ...["rclone", "copy", ...args],
  ...(client === "rclone tuned" ? ["--transfers", "16", "--checkers", "16"] : []),
];

const withoutMarker = ["--exclude", "/.putaway-*"];

const newHome = ({ work }, access) => ({ ...isolated(mkdtempSync(join(work, "home-"))), ...access.putaway });

const pair = ({ putaway }, folder, mode, env) =>
  measure([...putaway, "folder", "add", folder, "--to", "data", "--mode", mode], env);

const syncOnce = ({ putaway: [node, ...rest] }, env, nodeFlags = []) =>
  measure([node, ...nodeFlags, ...rest, "sync", "--once"], env);

function requireWhole(client, arrived, { manifest }) {
  if (arrived.length !== manifest.length || arrived.sort().some((line, index) => line !== manifest[index]))
    throw new Error(`${client} did not deliver the files whole.`);
}

/** Adds the emulator's counts to the figures of `run`. */
async function counted({ server }, client, run) {
  await server.call("resetStats");
  const figures = await run();
  const { requests, rateLimited, violations, uploadedBytes } = await server.call("stats");
  if (!isRclone(client) && violations.length > 0) throw new Error(violations.join("\n"));
  return { ...figures, requests, rateLimited, uploadedBytes };
}

/** For a run on folders that match, which must send nothing and leave Putaway with every file in sync. */
async function onMatchingFolders(bench, client, env, run) {
  const figures = await counted(bench, client, run);
  if (figures.uploadedBytes > 0) throw new Error(`${client} sent files that were there already.`);
  if (isRclone(client)) return figures;
  const [node, ...rest] = bench.putaway.filter((word) => !word.startsWith("--cpu-prof"));
  const [{ files }] = JSON.parse(execFileSync(node, [...rest, "status", "--json"], { env })).folders;
  if (files !== bench.manifest.length) throw new Error(`Only ${files} files are in sync.`);
  return figures;
}

const upload = (bench) => async (client) => {
  const { server, source, putaway, start } = bench;
  const access = await start({ isSeeded: false });
  const program = client === "released" ? [process.execPath, buildRelease()] : putaway;
  const width = client === "one at a time" ? ["--concurrency", "1"] : [];
  const figures = await counted(bench, client, () =>
    isRclone(client)
      ? measure(rclone(client, source, "p:data"), access.rclone)
      : measure([...program, "upload", source, "--to", "/", ...width], newHome(bench, access)),
  );
  requireWhole(client, await server.call("files"), bench);
  return figures;
};

async function download(bench) {
  const access = await bench.start({ isSeeded: true });
  return async (client) => {
    const folder = mkdtempSync(join(bench.work, "down-"));
    const env = newHome(bench, access);
    if (!isRclone(client)) await pair(bench, folder, "download", env);
    // Putaway flushes every file before it counts as done. rclone leaves that to the system.
    const byRclone = async () => {
      const copy = await measure(rclone(client, "p:data", folder), access.rclone);
      if (!bench.flushesForRclone) return copy;
      return inSequence(copy, await measure(["sync", ...bench.paths.map((path) => join(folder, path))], env));
    };
    const figures = await counted(bench, client, isRclone(client) ? byRclone : () => syncOnce(bench, env));
    requireWhole(client, manifestOf(folder), bench);
    rmSync(folder, { recursive: true });
    execFileSync("sync");
    return figures;
  };
}

async function rescan(bench) {
  const access = await bench.start({ isSeeded: true });
  const env = newHome(bench, access);
  await pair(bench, bench.source, "backup", env);
  await syncOnce(bench, env);
  return (client) =>
    onMatchingFolders(bench, client, env, () =>
      isRclone(client)
        ? measure(rclone(client, bench.source, "p:data", ...withoutMarker), access.rclone)
        : syncOnce(bench, env),
    );
}

/** Putaway's time includes `folder add`. The client "putaway, rescan" goes over the last pairing again. */
async function firstPairing(bench) {
  const access = await bench.start({ isSeeded: true });
  const probed = (env) => syncOnce(bench, env, ["--require", join(import.meta.dirname, "stall-probe.cjs")]);
  let env;
  return (client) => {
    if (client === "putaway") env = newHome(bench, access);
    return onMatchingFolders(bench, client, env, async () => {
      if (isRclone(client))
        return measure(rclone(client, bench.source, "p:data", "--checksum", ...withoutMarker), access.rclone);
      if (client !== "putaway") return probed(env);
      for (const marker of markersIn(bench.source)) rmSync(marker);
      return inSequence(await pair(bench, bench.source, "backup", env), await probed(env));
    });
  };
}

/** Times a small file from its save to its arrival, while the backup of the workload's files is under way. */
const saveDuringBackup = (bench) => async () => {
  const { server, source, manifest, putaway } = bench;
  const env = newHome(bench, await bench.start({ isSeeded: false }));
  for (const marker of markersIn(source)) rmSync(marker);
  await pair(bench, source, "backup", env);
  const [node, ...rest] = putaway;
  const daemon = spawn(node, [...rest, "sync"], { env, stdio: "ignore" });
  const ended = once(daemon, "close");
  const until = async (condition) => {
    while (!(await condition())) {
      if (daemon.exitCode !== null) throw new Error(`The daemon exited with ${daemon.exitCode}.`);
      await sleep(20);
    }
  };
  const saved = join(source, "d0/saved.txt");
  try {
    await until(async () => (await server.call("stats")).requests >= manifest.length / 10);
    const began = performance.now();
    writeFileSync(saved, "A note that was saved just now.");
    await until(() => server.call("holds", "d0/saved.txt"));
    const seconds = (performance.now() - began) / 1000;
    await until(async () => (await server.call("files")).length > manifest.length);
    const others = (await server.call("files")).filter((line) => !line.startsWith("d0/saved.txt "));
    requireWhole("putaway", others, bench);
    return { seconds };
  } finally {
    daemon.kill();
    await ended;
    rmSync(saved, { force: true });
  }
};

export const jobs = { upload, download, rescan, firstPairing, saveDuringBackup };
