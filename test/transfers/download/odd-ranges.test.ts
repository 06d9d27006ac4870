import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { slowDownloads } from "../../support/downloads.ts";
import { startSyncHarness } from "../../support/sync.ts";

const MiB = 1024 * 1024;
const textOf = (size: number) => "0123456789\n".repeat(size / 10).slice(0, size);

/** Downloads `text`. The first request for a range from `start` is answered with the bytes up to `end`. */
async function download(text: string, { start, end }: { start: number; end: number }) {
  const h = await startSyncHarness({ keepContentUpTo: 64 * MiB });
  h.account.write("Sync/file", text);
  slowDownloads(h);
  // A small file is asked for by range only once it has been cut off.
  if (text.length < MiB)
    h.emulator.inject({ path: "/download", action: { type: "cut-during", afterBytes: start } });
  const stop = h.emulator.onRequest(({ headers }) => {
    if (!headers.range?.startsWith(`bytes=${start}-`)) return undefined;
    stop();
    const range = { "Content-Range": `bytes ${start}-${end - 1}/${text.length}` };
    return { type: "status", status: 206, body: text.slice(start, end), headers: range };
  });
  await h.pair("download");
  expect(readFileSync(h.path("file"), "utf8") === text).toBe(true);
  return h.emulator.requests
    .filter(({ path }) => path.startsWith("/download"))
    .map(({ headers }) => Number(/\d+/.exec(headers.range ?? "0")));
}

test("a range that ends early is asked for again from there", async () => {
  expect(await download(textOf(1000), { start: 100, end: 300 })).toEqual([0, 100, 300]);
});

test("so is one of several, and the file is not begun again", async () => {
  const starts = await download(textOf(32 * MiB), { start: 0, end: 300 });
  expect(starts.filter((start) => start <= 300)).toEqual([0, 300]);
});

test("a range that runs on is cut at its end", async () => {
  const h = await startSyncHarness();
  const text = textOf(24 * MiB);
  h.account.write("Sync/file", text);
  slowDownloads(h);
  let overruns = 0;
  h.emulator.onRequest(({ headers }) => {
    const [, start, last] = (/^bytes=(\d+)-(\d+)$/.exec(headers.range ?? "") ?? []).map(Number);
    if (!start || !last) return undefined;
    overruns++;
    const body = `${text.slice(start, last + 1)}not part of the file`;
    return { type: "status", status: 206, body, headers: { "Content-Range": `bytes ${start}-${last}/*` } };
  });
  await h.pair("download");
  expect([overruns > 0, readFileSync(h.path("file"), "utf8") === text]).toEqual([true, true]);
  expect(h.emulator.requests.filter(({ path }) => path.endsWith("/url"))).toHaveLength(1);
});
