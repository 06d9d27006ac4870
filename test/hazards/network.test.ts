import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { headline } from "../../src/shared/headline.ts";
import { startHarness } from "../support/engine.ts";
import { expectFiles, inSync } from "../support/expect-files.ts";

test("a delete that gets TRASH_LOCK_TIMEOUT is retried", async () => {
  const h = await inSync("mirror", { a: "a", b: "b" });
  h.account.trash.busy = true;
  rmSync(h.path("a"));
  await h.ask("folders.syncNow", {});
  await h.settle(() => h.count("POST", "/v2/files/delete") >= 3);
  expectFiles(h, { both: { b: "b" }, there: { a: "a" } });
  h.account.trash.busy = false;
  expect((await h.atRest()).state).toBe("up-to-date");
  expectFiles(h, { both: { b: "b" }, remoteTrash: { a: "a" } });
});

test("a chunk that is retried is read again, and never arrives empty", async () => {
  const h = await startHarness({ behaviour: { brokenPatch: "keeps-none" } });
  const text = Array.from({ length: 100_000 }, (_, n) => n).join();
  h.write("a", text);
  h.emulator.inject({ method: "PATCH", times: 2, action: { type: "cut-during", afterBytes: 300_000 } });
  await h.upload(["a"]);
  expect([h.remote(), h.count("POST", "/files"), h.count("PATCH", "/files")]).toEqual([[["a", text]], 1, 3]);
});

test("one file keeps failing: it is named with a reason, and nothing says up to date", async () => {
  const h = await inSync("backup", { a: "a" });
  h.emulator.behaviour.maxFileBytes = 4;
  h.write("large", "too large");
  h.write("b", "b");
  for (let pass = 0; pass < 2; pass++) expect((await h.sync()).state).toBe("attention");
  expect((await h.jobs()).filter(({ transfer }) => transfer.state !== "done")).toMatchObject([
    { name: "large", transfer: { state: "failed", problem: { code: "too-large" } } },
  ]);
  expect(headline(await h.status(), h.clock.now()).text).toBe("1 file needs attention");
  expectFiles(h, { both: { a: "a", b: "b" }, local: { large: "too large" } });
});
