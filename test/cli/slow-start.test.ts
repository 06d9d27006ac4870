import { Effect } from "effect";
import { expect, onTestFinished, vi } from "vitest";
import { sync } from "../../src/main/cli/commands/sync.ts";
import { engineChannels } from "../../src/shared/channels.ts";
import { askThrough } from "../../src/shared/envelope.ts";
import { test } from "../support/cli.ts";

// An owner opens its socket after its engine has started. Here that takes until a job is done.
vi.mock(import("../../src/main/engine/socket/server.ts"), async (original) => {
  const { serve } = await original();
  return {
    serve: (engine, home) =>
      Effect.delay(askThrough(engineChannels, engine.answer)("status", {}), 10).pipe(
        Effect.repeat({ until: ({ totals }) => totals.transferred.files > 0 }),
        Effect.orDie,
        Effect.andThen(serve(engine, home)),
      ),
  };
});

test("a pass counts a job that ended before its first look at the queue", async ({ cli }) => {
  const noApp = JSON.stringify([process.execPath, "-e", "process.exit(1)"]);
  cli.write({ a: "a" });
  await cli.run(["send", "a"], { env: { PUTAWAY_APP: noApp } });

  const env = { ...cli.emulator.env, PUTAWAY_HOME: cli.home, PUTAWAY_KEYCHAIN: "off" };
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  onTestFinished(() => {
    write.mockRestore();
    vi.unstubAllEnvs();
  });

  expect(await Effect.runPromise(Effect.scoped(sync({ once: true, json: true })))).toBe(0);
  expect(write.mock.calls.map(([line]) => JSON.parse(String(line)))).toMatchObject([
    { event: "file", kind: "upload", result: "sent" },
    { event: "summary", sent: 1 },
  ]);
});
