import { mkdirSync, readdirSync, renameSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { behaviourChoices } from "../../src/emulator/behaviour.ts";
import { isWithin, pathOf, subtree } from "../../src/emulator/store/entry.ts";
import { isFinished } from "../../src/emulator/store/transfers.ts";
import { infoHashOf } from "../../src/shared/link.ts";
import { torrentOf } from "../support/links.ts";
import { filesBelow } from "../support/sync.ts";
import { makeDice } from "./dice.ts";
import { drawBehaviour, forLinks } from "./network.ts";
import { remoteRoot } from "./places.ts";
import { playSeed } from "./simulate.ts";
import type { Setting, World } from "./world.ts";

// The second story of a seed: links, downloads, and a download pair from which another program takes what arrives.

const ways = [
  "magnet to the pair",
  "magnet with download",
  "address with download",
  "sent torrent",
  "watched torrent",
  "watched magnet",
  "on the website",
] as const;

function drawLinks({ dice }: World) {
  return Array.from({ length: 2 + dice.below(3) }, (_, index) => {
    const [name, way] = [`Item ${index}`, dice.pick(ways)];
    const { text: torrent, magnet } = torrentOf(name);
    const paths = dice.some(["a", "b", "d/c"], 1 + dice.below(3));
    const content = dice.chance(0.25)
      ? `all of ${name}`
      : Object.fromEntries(paths.map((path) => [path, `${path} of ${name}`]));
    const failsWith = dice.chance(0.15) ? `No peers for ${name}.` : undefined;
    return {
      ...{ name, way, torrent, failsWith },
      link: way === "address with download" ? `https://example.invalid/${index}` : magnet,
      offer: { name, content, seconds: dice.pick([1, 10, 60]), failsWith },
      texts: typeof content === "string" ? [content] : Object.values(content),
      /** Whether Putaway is known to have it. A command that dies may or may not have stored it. */
      isHandedOver: false,
    };
  });
}

type Link = ReturnType<typeof drawLinks>[number];

async function setUp(world: World) {
  const {
    dice,
    computers: [computer],
    emulator: { account },
    faults,
    journal,
  } = world;
  const [staging, watched, direct, library] = ["staging", "watched", "direct", "library"].map((name) =>
    join(computer.folder, "..", name),
  );
  for (const folder of [watched, library]) mkdirSync(folder);
  const options = { deleteRemote: dice.chance(0.8), ...(dice.chance(0.6) && { staging }) };
  const links = drawLinks(world);
  const textsIn = (...folders: string[]) =>
    folders.flatMap(filesBelow).flatMap(([path, text]) => (path.endsWith(".part") ? [] : text));
  const transfersOf = ({ link }: Link) =>
    account.fetcher.everStarted.filter(({ hash, url }) => (hash ?? url) === (infoHashOf(link) ?? link));

  for (const { link, offer } of links) account.fetcher.offer(link, offer);
  const shelf = ["x", "d/y", "d/z"].map(
    (path) => account.write(`Shelf/${path}`, `${path} of the shelf`).path,
  );
  account.tree.listeners.add(({ type, entry, actor }) => {
    if (type !== "file_delete" || actor !== "client") return;
    journal.count("trashed after download");
    const here = textsIn(computer.folder, library);
    for (const file of subtree(entry))
      if (file.kind === "file" && !here.includes(String(file.content.bytes)))
        faults.push(`trashed before it was here: ${pathOf(file)}`);
    if (
      account.transfers.some(
        (transfer) =>
          transfer.stored &&
          isWithin(entry, transfer.stored) &&
          !isFinished(transfer) &&
          transfer.status !== "ERROR",
      )
    )
      faults.push(`trashed while its transfer ran: ${pathOf(entry)}`);
  });

  await world.signIn(computer);
  // Past every lag of put.io's.
  await world.stepper.wait(3000);
  await computer.ask("folders.add", {
    local: computer.folder,
    remote: remoteRoot,
    mode: "download",
    ...options,
  });
  await computer.ask("folders.add", { local: watched, remote: remoteRoot, mode: "torrents" });
  await world.comeToRest(computer);

  function writeOld(path: string, text: string) {
    const anHourAgo = new Date(world.clock.now() - 3_600_000);
    writeFileSync(path, text);
    utimesSync(path, anHourAgo, anHourAgo);
    return path;
  }

  async function send(item: Link) {
    const { name, way, link, torrent } = item;
    journal.count(`link ${way}`, name);
    if (way === "on the website") account.fetcher.start(link, account.mkdir(remoteRoot).id);
    if (way === "watched torrent") writeOld(join(watched, `${name}.torrent`), torrent);
    if (way === "watched magnet") writeOld(join(watched, `${name}.magnet`), link);
    item.isHandedOver = /website|watched/.test(way);
    if (item.isHandedOver) return;
    const what =
      way === "sent torrent"
        ? { paths: [writeOld(join(direct, "..", `${name}.torrent`), torrent)], links: [] }
        : { paths: [], links: [link] };
    const where = way === "magnet to the pair" ? { to: remoteRoot } : { to: "Links", downloadTo: direct };
    item.isHandedOver = (await computer.tryTo("queue.send", { ...what, ...where })) !== null;
  }

  let imports = 0;
  /** As Sonarr does: it takes whatever is there. */
  function importAll() {
    for (const name of options.staging
      ? readdirSync(computer.folder).filter((one) => !one.startsWith(".putaway"))
      : []) {
      const to = join(library, `${++imports}`);
      mkdirSync(to);
      renameSync(join(computer.folder, name), join(to, name));
      journal.count("imported", name);
      const item = links.find((link) => link.name === name);
      if (item && !item.failsWith && textsIn(to).length !== item.texts.length)
        faults.push(`imported in part: ${name}`);
    }
  }

  const downloadShelf = () => computer.tryTo("queue.download", { items: [{ path: "Shelf" }], to: direct });
  return {
    ...{ computer, account, links, options, shelf, staging, direct, library },
    ...{ textsIn, transfersOf, send, importAll, downloadShelf },
  };
}

type Scene = Awaited<ReturnType<typeof setUp>>;

async function storm(world: World, { computer, links, send, importAll, downloadShelf }: Scene) {
  const { dice, stepper, clock, emulator } = world;
  Object.assign(stepper.odds, {
    fault: dice.pick([0, 0.05, 0.15]),
    lostAnswer: dice.pick([0, 0.25, 0.6]),
    crashAtWrite: dice.pick([0, 0.25, 0.5]),
  });
  const unsent = [...links];
  for (let rounds = 14; rounds > 0 || unsent.length > 0; rounds--) {
    await stepper.run({ requests: 0 });
    const item = dice.chance(0.5) ? unsent.pop() : undefined;
    if (item) await send(item);
    if (dice.chance(0.1)) await downloadShelf();
    if (dice.chance(0.2)) computer.killAfter(1 + dice.below(dice.pick([500, 5000])));
    if (dice.chance(0.7)) await computer.tryTo("folders.syncNow", {});
    for (let stretches = 1 + dice.below(3); stretches > 0; stretches--) {
      const isIdle = await stepper.run(
        dice.pick([{ requests: dice.below(14) }, { effects: 1 }, { beforeEffect: true }, {}]),
      );
      if (dice.chance(0.3)) importAll();
      if (isIdle) await stepper.wait(Math.min(clock.untilNext(), 20_000));
    }
    emulator.setOffline(dice.chance(0.05));
  }
  await stepper.calm();
  emulator.setOffline(false);
  await stepper.run();
  await computer.tryTo("queue.wake", {});
  await world.comeToRest(computer);
  await downloadShelf();
  for (let pass = 0; pass < 4; pass++) {
    await stepper.wait(70_000);
    await computer.ask("folders.syncNow", {});
    await world.comeToRest(computer);
  }
}

async function judge(world: World, scene: Scene) {
  const { computer, account, links, options, textsIn, transfersOf } = scene;
  const faults = [...world.faults, ...world.emulator.violations];
  const { jobs } = await computer.ask("jobs.list", { filter: "all", search: "", offset: 0, limit: 500 });
  const [direct, paired] = [textsIn(scene.direct), textsIn(computer.folder, scene.library)];
  const expectOnce = (found: string[], text: string) => {
    const copies = found.filter((other) => other === text).length;
    // A kill between an item's rename and its record, and the item taken away before the next scan.
    if (copies > 1 && found === paired && options.staging)
      world.journal.count("ends with an item delivered twice", text);
    else if (copies !== 1) faults.push(`${copies} copies of: ${text}`);
  };

  const excused = new Set<number>();
  for (const item of links) {
    const [transfer, ...others] = transfersOf(item);
    const unsure = jobs.find(
      ({ localPath, transfer }) => localPath === item.link && transfer.problem?.code === "maybe-started",
    );
    if (unsure) world.journal.count("ends with a web address left to the person", item.name);
    if (unsure) excused.add(unsure.id);
    if (others.length > 0) faults.push(`started twice: ${item.name}`);
    if (!transfer && item.isHandedOver && !unsure) faults.push(`never started: ${item.name}`);
    if (!transfer) continue;
    if (!account.transfers.includes(transfer)) faults.push(`taken off the list: ${item.name}`);
    const row = jobs.find(({ link }) => link?.onPutio?.id === transfer.id);
    const ending = item.failsWith
      ? row?.transfer.problem?.message.endsWith(item.failsWith)
      : row?.transfer.state === "done";
    if (!ending && item.way !== "on the website")
      faults.push(`wrong ending: ${item.name} ${JSON.stringify(row?.transfer)}`);
    if (item.failsWith && row) excused.add(row.id);
    for (const text of item.failsWith ? [] : item.texts)
      expectOnce(/download|sent/.test(item.way) ? direct : paired, text);
  }
  for (const path of scene.shelf) expectOnce(direct, String(account.read(path)));

  for (const { id, name, transfer } of jobs)
    if (transfer.state !== "done" && !excused.has(id))
      faults.push(`job left: ${name} ${JSON.stringify(transfer)}`);
  for (const [path] of [
    ...filesBelow(scene.staging),
    ...[scene.direct, computer.folder].flatMap(filesBelow).filter(([one]) => one.includes(".putaway")),
  ])
    faults.push(`temporary file: ${path}`);
  if (options.deleteRemote)
    for (const { path } of account.files(remoteRoot)) faults.push(`left on put.io: ${path}`);
  for (const { state, mode } of (await computer.ask("status", {})).folders)
    if (state !== "up-to-date") faults.push(`status: ${mode} ${state}`);
  return faults;
}

function drawLinkSetting(seed: number): Setting {
  const dice = makeDice(seed, "links");
  const more = forLinks.map((name) => [name, dice.pick<string>(behaviourChoices[name])]);
  return {
    mode: "download",
    behaviour: { ...drawBehaviour(dice), ...Object.fromEntries(more) },
    hasTrash: true,
    disks: [new Set()],
  };
}

export const simulateLinks = (seed: number) =>
  playSeed(seed, "links", drawLinkSetting(seed), async (world) => {
    const scene = await setUp(world);
    await storm(world, scene);
    return judge(world, scene);
  });
