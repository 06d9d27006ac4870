import { existsSync, readdirSync, readlinkSync } from "node:fs";
import { expect } from "vitest";
import { until } from "./clock.ts";
import type { startSyncHarness } from "./sync.ts";

export type SyncHarness = Awaited<ReturnType<typeof startSyncHarness>>;

/** Both sides hold exactly these files, and the pair says that it is done. */
export async function expectInSync(h: SyncHarness, files: Record<string, string>) {
  const wanted = Object.entries(files).sort(([a], [b]) => (a < b ? -1 : 1));
  expect({ local: h.local(), remote: h.there() }).toEqual({ local: wanted, remote: wanted });
  expect(await h.folder()).toMatchObject({ state: "up-to-date", files: wanted.length });
}

/** Lets real events do the work. Only the short waits that gather them pass, so no rescan or poll can help. */
export async function followEvents(h: SyncHarness, isThere: () => unknown) {
  const began = h.clock.now();
  await until(async () => {
    await h.settle();
    if (h.clock.untilNext() > 300) return isThere();
    h.clock.next();
    return false;
  }, h.folder);
  expect(h.clock.now() - began).toBeLessThan(30_000);
}

/** Runs timers one by one until the condition holds. Gives the time that this took on the test clock. */
export async function followTimers(h: SyncHarness, isThere: () => unknown) {
  const began = h.clock.now();
  await h.settle(() => Boolean(isThere()));
  await h.settle();
  return h.clock.now() - began;
}

export const skippedIn = async (h: SyncHarness) =>
  (await h.ask("folders.details", { id: (await h.folder()).id })).skipped
    .map(({ path, problem }) => [path, problem.code])
    .sort();

/** Files below the folder that this process holds open. Linux only. */
export const handlesBelow = (folder: string) =>
  readdirSync("/proc/self/fd")
    .map((fd) => `/proc/self/fd/${fd}`)
    .flatMap((link) => (existsSync(link) ? [readlinkSync(link)] : []))
    .filter((path) => path.startsWith(`${folder}/`));
