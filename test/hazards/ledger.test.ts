import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { migrations } from "../../src/main/ledger/migrations.ts";
import { damageMarkOf, ledgerFileIn, ledgersSetAside, openLedger } from "../../src/main/ledger/open.ts";
import { type Cli, test, until } from "../support/cli.ts";
import { scratchFolder } from "../support/engine.ts";
import { expectFiles, inSync, transfers } from "../support/expect-files.ts";
import { filesBelow } from "../support/sync.ts";

const pageBytes = 4096;

function editLedger(file: string, statement: string) {
  const { connection } = openLedger(file, 0);
  connection.exec(statement);
  connection.close();
}

async function paired(cli: Cli, files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) cli.write({ [`box/${name}`]: text });
  writeFileSync(join(cli.home, "settings.json"), '{ "settleSeconds": 0 }');
  await cli.pair("box", "two-way");
  expect((await cli.run(["sync", "--once"])).code).toBe(0);
}

function expectBothSides(cli: Cli, files: Record<string, string>) {
  const remote = cli.remotePaths().map((path) => [path.slice(4), String(cli.emulator.account.read(path))]);
  expect([filesBelow(join(cli.folder, "box")), remote]).toEqual([
    Object.entries(files),
    Object.entries(files),
  ]);
}

const damage: Record<string, (file: string) => void> = {
  "a ruined header": (file) => writeFileSync(file, readFileSync(file).fill(7, 0, 100)),
  "ruined pages": (file) => writeFileSync(file, readFileSync(file).fill(7, pageBytes * 12)),
  "half its length": (file) => writeFileSync(file, readFileSync(file).subarray(0, statSync(file).size / 2)),
  "a row that makes no sense": (file) => editLedger(file, "UPDATE sync_pairs SET report = '{'"),
};

test.for(Object.keys(damage))(
  "a ledger with %s is set aside and rebuilt, with no deletes",
  async (kind, { cli }) => {
    await paired(cli, { a: "a", b: "b", c: "c" });
    const file = ledgerFileIn(cli.home);
    damage[kind]?.(file);
    rmSync(join(cli.folder, "box/a"));
    cli.emulator.account.remove("box/b");

    // Damage that shows only in use ends that run, and says to start again.
    const first = await cli.run(["sync", "--once"]);
    if (first.code !== 0) {
      expect(first.stderr).toContain("The ledger is damaged. Restart Putaway");
      expect((await cli.run(["sync", "--once"])).code).toBe(0);
    }
    expectBothSides(cli, { a: "a", b: "b", c: "c" });
    expect(ledgersSetAside(file)).toHaveLength(1);
  },
);

test.for(["closed", "killed", "marked as damaged"])(
  "a newer ledger that was %s is refused, byte for byte",
  async (state, { cli }) => {
    const [source, file] = [ledgerFileIn(scratchFolder()), ledgerFileIn(cli.home)];
    const { connection } = openLedger(source, 0);
    connection.pragma(`user_version = ${migrations.length + 1}`);
    if (state !== "killed") connection.close();
    for (const suffix of ["", "-wal"])
      if (existsSync(source + suffix)) copyFileSync(source + suffix, file + suffix);
    connection.close();
    if (state === "marked as damaged") writeFileSync(damageMarkOf(file), "");
    // The -shm file is an index that any reader rebuilds.
    const contents = () =>
      readdirSync(cli.home)
        .filter((name) => name.startsWith("ledger") && !name.endsWith("-shm"))
        .map((name) => [name, readFileSync(join(cli.home, name), "base64")]);
    const before = contents();

    for (const command of ["status", "doctor"]) {
      const { code, stdout, stderr } = await cli.run([command]);
      expect([code, stdout + stderr]).toEqual([2, expect.stringContaining("written by a newer Putaway")]);
    }
    expect(contents()).toEqual(before);
  },
);

const changes = {
  upload: {
    call: "PATCH /files/",
    edit: { new: "new" },
    remove: null,
    end: { a: "a", b: "b", new: "new" },
    trash: [],
  },
  "new folder": {
    call: "POST /v2/files/create-folder",
    edit: { "d/c": "c" },
    remove: null,
    end: { a: "a", b: "b", "d/c": "c" },
    trash: [],
  },
  move: {
    call: "POST /v2/files/(move|rename)",
    edit: { c: "a" },
    remove: "a",
    end: { b: "b", c: "a" },
    trash: [],
  },
  delete: { call: "POST /v2/files/delete", edit: {}, remove: "a", end: { b: "b" }, trash: ["box/a"] },
  "replacement's delete": {
    call: "POST /v2/files/delete",
    edit: { a: "A2" },
    remove: null,
    end: { a: "A2", b: "b" },
    trash: ["box/a"],
  },
  "replacement's rename": {
    call: "POST /v2/files/(move|rename)",
    edit: { a: "A2" },
    remove: null,
    end: { a: "A2", b: "b" },
    trash: ["box/a"],
  },
};

test.for(Object.entries(changes))(
  "killed between a remote %s and its ledger write",
  async ([, change], { cli }) => {
    await paired(cli, { a: "a", b: "b" });
    if (change.remove) rmSync(join(cli.folder, "box", change.remove));
    for (const [name, text] of Object.entries(change.edit)) cli.write({ [`box/${name}`]: text });
    const { emulator } = cli;
    const isTheCall = ({ method, path }: { method: string; path: string }) =>
      new RegExp(`^${change.call}`).test(`${method} ${path}`);
    const state = () => JSON.stringify([emulator.account.folders(), emulator.account.files()]);
    emulator.resetStats();

    // put.io does the work and never answers.
    const running = cli.start(["sync", "--once"]);
    let before: string | undefined;
    const stopWatching = emulator.onRequest((request) => {
      if (!isTheCall(request)) return undefined;
      before = state();
      return { type: "stall", afterBytes: request.method === "PATCH" ? 1000 : 0 };
    });
    await until(() => before !== undefined && state() !== before);
    await running.stop("SIGKILL");
    stopWatching();

    expect((await cli.run(["sync", "--once"])).code).toBe(0);
    expectBothSides(cli, change.end);
    expect(emulator.account.trashed().map(({ path }) => path)).toEqual(change.trash);
    expect(emulator.requests.filter(isTheCall)).toHaveLength(1);
  },
);

test("a new file that reuses a deleted file's inode is not taken for a rename", async () => {
  const h = await inSync("two-way", { old: "1234", other: "other" });
  const { ino } = statSync(h.path("old"));
  await h.restart(() => {
    // The worst case, on any file system: the same inode, birth time and size under a new name.
    renameSync(h.path("old"), h.path("new"));
    h.write("new", "abcd");
  });
  expect(statSync(h.path("new")).ino).toBe(ino);
  await h.sync();
  expectFiles(h, { both: { new: "abcd", other: "other" }, remoteTrash: { old: "1234" } });
});

test("a ledger's rows are not used for another remote root", async () => {
  const h = await inSync("two-way", { a: "a", b: "b" });
  h.account.write("Other/b", "b");
  await h.restart(() => {
    const file = join(h.home, "settings.json");
    writeFileSync(file, readFileSync(file, "utf8").replace('"Sync"', '"Other"'));
  });
  await h.sync();
  expect([h.local(), h.remote().map(([path]) => path), transfers(h)]).toEqual([
    [
      ["a", "a"],
      ["b", "b"],
    ],
    ["Other/a", "Other/b", "Sync/a", "Sync/b"],
    1,
  ]);
});
