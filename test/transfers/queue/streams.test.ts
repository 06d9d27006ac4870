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

function greedyTransfer({ isRecallable }) {
  let loans = 0;
  return { loans: () => loans, borrow: () => ++loans > 0, recall: isRecallable ? () => void loans-- : null };
}

test("loans that cannot be recalled stay within half the pool, and come back", () =>
  Effect.gen(function* () {
    const streams = yield* Streams;
    const threeUploads = Effect.gen(function* () {
      const uploads = [1, 2, 3].map(() => greedyTransfer({ isRecallable: false }));
      for (const upload of uploads) yield* streams.lendTo(upload, null);
      streams.balance();
      return uploads.map(({ loans }) => loans());
    }).pipe(Effect.scoped);
    expect(yield* threeUploads).toEqual([3, 3, 2]);
    expect(streams.busy()).toBe(0);
    expect(yield* threeUploads).toEqual([3, 3, 2]);
  }).pipe(Effect.provide(pool), Effect.runPromise));

test("other loans fill all but one stream, make way for jobs, and return when those end", () =>
  Effect.gen(function* () {
    const streams = yield* Streams;
    const downloads = [1, 2].map(() => greedyTransfer({ isRecallable: true }));
    const loansNow = () => {
      streams.balance();
      return downloads.map(({ loans }) => loans());
    };
    for (const download of downloads) {
      streams.take();
      yield* streams.lendTo(download, null);
    }
    expect(loansNow()).toEqual([7, 6]);
    const jobs = Array.from({ length: 9 }, streams.take);
    expect(loansNow()).toEqual([2, 2]);
    for (const giveBack of jobs) giveBack();
    expect(loansNow()).toEqual([7, 6]);
  }).pipe(Effect.scoped, Effect.provide(pool), Effect.runPromise));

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
