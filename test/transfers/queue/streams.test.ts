import { Effect, Layer } from "effect";
import { expect, test } from "vitest";
import { Changes } from "../../../src/main/system/changes.ts";
import { Meter } from "../../../src/main/transfers/queue/meter.ts";
import { Streams } from "../../../src/main/transfers/queue/streams.ts";
import { Tuning } from "../../../src/main/transfers/queue/tuning.ts";
import { until } from "../../support/clock.ts";
import { startHarness } from "../../support/engine.ts";

const tuning = Layer.succeed(Tuning, {
  historyBytes: () => 0,
  concurrency: () => 16,
  uploadLimit: () => 0,
  downloadLimit: () => 0,
  settleMillis: () => 0,
});
const pool = Layer.provide(Streams.layer, Layer.mergeAll(tuning, Meter.layer, Changes.layer));

test("large files together borrow half the pool at most, and give it back", () =>
  Effect.gen(function* () {
    const streams = yield* Streams;
    const threeLargeFiles = Effect.scoped(
      Effect.forEach([7, 7, 7], (wanted) => streams.borrow(wanted, null)),
    );
    expect(yield* threeLargeFiles).toEqual([7, 1, 0]);
    expect(streams.busy()).toBe(0);
    expect(yield* threeLargeFiles).toEqual([7, 1, 0]);
  }).pipe(Effect.provide(pool), Effect.runPromise));

test.each(["queue.pause", "queue.cancel"] as const)(
  "after %s, no more folders are made ahead",
  async (channel) => {
    const h = await startHarness();
    const folders = Array.from({ length: 30 }, (_, n) => `d${n}`);
    for (const folder of folders) h.write(`${folder}/a`, "text");
    await h.ask("queue.pause", {});
    await h.send(folders, { concurrency: 1 });
    await h.idle();

    let release = () => {};
    const held = new Promise<undefined>((resolve) => {
      release = () => resolve(undefined);
    });
    h.emulator.onRequest(({ path }) => (path === "/v2/files/create-folder" ? held : undefined));
    const asked = () => h.count("POST", "/v2/files/create-folder");
    await h.ask("queue.resume", {});
    // One for the running job, and four ahead of it.
    await until(async () => asked() === 5, h.jobs);
    await h.ask(channel, {});
    release();
    await h.settle();

    expect(asked()).toBe(5);
  },
);
