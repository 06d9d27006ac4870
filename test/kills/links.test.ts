import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { subtree } from "../../src/emulator/store/entry.ts";
import { isFinished } from "../../src/emulator/store/transfers.ts";
import { test } from "../support/cli.ts";
import { torrentOf } from "../support/links.ts";
import { filesBelow } from "../support/sync.ts";
import { killOne, kills, seed, seeded } from "./killing.ts";

const commands = { sync: ["sync", "--once"], download: ["download", "shelf", "--to", "."] };

test(`${kills} kills start no link twice, and trash nothing that is not here (seed ${seed})`, {
  timeout: 90_000 + kills * 15_000,
}, async ({ cli }) => {
  const draw = seeded();
  const { account } = cli.emulator;
  const here = (folder: string) => filesBelow(join(cli.folder, folder));
  const [names, inbox, shelf, faults] = [[], [], [], []];
  account.tree.listeners.add(({ type, entry }) => {
    for (const file of type === "file_delete" ? subtree(entry) : [])
      if (file.kind === "file" && !here("inbox").some(([, text]) => text === String(file.content.bytes)))
        faults.push(`trashed: ${file.name}`);
  });
  for (const folder of ["watched", "inbox"]) mkdirSync(join(cli.folder, folder));
  writeFileSync(join(cli.home, "settings.json"), '{ "settleSeconds": 0, "concurrency": 4 }');
  await cli.run(["folder", "add", "watched", "--to", "inbox", "--mode", "torrents"]);
  await cli.run([
    "folder",
    "add",
    "inbox",
    "--to",
    "inbox",
    "--mode",
    "download",
    "--delete-remote",
    "--staging",
    "staging",
  ]);
  cli.emulator.network = { latencyMs: 10, streamBytesPerSecond: 2_000_000, linkBytesPerSecond: 0 };
  const textOf = (path: string) => `${path}\n`.repeat(draw(3) === 0 ? 20_000 : 1);
  const completeAll = () =>
    account.transfers
      .filter((transfer) => !isFinished(transfer))
      .map((transfer) => account.fetcher.complete(transfer));

  let killed = 0;
  for (let round = 0; killed < kills && round < kills * 2 + 4; round++) {
    const name = `Item ${round}`;
    const { text, magnet } = torrentOf(name);
    const content = Object.fromEntries(["a", "d/b"].map((path) => [path, textOf(`${name}/${path}`)]));
    account.fetcher.offer(magnet, { name, content });
    cli.write(draw(2) === 0 ? { [`watched/${name}.torrent`]: text } : { [`watched/${name}.magnet`]: magnet });
    names.push(name);
    inbox.push(...Object.entries(content).map(([path, data]) => [`${name}/${path}`, data]));
    shelf.push([name, textOf(name)]);
    account.write(`shelf/${name}`, shelf[round][1]);
    completeAll();

    const isDownload = draw(4) === 0;
    if (await killOne(cli, draw, isDownload ? commands.download : commands.sync, isDownload ? 3 : 20))
      killed++;
    for (const item of new Set(here("inbox").map(([path]) => path.split("/")[0])))
      if (here(`inbox/${item}`).length !== 2) faults.push(`shown in part: ${item}`);
  }

  cli.emulator.network = { latencyMs: 0, streamBytesPerSecond: 0, linkBytesPerSecond: 0 };
  for (const command of [commands.download, commands.sync, commands.sync]) {
    completeAll();
    const { code, stdout, stderr } = await cli.run(command);
    expect.soft(code, stdout.slice(-1000) + stderr).toBe(0);
  }
  console.info(`${killed} kills, ${names.length} links, ${inbox.length + shelf.length} files compared`);
  expect([killed, faults, cli.emulator.violations]).toEqual([kills, [], []]);
  expect(account.fetcher.everStarted.map(({ name }) => name).sort()).toEqual(names.sort());
  expect([Object.fromEntries(here("inbox")), Object.fromEntries(here("shelf"))]).toEqual(
    [inbox, shelf].map(Object.fromEntries),
  );
  expect([account.files("inbox"), account.folders("inbox"), here("staging")]).toEqual([[], [], []]);
});
