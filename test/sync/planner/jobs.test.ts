import { describe, expect, test } from "vitest";
import { signatureOf } from "../../../src/main/ledger/sync-jobs.ts";
import { agreementOf } from "../../../src/main/sync/planner/compare.ts";
import { planJobs, spentJobs } from "../../../src/main/sync/planner/jobs.ts";
import { policyOf } from "../../../src/main/sync/planner/policy.ts";

const nameOf = (key) => key.split("/").at(-1);
const file = (key, identity, crc32 = "aaaaaaaa") => ({
  isFolder: false,
  name: nameOf(key),
  identity,
  version: "1",
  size: 1,
  crc32,
});
const folder = (key, identity) => ({ ...file(key, identity, null), isFolder: true, version: "", size: 0 });
const entry = (local, remote = null, agreed = null) => ({ local, remote, agreed });
const agreed = (make, key) => agreementOf(make(key, "inode"), make(key, "7"));

const newHere = (key) => ({ [key]: entry(file(key, `new ${key}`, "bbbbbbbb")) });
const newThere = (key) => ({ [key]: entry(null, file(key, "9")) });
const deletedHere = (key, make = file) => ({ [key]: entry(null, make(key, "7"), agreed(make, key)) });
const folderMovedHere = { ...deletedHere("d", folder), e: entry(folder("e", "inode")) };
const folderMovedThere = {
  d: entry(folder("d", "inode"), null, agreed(folder, "d")),
  e: entry(null, folder("e", "7")),
};
const fileForFolderHere = {
  d: entry(file("d", "new d", "bbbbbbbb"), folder("d", "7"), agreed(folder, "d")),
  ...deletedHere("d/a"),
};

const upload = (key, size = 1) => ({ type: "upload", key, size, replaces: null });
const remove = (key) => ({ type: "delete", side: "remote", key, node: file(key, "7") });
const job = (action, more = {}) => ({
  ...{ id: 1, type: action.type, key: action.key, to: null, signature: signatureOf(action), state: "queued" },
  ...{ hasCheckpoint: false, isMidway: false, fileKey: null, copyKey: null, ...more },
});
const begun = (key, more = {}) =>
  job(upload(key), { state: "waiting", hasCheckpoint: true, fileKey: key, copyKey: key, ...more });

function decide(trees, jobs, { unhashed = [], untouchable = [], restoring = [] } = {}) {
  const input = {
    ...{
      entries: new Map(Object.entries(trees)),
      skips: [],
      jobs,
      restoring: new Map(restoring),
      conflictLabel: "",
    },
    ...{
      unhashed: new Set(unhashed),
      untouchable: new Set(untouchable),
      policy: policyOf({ mode: "two-way" }),
    },
  };
  const { queue, withdraw } = planJobs(input, { agreedFiles: 0, lacksTrash: false, isVanishing: false });
  return [
    ...withdraw.map(({ type, key }) => `withdraw ${type} ${key}`),
    ...queue.map(({ type, key }) => `queue ${type} ${key}`),
  ];
}

