import { expect, test } from "vitest";
import { until } from "../support/clock.ts";
import { startHarness } from "../support/engine.ts";

const size = 2 * 2 ** 20;

test.each(["the queue", "the file"])(
  "pausing %s keeps what was sent in every figure, and no speed",
  async (what) => {
    const h = await startHarness();
    h.write("album/film.mkv", Buffer.alloc(size));
    h.emulator.inject({ method: "PATCH", action: { type: "stall", afterBytes: 1000 } });
    await h.send(["album"]);
    await until(async () => (await h.jobs())[0]?.bytesDone > 0);
    await h.ask("queue.pause", what === "the file" ? { ids: [(await h.jobs())[0].id] } : {});

    const [{ bytesDone }] = await h.jobs();
    const view = { filter: "all", search: "", open: [] };
    const { rows } = await h.ask("sheet.rows", { view, offset: 0, limit: 1 });
    expect(bytesDone).toBeGreaterThan(0);
    expect(rows[0].group.partialBytes).toBe(bytesDone);
    expect(await h.status()).toMatchObject({ progress: { done: bytesDone, total: size }, bytesPerSecond: 0 });
  },
);

test("a queue that has just finished has no speed", async () => {
  const h = await startHarness();
  h.write("a", Buffer.alloc(size));
  expect(await h.upload(["a"])).toMatchObject({ totals: { transferred: { files: 1 } }, bytesPerSecond: 0 });
});
