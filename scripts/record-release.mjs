// Usage: node scripts/record-release.mjs <built checkout of a release> <new fixture folder>
// Uses that release's command line as a person would, kills it mid-transfer, and stores all that it left.
import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { runnerImport } from "vite";

const [release, fixture] = process.argv.slice(2).map((path) => resolve(path));
if (!fixture) throw new Error("Name a built checkout of a release, and a new folder for the fixture.");
// The ledger holds full paths. Tests move them from here to a folder of their own.
const root = "/tmp/putaway-release";
const home = join(root, "home");
const work = join(root, "work");
for (const folder of [fixture, root, home, work]) fs.mkdirSync(folder);

const { module } = await runnerImport(join(release, "src/emulator/index.ts"), { root: release });
const emulator = await module.startEmulator();
const { account } = emulator;
const env = { ...emulator.env, HOME: root, PUTAWAY_HOME: home, PUTAWAY_KEYCHAIN: "off" };
const longAgo = new Date("2024-01-02T03:04:05Z");

const start = (...args) =>
  spawn(process.execPath, [join(release, "bin/putaway.js"), ...args], { cwd: work, env });

async function putaway(...args) {
  return Buffer.concat(await start(...args).stdout.toArray()).toString();
}

function write(name, content = name) {
  fs.mkdirSync(dirname(join(work, name)), { recursive: true });
  fs.writeFileSync(join(work, name), content);
  fs.utimesSync(join(work, name), longAgo, longAgo);
}
const remove = (name) => fs.rmSync(join(work, name), { recursive: true });

/** Each file repeats its first bytes, so that a large one takes no room in the fixture. */
const period = 251;
const large = (name) => Buffer.alloc(1_000_000, name.padEnd(period, "."));
const packed = (bytes) => ({ size: bytes.length, fill: bytes.subarray(0, period).toString() });

async function syncAndChange() {
  const settings = { defaultFolder: "Sent", concurrency: 5, uploadLimit: "50M", settleSeconds: 0.2 };
  fs.writeFileSync(join(home, "settings.json"), JSON.stringify({ ...settings, theme: "dark" }));
  for (const name of ["plan.txt", "plan (conflict nas 2024-01-02).txt", "Café/é 1.txt", "Raw/only.raw"])
    write(`notes/${name}`);
  fs.mkdirSync(join(work, "notes/Empty"));
  fs.symlinkSync("plan.txt", join(work, "notes/link"));
  account.write("notes/theirs.txt", "theirs");
  for (const name of ["photos/kept.jpg", "photos/freed.jpg", "paused/old.txt", "sent.txt"]) write(name);
  for (let n = 1; n <= 12; n++) write(`archive/${n <= 8 ? "old" : "new"}/${n}.txt`);
  fs.mkdirSync(join(work, "inbox"));
  for (const name of ["inbox/here.mkv", "inbox/watched.mkv"]) account.write(name, name);
  write("torrents/a.magnet", `magnet:?xt=urn:btih:${"a".repeat(40)}`);
  for (const [name, mode] of Object.entries(modes))
    await putaway("folder", "add", name, "--to", name, "--mode", mode);
  await putaway("sync", "--once");
  await putaway("upload", "sent.txt", "missing.txt");

  write("notes/.putawayignore", "Raw/\n");
  await putaway("sync", "--once");
  await putaway("folder", "pause", "paused");
  write("paused/new.txt");
  for (const name of ["notes/Raw", "photos/freed.jpg", "archive/old", "inbox/watched.mkv"]) remove(name);
  await putaway("sync", "--once");
}

/** Leaves a pair's upload, a pair's download and a sent file each part of the way. */
async function killMidTransfer() {
  for (const name of ["photos/film.mov", "backup.tar"]) write(name, large(name));
  account.write("inbox/film.mkv", large("inbox/film.mkv"));
  const action = { type: "stall", afterBytes: 400_000 };
  emulator.inject({ method: "PATCH", times: 2, action });
  emulator.inject({ method: "GET", path: "/download/", action });
  const commands = [start("sync"), await sleep(2000).then(() => start("upload", "backup.tar"))];
  await sleep(4000);
  for (const command of commands.reverse()) {
    command.kill("SIGKILL");
    await once(command, "close");
  }
}

const localEntries = () =>
  fs.readdirSync(work, { recursive: true }).map((name) => {
    const path = join(work, name);
    const stats = fs.lstatSync(path, { bigint: true });
    return {
      path: relative(work, path),
      ...(stats.isSymbolicLink() && { linksTo: fs.readlinkSync(path) }),
      ...(stats.isFile() && { content: packed(fs.readFileSync(path)) }),
      modified: Number(stats.mtimeMs),
      identity: `${stats.ino}:${stats.birthtimeNs}`,
      version: `${stats.size}:${stats.mtimeNs}:${stats.ctimeNs}:${stats.ino}`,
    };
  });

const remoteEntries = () =>
  account.tree
    .all()
    .filter(({ shared }) => !shared)
    .map(({ id, parent, name, updatedAt, content }) => ({
      id,
      parentId: parent.id,
      name,
      updatedAt,
      ...(content && { content: packed(Buffer.from(content.bytes)) }),
    }));

const modes = {
  notes: "two-way",
  photos: "backup",
  archive: "mirror",
  inbox: "download",
  torrents: "torrents",
  paused: "mirror",
};

try {
  await syncAndChange();
  await killMidTransfer();
  const shown = {};
  for (const name of Object.keys(modes))
    shown[name] = JSON.parse(await putaway("folder", "show", name, "--json"));
  const status = JSON.parse(await putaway("status", "--json"));
  const world = { root, local: localEntries(), remote: remoteEntries(), status, shown };
  fs.writeFileSync(join(fixture, "world.json"), `${JSON.stringify(world, null, 2)}\n`);
  for (const name of ["ledger.sqlite", "settings.json"])
    fs.copyFileSync(join(home, name), join(fixture, name));
} finally {
  await emulator.close();
  fs.rmSync(root, { recursive: true });
}