describe("which jobs to queue and withdraw", () => {
  test.each([
    ["a new file gets a job", newHere("a"), [], ["queue upload a"]],
    ["a job that fits the plan stays", newHere("a"), [job(upload("a"))], []],
    ["so does one that failed", newHere("a"), [job(upload("a"), { state: "failed" })], []],
    ["a job with no reason left goes", {}, [job(upload("a"))], ["withdraw upload a"]],
    [
      "a job for another version is replaced",
      newHere("a"),
      [job(upload("a", 2))],
      ["withdraw upload a", "queue upload a"],
    ],
    [
      "a running job is left to judge its path",
      newHere("a"),
      [job(upload("a", 2), { state: "sending" })],
      [],
    ],
    ["a begun upload's copy is not fetched", newThere("e"), [begun("a", { copyKey: "e" })], []],
    ["a begun upload's moved file is not sent again", newHere("b"), [begun("a", { fileKey: "b" })], []],
    [
      "a running move's target is no new file",
      newHere("b"),
      [job({ type: "move", key: "a" }, { state: "connecting", to: "b" })],
      [],
    ],
    [
      "a delete comes before transfers, which keep their jobs",
      { ...deletedHere("a"), ...newHere("b"), ...newHere("c") },
      [job(upload("b"))],
      ["queue delete a"],
    ],
    ["a queued delete holds transfers up", { ...deletedHere("a"), ...newHere("b") }, [job(remove("a"))], []],
    [
      "a failing delete does not",
      { ...deletedHere("a"), ...newHere("b") },
      [job(remove("a"), { state: "waiting" })],
      ["queue upload b"],
    ],
    ...["waiting", "failed", "connecting"].map((state) => [
      `a folder gets no conflict name while a delete in it is ${state}`,
      { ...fileForFolderHere, ...newHere("b") },
      [job(remove("d/a"), { state })],
      ["queue upload b"],
    ]),
    ["an empty folder is deleted", deletedHere("d", folder), [], ["queue delete d"]],
    [
      "but not before an upload has landed in it",
      { ...deletedHere("d", folder), ...newHere("a") },
      [begun("d/a", { fileKey: "a" })],
      [],
    ],
    [
      "a transfer in a folder that moves goes",
      folderMovedHere,
      [job(upload("d/a"))],
      ["withdraw upload d/a", "queue move d"],
    ],
    [
      "a begun upload goes along with its folder",
      folderMovedHere,
      [begun("d/a", { fileKey: "e/a" })],
      ["queue move d"],
    ],
    [
      "unless its file is lost",
      folderMovedHere,
      [begun("d/a", { fileKey: null })],
      ["withdraw upload d/a", "queue move d"],
    ],
    [
      "an interrupted upload outlasts a move here",
      folderMovedThere,
      [begun("d/a", { fileKey: null })],
      ["queue move d"],
    ],
    [
      "a running one does not",
      folderMovedThere,
      [begun("d/a", { fileKey: null, state: "sending" })],
      ["withdraw upload d/a", "queue move d"],
    ],
    [
      "an agreement is recorded before any job changes",
      { a: entry(file("a", "inode"), file("a", "7")), ...newHere("b") },
      [job(upload("a"))],
      [],
    ],
  ])("%s", (_, trees, jobs, expected) => {
    expect(decide(trees, jobs)).toEqual(expected);
  });

  test("a file that could not be hashed keeps its transfer, and a stale path does not", () => {
    expect(decide(newHere("a"), [job(upload("a"))], { unhashed: ["a"] })).toEqual([]);
    expect(decide(newHere("a"), [job(upload("a"))], { untouchable: ["a"] })).toEqual(["withdraw upload a"]);
  });
});

describe("which jobs are spent", () => {
  const lost = { fileKey: null };
  test.each([
    ["an interrupted upload whose file is gone", begun("a", lost), [], true],
    ["one whose file has moved", begun("a", { fileKey: "b" }), [], false],
    ["one whose file was replaced", begun("here", lost), [], false],
    [
      "a running one, midway, whose file is gone",
      begun("a", { ...lost, state: "sending", isMidway: true }),
      [],
      true,
    ],
    ["one that put.io may have whole", begun("a", { ...lost, state: "sending" }), [], false],
    ["one that a plan cancelled", job(upload("a"), { state: "cancelled" }), [1], true],
    ["one that a person cancelled", job(upload("a"), { state: "cancelled" }), [], false],
    ["one that is not cleaned up yet", begun("a", { ...lost, state: "cancelled" }), [1], false],
  ])("%s", (_, open, withdrawn, isSpent) => {
    expect(spentJobs([open], new Map(Object.entries(newHere("here"))), new Set(withdrawn))).toEqual(
      isSpent ? [open] : [],
    );
  });
});

test("an undo replaces a file on put.io only once its checksum is known, so that it can be undone in turn", () => {
  const over = (crc32) =>
    decide({ a: entry(file("a", "inode"), { ...file("a", "7", crc32), size: 2 }) }, [], {
      restoring: [["a", "local"]],
    });
  expect([over(null), over("bbbbbbbb")]).toEqual([[], ["queue upload a"]]);
});
