import fc from "fast-check";
import { expect, test } from "vitest";
import { isAction, sideOf } from "../../../src/main/sync/planner/operation.ts";
import {
  contentsOf,
  listing,
  lostContent,
  type Mode,
  noGuards,
  perform,
  plan,
  rearrangements,
  setUp,
  type Triple,
  triples,
  type World,
} from "./planner-model.ts";

const modes: Mode[] = [
  { mode: "backup" },
  { mode: "mirror" },
  { mode: "two-way" },
  { mode: "download" },
  { mode: "download", deleteRemote: true },
  { mode: "torrents" },
];
const casesPerMode = Math.ceil(Number(process.env.PLANNER_CASES ?? 6000) / modes.length);

function check(triple: Triple, mode: Mode, run: typeof perform = perform) {
  const { base, world, agreed } = setUp(triple);
  const { operations, agreedAfter } = plan(world, agreed, mode);
  const after = run(world, operations);
  const actions = operations.filter(isAction);

  expect(lostContent(base, world, after)).toEqual([]);
  expect(plan(after, agreedAfter, mode).operations.filter(isAction)).toEqual([]);

  const missingFrom = (side: keyof World, other: keyof World) =>
    listing(after[other]).filter((line) => !listing(after[side]).includes(line));
  if (mode.mode === "two-way") expect(listing(after.local)).toEqual(listing(after.remote));
  if (mode.mode === "backup" || mode.mode === "mirror") {
    expect(listing(after.local)).toEqual(listing(world.local));
    expect(missingFrom("remote", "local")).toEqual([]);
  }
  if (mode.mode === "backup") expect(actions.filter(({ type }) => type === "delete")).toEqual([]);
  if (mode.mode === "download") {
    expect(actions.filter((action) => action.type === "delete" && action.side === "local")).toEqual([]);
    if (!mode.deleteRemote) expect(listing(after.remote)).toEqual(listing(world.remote));
    const isNew = (content: string) => !contentsOf(base).has(content);
    expect(
      [...contentsOf(world.remote)].filter(
        (content) => isNew(content) && !contentsOf(after.local).has(content),
      ),
    ).toEqual([]);
  }
  if (mode.mode === "torrents") {
    const known = new Set(base.values());
    const fresh = [...world.local].flatMap(([key, file]) =>
      key.endsWith(".torrent") && file.content !== null && !known.has(file) ? [file.content] : [],
    );
    expect(actions.map((action) => [action.type, sideOf(action)])).toEqual(
      [...new Set(fresh)].map(() => ["start-transfer", "remote"]),
    );
  }
}

test.each(modes)(
  "in %j a plan ends, converges, loses nothing and leaves no second pass",
  { timeout: 3_600_000 },
  (mode) => {
    fc.assert(
      fc.property(triples, (triple) => check(triple, mode)),
      { seed: 20_261_220, numRuns: casesPerMode },
    );
  },
);

test.each([
  { side: "local", mode: "backup" },
  { side: "local", mode: "mirror" },
  { side: "local", mode: "two-way" },
  { side: "remote", mode: "two-way" },
  { side: "remote", mode: "download" },
] as const)(
  "in $mode any $side rearrangement of names sends no bytes",
  { timeout: 3_600_000 },
  ({ side, mode }) => {
    fc.assert(
      fc.property(rearrangements, ({ base, renames }) => {
        const distinct = base.map((step, n) =>
          "content" in step && step.content !== null ? { ...step, content: `v${n}` } : step,
        );
        const triple = { base: distinct, local: [], remote: [], [side]: renames };
        check(triple, { mode });
        const { world, agreed } = setUp(triple);
        // Also while deletes are put off, as they are for a moment after anything has vanished.
        for (const isVanishing of [false, true]) {
          const { operations } = plan(world, agreed, { mode }, { ...noGuards, isVanishing });
          expect(operations.filter(({ type }) => type === "upload" || type === "download")).toEqual([]);
        }
      }),
      { seed: 20_261_221, numRuns: casesPerMode },
    );
  },
);

test("wiping both sides converges, and fails these checks all the same", () => {
  const wipe = (): World => ({ local: new Map(), remote: new Map() });
  const { failed, errorInstance } = fc.check(
    fc.property(triples, (triple) => check(triple, { mode: "two-way" }, wipe)),
    { seed: 1, numRuns: 50 },
  );
  expect([failed, String(errorInstance)]).toEqual([true, expect.stringContaining("to deeply equal []")]);
});
