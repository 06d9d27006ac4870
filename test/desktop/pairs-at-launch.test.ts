import { Effect, Latch } from "effect";
import { expect } from "vitest";
import { connect } from "../../src/main/engine/connection.ts";
import { test, until } from "../support/cli.ts";

test("pairs wait for the page and read as starting meanwhile, and the queue does not wait", async ({
  cli,
}) => {
  cli.write({ "Notes/paired": "1", sent: "2" });
  await cli.pair("Notes", "backup");
  const env = { ...cli.emulator.env, PUTAWAY_HOME: cli.home, PUTAWAY_KEYCHAIN: "off" };
  const pairsMayBegin = Latch.makeUnsafe();
  const reported = new Set<string>();

  await Effect.gen(function* () {
    const onUpdate = ({ status }) => reported.add(status.folders[0].state);
    const { ask } = yield* connect({ env, role: "app", pairsMayBegin, onUpdate });
    yield* ask("queue.add", { paths: [`${cli.folder}/sent`] });
    yield* Effect.promise(() => until(() => cli.remotePaths().length > 0));
    expect(cli.remotePaths()).toEqual(["Putaway/sent"]);
    expect((yield* ask("status", {})).folders[0].state).toBe("waiting");
    expect([...reported]).toEqual(["scanning"]);

    yield* pairsMayBegin.open;
    yield* Effect.promise(() => until(() => reported.has("up-to-date")));
    expect(cli.remotePaths()).toEqual(["Notes/paired", "Putaway/sent"]);
  }).pipe(Effect.scoped, Effect.runPromise);
});
