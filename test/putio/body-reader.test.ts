import { PassThrough } from "node:stream";
import { Effect, Scheduler } from "effect";
import { expect, test } from "vitest";
import { bodyReader, pieceList } from "../../src/main/putio/body-reader.ts";

test.each([1, 2, 3, 4])(
  "a piece that comes while the reader has yielded at its step %i is read",
  async (step) => {
    const body = new PassThrough();
    const read = bodyReader(body, pieceList());
    const usual = new Scheduler.MixedScheduler();
    let steps = 0;
    const scheduler = {
      executionMode: usual.executionMode,
      makeDispatcher: () => usual.makeDispatcher(),
      shouldYield: () => ++steps === step,
    };
    const reading = Effect.runPromise(read, { scheduler });
    body.emit("data", Buffer.from("piece"));
    expect(String(await reading)).toBe("piece");
  },
);
