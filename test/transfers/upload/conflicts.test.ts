import { expect, test } from "vitest";
import type { Fault } from "../../../src/emulator/index.ts";
import { startHarness } from "../../support/engine.ts";

async function conflict() {
  const h = await startHarness();
  h.account.write("a.txt", "old");
  h.write("a.txt", "new");
  return h;
}

const both = [
  ["a (2).txt", "new"],
  ["a.txt", "old"],
];

test.each([
  ["keep-both", both, []],
  ["skip", [["a.txt", "old"]], []],
  ["replace", [["a.txt", "new"]], ["a.txt"]],
] as const)("%s, run twice", async (onConflict, files, trashed) => {
  const h = await conflict();
  await h.upload(["a.txt"], { onConflict });
  await h.upload(["a.txt"], { onConflict });
  expect([h.remote(), h.account.trashed().map(({ path }) => path)]).toEqual([files, trashed]);
});

const steps: Record<string, Omit<Fault, "action">> = {
  create: { method: "POST", path: "/files/" },
  send: { method: "PATCH" },
  verify: { method: "GET", path: /^\/v2\/files\/\d+$/ },
  trash: { path: "/v2/files/delete" },
  rename: { path: "/v2/files/rename" },
};
const breakDown = { times: Number.POSITIVE_INFINITY, action: { type: "status", status: 500 } } as const;

test.each(Object.keys(steps))("a replace that fails at %s keeps the old version", async (step) => {
  const h = await conflict();
  const { crc32 } = h.account.files()[0] ?? {};
  const fault = h.emulator.inject({ ...steps[step], ...breakDown });
  expect((await h.upload(["a.txt"], { onConflict: "replace" })).totals.failed.files).toBe(1);
  const kept = step === "rename" ? h.account.trashed() : h.account.files();
  expect(kept).toContainEqual(expect.objectContaining({ path: "a.txt", crc32 }));
  fault.remove();
  await h.ask("queue.retry", {});
  await h.settle();
  expect(h.remote()).toEqual([["a.txt", "new"]]);
});

test.each(Object.keys(steps))("a replace whose answer to %s is lost ends with one copy", async (step) => {
  const h = await conflict();
  h.emulator.inject({ ...steps[step], action: { type: "lose-answer" } });
  const { totals } = await h.upload(["a.txt"], { onConflict: "replace" });
  expect([totals.transferred.files, h.remote()]).toEqual([1, [["a.txt", "new"]]]);
});

test.each([
  ["verify", "old"],
  ["trash", "old"],
  ["rename", "new"],
])("a replace cancelled at %s leaves only the %s version", async (step, text) => {
  const h = await conflict();
  const fault = h.emulator.inject({ ...steps[step], ...breakDown });
  await h.send(["a.txt"], { onConflict: "replace" });
  await h.idle();
  fault.remove();
  await h.ask("queue.cancel", {});
  await h.settle();
  expect(h.remote()).toEqual([["a.txt", text]]);
});

test.each(["send", "trash"])(
  "a replace stopped at %s and sent again as keep-both keeps both",
  async (step) => {
    const h = await conflict();
    h.emulator.inject({ ...steps[step], action: { type: "cut-before" } });
    await h.send(["a.txt"], { onConflict: "replace" });
    await h.idle();
    await h.upload(["a.txt"], { onConflict: "keep-both" });
    expect(h.remote()).toEqual(both);
  },
);
