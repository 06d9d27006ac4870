import { Effect, Fiber } from "effect";
import { expect, test, vi } from "vitest";
import { realDisk } from "../../../src/main/disk/disk.ts";
import { servicesFor } from "../../../src/main/engine/services.ts";
import { Jobs } from "../../../src/main/ledger/jobs.ts";
import { Session } from "../../../src/main/putio/session.ts";
import { Controls } from "../../../src/main/transfers/queue/controls.ts";
import { Queue } from "../../../src/main/transfers/queue/queue.ts";
import { Runner } from "../../../src/main/transfers/queue/runner.ts";
import { until } from "../../support/clock.ts";
import { runOn, startHarness } from "../../support/engine.ts";

test("cancelling during a slow walk leaves a cancelled job for each path, and Retry brings it all back", async () => {
  let release: (() => void) | undefined;
  const opendir = vi
    .fn(realDisk.opendir)
    .mockImplementationOnce(realDisk.opendir)
    .mockImplementationOnce(async (path) => {
      await new Promise<void>((resolve) => {
        release = resolve;
      });
      return realDisk.opendir(path);
    });
  const h = await startHarness({ disk: { opendir } });
  const names = ["d/a", "d/slow/b", "e/c", "f"];
  for (const name of names) h.write(name, name);
  await h.ask("queue.pause", {});
  const { batchId } = await h.send(["d", "e"]);
  await until(() => release);
  await h.send(["f"]);
  const cancelled = h.ask("queue.cancel", {});
  await new Promise(setImmediate);
  release?.();
  await cancelled;

  const { walking, totals } = await h.ask("queue.follow", { batchId });
  expect([walking, totals.cancelled.files]).toEqual([false, 3]);
  const jobs = await h.jobs();
  expect(jobs.map(({ name, transfer }) => `${name} ${transfer.state}`).sort()).toEqual(
    ["a", "d", "e", "f"].map((name) => `${name} cancelled`),
  );

  await h.ask("queue.resume", {});
  await h.ask("queue.retry", { ids: jobs.filter(({ name }) => name !== "a").map(({ id }) => id) });
  await h.settle();
  expect(h.remote()).toEqual(names.map((name) => [name, name]));
});

test.each(["pause", "cancel"] as const)("a %s that lands as a job starts still stops it", async (control) => {
  const h = await startHarness();
  h.write("a", "a");
  await h.ask("queue.pause", {});
  await h.upload(["a"]);

  const race = Effect.gen(function* () {
    const [jobs, controls, runner] = [yield* Jobs, yield* Controls, yield* Runner];
    const { step } = jobs;
    let stopping: Fiber.Fiber<number, unknown> | undefined;
    let [started, running] = [0, 0];
    runner.run = () => {
      started++;
      return Effect.acquireUseRelease(
        Effect.sync(() => running++),
        () => Effect.never,
        () => Effect.sync(() => running--),
      );
    };
    jobs.step = (id, event) =>
      Effect.tap(step(id, event), () =>
        Effect.gen(function* () {
          if (event.type === "START")
            stopping = yield* Effect.forkDetach(controls[control]({ ids: [id] }), { startImmediately: true });
        }),
      );
    yield* controls.resume({});
    yield* Effect.forkScoped((yield* Session).keepIdentified);
    yield* Effect.forkScoped((yield* Queue).run(0));
    yield* Effect.promise(() => until(() => started > 0));
    return { changed: stopping && (yield* Fiber.join(stopping)), running };
  });

  const env = { ...h.emulator.env, PUTAWAY_HOME: h.home, PUTAWAY_KEYCHAIN: "off" };
  await h.restart(async () => {
    const services = servicesFor({ role: "daemon", env });
    expect(await runOn(h.clock)(Effect.provide(Effect.scoped(race), services))).toEqual({
      changed: 1,
      running: 0,
    });
  });
});
