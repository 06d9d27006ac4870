import { existsSync, renameSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { holdNext, inSync, scanNow, type Tree } from "../../support/expect-files.ts";
import { type SyncHarness, startSyncHarness } from "../../support/sync.ts";

async function twoComputers(tree: Tree) {
  const a = await inSync("two-way", tree);
  const b = await startSyncHarness({ env: a.emulator.env });
  await b.pair("two-way");
  /** Gives what both hold, once they are equal. */
  async function level() {
    for (let round = 0; round < 3; round++) await Promise.all([a.sync(), b.sync()]);
    expect([await a.sync(), await b.sync()]).toMatchObject([
      { state: "up-to-date" },
      { state: "up-to-date" },
    ]);
    expect(b.local()).toEqual(a.local());
    return a.local();
  }
  return { a, b, level };
}

const texts = (files: string[][]) => files.map(([, text]) => text).sort();

test("edits, deletes and renames on both computers end equal", async () => {
  const { a, b, level } = await twoComputers({ "d/1": "1", "e/2": "2", x: "3", y: "4", z: "5", w: "6" });
  renameSync(a.path("d"), a.path("renamed"));
  b.write("d/added", "added");
  renameSync(b.path("e/2"), b.path("moved"));
  a.write("x", "edited");
  rmSync(b.path("x"));
  rmSync(a.path("y"));
  a.write("z", "from a");
  b.write("z", "from b");
  renameSync(a.path("w"), a.path("w2"));
  b.write("w", "W");
  await a.sync();
  await b.sync();
  const files = await level();
  expect(files).toEqual([
    ["moved", "2"],
    ["renamed/1", "1"],
    ["renamed/added", "added"],
    ["w", "W"],
    ["w2", "6"],
    ["x", "edited"],
    ["z", "from a"],
    [expect.stringMatching(/^z \(conflict /), "from b"],
  ]);
  expect([a.there(), a.localTrash(), b.localTrash()]).toEqual([files, [], [["y", "4"]]]);
});

test.each(["shared", "new"])("both computers upload the %s file at the same moment", async (name) => {
  const { a, b, level } = await twoComputers({ shared: "old" });
  const uploads = [];
  for (const [h, text] of [[a, "from a"] as const, [b, "from b"] as const]) {
    const upload = holdNext(a, "PATCH", "/");
    h.write(name, text);
    await scanNow(h);
    await upload.reached();
    uploads.push(upload);
  }
  for (const upload of uploads) upload.release();
  const files = await level();
  expect(texts(files)).toEqual(["from a", "from b", ...(name === "new" ? ["old"] : [])]);
  expect(a.there()).toEqual(files);
  expect([a.localTrash(), b.localTrash()]).toEqual([[], []]);
});

test("both computers make the same folder at the same moment", async () => {
  const { a, b, level } = await twoComputers({});
  a.write("d/a", "a");
  b.write("d/b", "b");
  const both = [
    ["d/a", "a"],
    ["d/b", "b"],
  ];
  expect([await level(), a.there()]).toEqual([both, both]);
});

test.each([1, 2, 3])("random changes on both computers lose nothing (seed %i)", async (seed) => {
  let state = seed * 7919;
  const pick = <A>(choices: A[]) => {
    state = (state * 48_271) % 2_147_483_647;
    return choices[state % choices.length];
  };
  const folders = ["d", "e", "f"];
  const paths = ["x", "y", ...folders.flatMap((folder) => [`${folder}/x`, `${folder}/y`])];
  const { a, b, level } = await twoComputers({ x: "x", "d/x": "d/x", "d/y": "d/y", "e/x": "e/x" });
  let written = 0;

  function change(h: SyncHarness) {
    const kind = pick(["write", "write", "delete", "move", "move folder"]);
    const among = kind === "move folder" ? folders : paths;
    const from = pick(among.filter((path) => existsSync(h.path(path))));
    const to = pick(among) ?? "";
    if (kind === "write") h.write(to, `text ${++written}`);
    else if (from && kind === "delete") rmSync(h.path(from));
    else if (from && existsSync(h.path(`${to}/..`)) && (kind === "move" || !existsSync(h.path(to))))
      renameSync(h.path(from), h.path(to));
  }

  for (let round = 0; round < 3; round++) {
    const before = texts(a.local());
    for (const h of [a, a, a, b, b, b]) change(h);
    const [onA, onB] = [texts(a.local()), texts(b.local())];
    // Only what one of the two deleted or overwrote may go.
    const kept = [...onA, ...onB].filter(
      (text) => !before.includes(text) || (onA.includes(text) && onB.includes(text)),
    );
    const files = await level();
    expect(texts(files)).toEqual(expect.arrayContaining(kept));
    expect(texts(a.there())).toEqual(expect.arrayContaining(texts(files)));
  }
});
