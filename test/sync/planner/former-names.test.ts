import { expect, test } from "vitest";
import type { Entries } from "../../../src/main/ledger/sync-record.ts";
import { agreementOf } from "../../../src/main/sync/planner/compare.ts";
import { policyOf } from "../../../src/main/sync/planner/policy.ts";
import { nextStage } from "../../../src/main/sync/planner/stage.ts";

const folder = { isFolder: true, name: "new", version: "", size: 0, crc32: null };
const file = { ...folder, isFolder: false, size: 1, crc32: "aaaaaaaa" };
const otherFile = { ...file, name: "old", identity: "7", crc32: "bbbbbbbb" };

function stageFor(node, atOldName = {}, untouchable: string[] = [], atNewName = {}) {
  const [local, remote] = [
    { ...node, identity: "inode" },
    { ...node, identity: "1009" },
  ];
  const entries: Entries = new Map([
    ["old", { local: null, remote: null, agreed: agreementOf(local, remote), ...atOldName }],
    ["new", { local, remote, agreed: null, ...atNewName }],
  ]);
  return nextStage(
    {
      entries,
      skips: [],
      untouchable: new Set(untouchable),
      restoring: new Map(),
      policy: policyOf({ mode: "two-way" }),
      conflictLabel: "",
    },
    { agreedFiles: 0, lacksTrash: false, isVanishing: true },
  ).operations;
}

test.each([
  ["a folder", folder, {}],
  ["a file", file, {}],
  [
    "a file that was saved again on put.io",
    file,
    { agreed: agreementOf({ ...file, identity: "inode" }, { ...file, identity: "5" }) },
  ],
  ["a file, taken by another here", file, { local: otherFile }],
  ["a file, taken by another on put.io", file, { remote: otherFile }],
])("the old name of %s is forgotten before the new one is agreed", (_, node, atOldName) => {
  expect(stageFor(node, atOldName)).toEqual([
    { type: "forget", key: "old" },
    { type: "agree", key: "new" },
  ]);
});

test("an old name that still holds the agreed content is remembered, so that it is not sent again", () => {
  expect(stageFor(file, { local: { ...file, name: "old", identity: "copy" } })).toEqual([
    { type: "agree", key: "new" },
  ]);
});

test("a file is not agreed under a new name while a job is at work on its old one", () => {
  expect(stageFor(file, { local: otherFile }, ["old"])).toEqual([]);
});

test("a file that an upload agreed under its new name, and that has moved back, is neither deleted under each nor deleted and replaced", () => {
  const local = { ...file, name: "old", identity: "inode" };
  const agreed = agreementOf(local, { ...file, identity: "1009" });
  for (const successor of [null, otherFile])
    expect(stageFor(file, { local }, [], { local: successor, agreed })).toEqual([
      { type: "forget", key: "old" },
    ]);
});
