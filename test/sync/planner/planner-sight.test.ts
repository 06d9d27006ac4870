import fc from "fast-check";
import { expect, test } from "vitest";
import type { Agreement, Side, Skip } from "../../../src/main/ledger/sync-record.ts";
import { recordOutcome } from "../../../src/main/sync/planner/outcome.ts";
import { nextStage } from "../../../src/main/sync/planner/stage.ts";
import {
  type Change,
  changed,
  changes,
  contentsOf,
  inputFor,
  listing,
  type Mode,
  noGuards,
  parent,
  perform,
  setUp,
  type Tree,
  type World,
  within,
} from "./planner-model.ts";

const sides = ["local", "remote"] as const;
const drive = "a";

const cover = fc.record({
  pick: fc.nat(50),
  by: fc.constantFrom("rule", "local skip", "remote skip", "unmount"),
});
const round = fc.record({ covers: fc.array(cover, { maxLength: 2 }), local: changes(3), remote: changes(3) });
const stories = fc.record({
  base: changes(10),
  hasDrive: fc.boolean(),
  rounds: fc.array(round, { minLength: 1, maxLength: 3 }),
});
type Story = typeof stories extends fc.Arbitrary<infer S> ? S : never;

interface View {
  readonly covered: Record<Side, string[]>;
  readonly hasDrive: boolean;
  readonly isUnmounted: boolean;
}

/** What scans would make of the world, and the paths that they cannot see. */
function scan(world: World, view: View) {
  const seen: World = { local: new Map(world.local), remote: new Map(world.remote) };
  const skips: Skip[] = [];
  const unseen: string[] = [];
  const drop = (tree: Tree, top: string) => {
    for (const path of [...tree.keys()]) if (within(path, top)) tree.delete(path);
    unseen.push(top);
  };
  const hasDrive = view.hasDrive && world.local.get(drive)?.content === null;
  if (hasDrive && view.isUnmounted) {
    drop(seen.local, drive);
    seen.local.set(drive, { identity: "the mount point", content: null });
  }
  for (const side of sides) {
    for (const path of view.covered[side].toSorted()) {
      const identity = seen[side].get(path)?.identity;
      if (identity === undefined) continue;
      skips.push({
        side,
        parent: parent(path),
        name: path.split("/").at(-1) ?? "",
        identity,
        reason: "ignored",
      });
      drop(seen[side], path);
    }
  }
  return { seen, skips, unseen, mountPoint: hasDrive && !view.isUnmounted ? drive : undefined };
}

/** Plays a story. Gives the contents whose last copy was deleted although nobody was seen to delete them. */
function play({ base, hasDrive, rounds }: Story, mode: Mode, { forgetful = false } = {}) {
  let written = 0;
  const distinct = (steps: Change[]) =>
    steps.map((step) =>
      step.type === "write" && step.content !== null ? { ...step, content: `v${++written}` } : step,
    );
  let { world, agreed } = setUp({ base: distinct(base), local: [], remote: [] });
  const seenToGo = new Set<string>();
  const lost: string[] = [];

  function sync(view: View) {
    for (let stages = 0; stages < 100; stages++) {
      const { seen, skips, mountPoint } = scan(world, view);
      const input = { ...inputFor(seen, agreed, mode, mountPoint), skips, conflictLabel: `pc ${++written}` };
      const { operations } = nextStage(input, noGuards);
      if (operations.length === 0) return;
      world = perform(world, operations);
      const left = new Set(sides.flatMap((side) => [...contentsOf(world[side])]));
      for (const operation of operations) {
        const content = operation.type === "delete" ? operation.node.crc32 : null;
        if (content !== null && !left.has(content) && !seenToGo.has(content)) lost.push(content);
      }
      // Transfers are left for the next scan to find, as after a kill.
      const entries = inputFor(seen, agreed, { mode: "download", deleteRemote: true }, mountPoint).entries;
      for (const operation of operations)
        if (operation.type !== "make-folder") recordOutcome(entries, operation);
      agreed = new Map(
        [...entries].flatMap(([key, entry]): [string, Agreement][] =>
          entry.agreed ? [[key, entry.agreed]] : [],
        ),
      );
    }
    throw new Error("The plan never ends.");
  }

  const clear: View = { covered: { local: [], remote: [] }, hasDrive, isUnmounted: false };
  sync(clear);
  for (const { covers, ...steps } of rounds) {
    const paths = [...new Set([...world.local.keys(), ...world.remote.keys()])];
    const coveredOn = (side: Side) =>
      covers.flatMap(({ pick, by }) =>
        by === "rule" || by === `${side} skip` ? (paths[pick % paths.length] ?? []) : [],
      );
    const isUnmounted = covers.some(({ by }) => by === "unmount") && agreed.get(drive)?.isMountPoint === true;
    const view = {
      covered: { local: coveredOn("local"), remote: coveredOn("remote") },
      hasDrive,
      isUnmounted,
    };
    sync(view);

    const { unseen } = scan(world, view);
    const after = {
      local: changed(world.local, distinct(steps.local)),
      remote: changed(world.remote, distinct(steps.remote)),
    };
    for (const side of sides) {
      for (const [path, { content }] of world[side]) {
        const isInSight = !unseen.some((top) => within(path, top));
        if (content !== null && isInSight && after[side].get(path)?.content !== content)
          seenToGo.add(content);
      }
    }
    world = after;
    sync(view);
    if (forgetful) agreed = new Map([...agreed].map(([key, { outOfSight: _, ...rest }]) => [key, rest]));
  }
  sync({ ...clear, hasDrive: hasDrive && world.local.get(drive)?.content === null });
  return { lost, world, agreed };
}

const modes: Mode[] = [{ mode: "mirror" }, { mode: "two-way" }];
const numRuns = Math.ceil(Number(process.env.PLANNER_CASES ?? 6000) / 4);

test.each(modes)(
  "in %j no last copy is deleted unless its user deleted it while it was in sight",
  { timeout: 3_600_000 },
  (mode) => {
    fc.assert(
      fc.property(stories, (story) => {
        const { lost, world, agreed } = play(story, mode);
        expect(lost).toEqual([]);
        // Once all is in sight again, sync has gone on everywhere, unless it still waits for a drive.
        if (
          [...agreed.values()].some(
            ({ isMountPoint, outOfSight }) => outOfSight === "drive" || (isMountPoint && outOfSight),
          )
        )
          return;
        expect(listing(world.remote)).toEqual(expect.arrayContaining(listing(world.local)));
        if (mode.mode === "two-way") expect(listing(world.local)).toEqual(listing(world.remote));
      }),
      { seed: 20_261_221, numRuns },
    );
  },
);

test.each(modes)("in %j a planner that forgets what was out of sight fails that check", (mode) => {
  const { failed, errorInstance } = fc.check(
    fc.property(stories, (story) => play(story, mode, { forgetful: true }).lost.length === 0),
    { seed: 1, numRuns: 300, endOnFailure: true },
  );
  expect([failed, String(errorInstance)]).toEqual([true, expect.stringContaining("returning false")]);
});
