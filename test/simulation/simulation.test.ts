import { expect, test } from "vitest";
import { simulate } from "./simulate.ts";

const quickSet = Array.from({ length: 20 }, (_, index) => index + 1);

test.each(quickSet)("seed %i converges and loses nothing", async (seed) => {
  const { faults, replay } = await simulate(seed);
  expect(faults, `Replay: ${replay}`).toEqual([]);
});

test("a seed replays request for request", async () => {
  expect((await simulate(19)).trace).toEqual((await simulate(19)).trace);
});

test("a story that ends signed out under a rate limit still recovers", async () => {
  const { faults } = await simulate(
    572,
    async ({ emulator, stepper, computers: [computer], askForWork, signIn }) => {
      emulator.account.revokeToken();
      await askForWork(computer);
      await stepper.run();
      emulator.inject({ path: /account\/info/, action: { type: "status", status: 429 } });
      await signIn(computer);
      expect(await computer.ask("status", {})).toMatchObject({
        session: { state: "rejected" },
        gate: { state: "rate-limited" },
      });
    },
  );
  expect(faults).toEqual([]);
});
