import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { startHarness } from "../../support/engine.ts";

test.each([
  { method: "PATCH", action: { type: "lose-answer" } },
  { path: /delete/, action: { type: "status", status: 503 } },
] as const)("a file that goes mid-replacement leaves no temporary file ($action.type)", async (fault) => {
  const h = await startHarness();
  h.account.write("a", "old");
  h.write("a", "new text");
  h.emulator.inject(fault);
  await h.send(["a"], { onConflict: "replace" });
  await h.settle(({ totals }) => totals.waiting.files === 1);
  rmSync(h.path("a"));
  await h.settle();
  expect(await h.jobs()).toMatchObject([{ transfer: { state: "failed", problem: { code: "missing" } } }]);
  expect(h.remote()).toEqual([["a", "old"]]);
});

test.each([
  ["goes", (h) => rmSync(h.path("a")), []],
  ["changes", (h) => h.write("a", "second"), [["a", "second"]]],
])("a damaged upload with a late checksum is removed though its file %s", async (_, meanwhile, remote) => {
  const h = await startHarness({ behaviour: { crc32: "null-briefly" } });
  h.write("a", "first");
  h.emulator.inject({ method: "PATCH", action: { type: "corrupt" } });
  h.emulator.inject({ method: "GET", path: /files\/\d+$/, action: { type: "status", status: 503 } });
  await h.send(["a"]);
  await h.settle(({ totals }) => totals.waiting.files === 1);
  meanwhile(h);
  await h.settle();
  expect(h.remote()).toEqual(remote);
});
