import { readdirSync } from "node:fs";
import { onTestFinished } from "vitest";
import type { SyncHarness } from "./sync.ts";

/** Lets time pass as soon as a download checks its pace, so that it finds itself slow and asks for more streams. */
export function slowDownloads({ clock }: SyncHarness) {
  let next: NodeJS.Immediate;
  const hurry = () => {
    if (clock.openRequests() > 0 && clock.untilNext() <= 60) clock.next();
    next = setImmediate(hurry);
  };
  hurry();
  const stop = () => clearImmediate(next);
  onTestFinished(stop);
  return stop;
}

export const downloadRequests = (h: SyncHarness) =>
  h.emulator.requests.filter(({ path }) => path.startsWith("/download/"));

export const partFiles = (h: SyncHarness) => readdirSync(h.path()).filter((name) => name.endsWith(".part"));
