import { expect, test } from "vitest";
import { makeLaneOrder } from "../../../src/main/transfers/queue/lanes.ts";
import { until } from "../../support/clock.ts";
import { holdNext, numbered, scanNow } from "../../support/expect-files.ts";
import { type SyncHarness, startSyncHarness } from "../../support/sync.ts";

const inOrderOfArrival = (h: SyncHarness) =>
  h.account
    .files()
    .sort((a, b) => a.id - b.id)
    .map(({ path }) => path);

async function withBacklog(folder: string) {
  const h = await startSyncHarness();
  await h.ask("settings.update", { concurrency: 1 });
  for (const [path, text] of Object.entries(numbered(12, `${folder}/`))) h.write(path, text);
  const upload = holdNext(h, "PATCH", "/");
  await h.ask("folders.add", { local: h.path(folder), remote: folder, mode: "backup" });
  await upload.reached();
  const goOnWith = async (queued: number) => {
    await until(async () => (await h.status()).totals.queued.files === queued);
    upload.release();
    await h.settle();
  };
  return { ...h, goOnWith };
}

test("a file that was just saved goes ahead of its pair's backlog", async () => {
  const h = await withBacklog("a");
  h.write("a/saved", "new");
  await scanNow(h);
  await h.goOnWith(12);
  expect([inOrderOfArrival(h).indexOf("a/saved"), h.account.files().length]).toEqual([1, 13]);
});

test("two pairs take turns", async () => {
  const h = await withBacklog("a");
  for (const [path, text] of Object.entries(numbered(4, "b/"))) h.write(path, text);
  await h.ask("folders.add", { local: h.path("b"), remote: "b", mode: "backup" });
  await h.goOnWith(15);
  expect(
    inOrderOfArrival(h)
      .map(([pair]) => pair)
      .join(""),
  ).toBe("ababababaaaaaaaa");
});

test.each([1, 16])(
  "with %i streams, changes that never stop leave the backlog half the starts",
  (streams) => {
    const order = makeLaneOrder();
    const laneAt = (priority: number) => ({ batchId: 1, priority, isReshaping: false });
    const running: Array<() => void> = [];
    let ofBacklog = 0;
    for (let start = 1; start <= 100; start++) {
      const [next] = order.sort([laneAt(start), laneAt(0)]);
      if (next.priority === 0) ofBacklog++;
      if (running.push(order.started(next)) === streams) running.shift()?.();
    }
    expect(ofBacklog).toBe(50);
  },
);
