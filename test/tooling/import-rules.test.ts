import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, posix } from "node:path";
import { expect, test } from "vitest";

const root = join(import.meta.dirname, "../..");

const core = ["main/putio", "main/ledger", "main/system", "shared"];
const doors = ["main/remote", "main/disk"];
const belowEngine = ["main/sync", "main/transfers", "main/settings", "main/integration", ...doors, ...core];
const mayImport: Record<string, string[]> = {
  "main/desktop": ["main/engine", ...belowEngine, "electron", "node:fs"],
  "main/cli": ["main/doctor", "main/engine", ...belowEngine, "emulator", "node:fs"],
  "main/doctor": ["main/engine", ...belowEngine, "node:fs"],
  "main/engine": [...belowEngine, "node:fs"],
  "main/sync": ["main/transfers", ...doors, ...core],
  "main/transfers": [...doors, ...core],
  "main/remote": core,
  "main/disk": [...core, "node:fs"],
  "main/putio": ["main/system", "shared", "node:fs"],
  "main/ledger": ["main/system", "shared", "better-sqlite3", "node:fs"],
  "main/settings": ["main/system", "shared", "node:fs"],
  "main/integration": ["main/system", "shared", "node:fs"],
  "main/system": ["shared", "node:fs"],
  emulator: ["shared", "node:fs"],
  renderer: ["shared"],
  shared: [],
};
const layers = Object.keys(mayImport);
const packages = ["electron", "better-sqlite3", "node:fs"];

/** Lints the files in a scratch project under our configuration. */
function lint(files: Record<string, string>) {
  const project = mkdtempSync(join(homedir(), "lint-"));
  for (const name of ["biome.json", ".gitignore"]) copyFileSync(join(root, name), join(project, name));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(project, path)), { recursive: true });
    writeFileSync(join(project, path), text);
  }
  const biome = join(root, "node_modules/@biomejs/biome/bin/biome");
  const args = [biome, "lint", "--reporter=github", "--max-diagnostics=none", "src"];
  const { status, stdout } = spawnSync(process.execPath, args, { cwd: project, encoding: "utf8" });
  const errors = stdout.replaceAll("\\", "/").matchAll(/^::error title=[^,]*\/(\w+),file=.*?(src\/[^,]+)/gm);
  const found = [...errors].map(([, rule, file]) => ({ rule, file }));
  return { status, rules: new Set(found.map((e) => e.rule)), files: new Set(found.map((e) => e.file)) };
}

test.each([
  ["an import", ".", (from: string) => `import "${from}";`],
  ["a re-export in a subfolder", "a/b", (from: string) => `export { value } from "${from}";`],
  ["a dynamic import", ".", (from: string) => `await import("${from}");`],
])("%s fails exactly where it goes against the layers", (_, subfolder, statement) => {
  const files: Record<string, string> = {};
  const forbidden = new Set<string>();
  for (const [layer, allowed] of Object.entries(mayImport)) {
    const folder = posix.join("src", layer, subfolder);
    for (const target of [...layers, ...packages]) {
      const file = `${folder}/uses-${target.replace(/\W/, "-")}.ts`;
      const path = posix.relative(folder, `src/${target}/value.ts`).replace(/^(?!\.)/, "./");
      files[file] = statement(packages.includes(target) ? target : path);
      if (target !== layer && !allowed.includes(target)) forbidden.add(file);
    }
  }
  const result = lint(files);
  expect(result.files).toEqual(forbidden);
  expect(result.status).toBe(1);
});

test("nothing goes round disk/ or remote/", () => {
  const disk = ["fs", "node:fs/promises", "@parcel/watcher", "trash"];
  const remote = ["putio/files", "putio/trash", "putio/account-listing", "ledger/receipts"].map(
    (name) => `../../${name}.ts`,
  );
  const importsIn = (layer: string, targets: string[]) =>
    targets.map(
      (target) => [`src/main/${layer}/a/${target.replace(/\W/g, "-")}.ts`, `import "${target}";`] as const,
    );
  const forbidden = [
    ...["sync", "transfers", "remote"].flatMap((layer) => importsIn(layer, disk)),
    ...["sync", "transfers"].flatMap((layer) => importsIn(layer, remote)),
  ];
  const result = lint(
    Object.fromEntries([...forbidden, ...importsIn("remote", remote), ...importsIn("disk", disk)]),
  );
  expect(result.files).toEqual(new Set(forbidden.map(([file]) => file)));
});

test("a folder without rules of its own reaches no layer", () => {
  const result = lint({ "src/main/new/a.ts": 'import "../engine/value.ts";' });
  expect(result).toMatchObject({ status: 1, rules: new Set(["noRestrictedImports"]) });
});

test("an import cycle fails", () => {
  const result = lint({
    "src/shared/a.ts": 'import { b } from "./b.ts";\nexport const a = () => b;',
    "src/shared/b.ts": 'import { a } from "./a.ts";\nexport const b = () => a;',
  });
  expect(result).toMatchObject({ status: 1, rules: new Set(["noImportCycles"]) });
});
