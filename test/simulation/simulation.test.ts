import { expect, test } from "vitest";
import { needs } from "../support/tools.ts";
import { simulateLinks } from "./links.ts";
import { simulate } from "./simulate.ts";

const quickSet = Array.from({ length: 16 }, (_, index) => index + 1);

test.each(quickSet)("seed %i converges and loses nothing", async (seed) => {
  needs("linux");
  const { faults, replay } = await simulate(seed);
  expect(faults, `Replay: ${replay}`).toEqual([]);
});

test.each(quickSet.slice(0, 6))(
  "seed %i starts each link once, and trashes only what is here",
  async (seed) => {
    needs("linux");
    const { faults, replay } = await simulateLinks(seed);
    expect(faults, `Replay: ${replay}`).toEqual([]);
  },
);

test("a seed replays request for request", async () => {
  expect((await simulate(19)).trace).toEqual((await simulate(19)).trace);
});
