import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { makeDice } from "../../simulation/dice.ts";
import { drawBehaviour } from "../../simulation/network.ts";
import { until } from "../../support/clock.ts";
import { inSync, numbered } from "../../support/expect-files.ts";
import { follow } from "./support.ts";

const seeds = Array.from({ length: Number(process.env.UNDO_SEEDS ?? 9) }, (_, n) => n + 1);

test.for(seeds)("any damage is undone, whatever put.io is like, across a restart (seed %d)", async (seed) => {
  const dice = makeDice(seed, "undo");
  const mode = dice.pick(["two-way", "two-way", "mirror", "backup", "download"] as const);
  const tree = { ...numbered(3), ...numbered(3, "d/"), ...numbered(2, "d/é/"), twin: "text 0", empty: "" };
  const h = await inSync(mode, tree);
  // A full trash may drop things.
  const behaviour = { ...drawBehaviour(dice), maxTrashBytes: 0 } as const;
  h.emulator.behaviour = { ...h.emulator.behaviour, ...behaviour };
  h.account.trash.restoreDelayMs = dice.pick([0, 500]);

  let deletes = mode === "mirror" || mode === "two-way" ? 4 : 0;
  for (const path of Object.keys(tree)) {
    const isHere = mode === "two-way" ? dice.pick([true, false]) : mode !== "download";
    if (deletes > 0 && dice.pick([true, false])) {
      deletes--;
      if (isHere) rmSync(h.path(path));
      else h.account.remove(`Sync/${path}`);
    } else if (isHere) h.write(path, `bad ${path}`);
    else h.account.write(`Sync/${path}`, `bad ${path}`);
  }
  h.clock.advance(5000);
  await h.sync();

  const stopAt = h.emulator.requests.length + dice.pick([3, 8, 14, 20, 26, 32]);
  const { undoId } = await h.ask("history.undo", { target: { id: h.id, since: 0 } });
  await until(async () => {
    if (h.clock.openRequests() === 0) h.clock.advance(10);
    return h.emulator.requests.length >= stopAt || (await h.folder()).state === "up-to-date";
  });
  await h.restart();
  const { files } = await follow(h, undoId);
  expect(
    files.filter(({ state }) => state === "failed" || state === "pending"),
    mode,
  ).toEqual([]);
  h.clock.advance(5000);
  await h.sync();
  const everywhere = h.remote().map(([path, text]) => [path.normalize().replace("Sync/", ""), text]);
  const rows = Object.entries(tree).sort();
  expect([h.local().sort(), everywhere.sort()], mode).toEqual([rows, rows]);
});
