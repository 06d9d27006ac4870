import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { nodeNeedsBinding } from "../../scripts/lib/sqlite-binding.mjs";
import { openSqlite, SqliteBindingMissing } from "../../src/main/ledger/sqlite.ts";

vi.mock("node:fs", async (importOriginal) => {
  const fs = await importOriginal<typeof import("node:fs")>();
  return { ...fs, existsSync: vi.fn(fs.existsSync) };
});

const root = join(import.meta.dirname, "../..");

afterEach(() => {
  vi.restoreAllMocks();
  vi.mocked(existsSync).mockReset();
});

test("opens a real database on this Node, with the options given", () => {
  const file = join(homedir(), "test.db");
  openSqlite(file).exec("CREATE TABLE t (n); INSERT INTO t VALUES (42)").close();

  const reader = openSqlite(file, { readonly: true });
  expect(reader.prepare("SELECT n FROM t").pluck().get()).toBe(42);
  expect(() => reader.exec("DELETE FROM t")).toThrow(/readonly/);
  reader.close();
});

test("an error that is thrown as statements are collected is still only an error", () => {
  const options = nodeNeedsBinding ? { nativeBinding: join(root, ".cache/sqlite/better_sqlite3.node") } : {};
  const script = `
    const database = require("better-sqlite3")(":memory:", ${JSON.stringify(options)});
    let caught = 0;
    for (let round = 0; round < 20000; round++) {
      database.prepare("SELECT 1");
      try {
        database.prepare("x".repeat(1 + (round % 97)));
      } catch (error) {
        if (error.code === "SQLITE_ERROR") caught++;
      }
    }
    console.log(caught);`;
  // A small young generation is collected often.
  const args = ["--max-semi-space-size=1", "--eval", script];
  expect(Number(execFileSync(process.execPath, args, { cwd: root, encoding: "utf8" }))).toBe(20_000);
});

test("on Node-API 9 without the binding, says what to run", () => {
  vi.spyOn(process, "versions", "get").mockReturnValue({ ...process.versions, napi: "9" });
  vi.mocked(existsSync).mockImplementation((path) => path === join(root, "package.json"));

  expect(() => openSqlite(":memory:")).toThrow(SqliteBindingMissing);
  expect(() => openSqlite(":memory:")).toThrow(`Run: node "${join(root, "scripts/sqlite.mjs")}"`);
});
