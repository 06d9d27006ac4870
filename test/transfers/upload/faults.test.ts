import fc from "fast-check";
import { expect, test } from "vitest";
import { type Behaviour, behaviourChoices, type FaultAction } from "../../../src/emulator/index.ts";
import { startHarness } from "../../support/engine.ts";

const varied = [
  "takenName",
  "headAfterFinish",
  "patchAfterFinish",
  "brokenPatch",
  "nameErrorsAt",
  "emptyFileAfterPost",
  "tusLocation",
  "nameStorage",
  "nameMatch",
  "childDuplicate",
  "listingLagMs",
  "emptyFileCrc32",
] as const;
const behaviours = fc.record(
  Object.fromEntries(varied.map((name) => [name, fc.constantFrom<unknown>(...behaviourChoices[name])])),
);

const fault = fc.constantFrom<FaultAction>(
  { type: "lose-answer" },
  { type: "cut-before" },
  { type: "cut-during", afterBytes: 3 },
  { type: "status", status: 503 },
  { type: "status", status: 429 },
  { type: "garbage" },
  { type: "corrupt" },
);
const faults = fc.array(fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, fault), {
  minLength: 40,
  maxLength: 40,
});
const cases = fc.sample(fc.tuple(behaviours, faults), { seed: 2, numRuns: 20 });

test.each(cases.map(([behaviour, script], index) => ({ index, behaviour, script })))(
  "every file arrives once and whole through seeded faults ($index)",
  async ({ index, behaviour, script }) => {
    const h = await startHarness({ behaviour: behaviour as Partial<Behaviour> });
    const onConflict = index % 2 === 0 ? "replace" : "keep-both";
    const local = { "d/a": "new text", "d/empty": "", "d/s/b": "some text", "d/s/é": "accented" };
    for (const [name, text] of Object.entries(local)) h.write(name, text);
    h.account.write("d/a", "old text");
    h.clock.advance(5000);
    const remaining = [...script];
    h.emulator.onRequest(({ method, path }) => {
      // The gate's probe is left alone, and only an upload can be corrupted.
      const action = path === "/" ? undefined : remaining.shift();
      return action?.type === "corrupt" && method !== "PATCH" ? undefined : action;
    });
    await h.upload(["d"], { onConflict, concurrency: 1 });
    // So many faults can use up one file's attempts.
    remaining.length = 0;
    await h.ask("queue.retry", {});
    const { totals } = await h.settle();
    const kept = onConflict === "replace" ? {} : { "d/a": "old text", "d/a (2)": "new text" };
    const stored = Object.entries({ ...local, ...kept })
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([path, text]) => [behaviour.nameStorage === "nfd" ? path.normalize("NFD") : path, text]);
    expect(h.remote()).toEqual(stored);
    expect(totals.transferred.files + totals.skipped.files).toBe(4);
  },
);
