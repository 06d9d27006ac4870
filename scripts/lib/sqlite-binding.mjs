import { cpSync, existsSync, readFileSync, realpathSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { withLock } from "./lock.mjs";
import { npm, runQuietly, ScriptError, say } from "./process.mjs";
import { cache, packageFolder, readIfPresent, readJson } from "./project.mjs";

const folder = join(cache, "sqlite");
// src/main/ledger/sqlite.ts loads this file.
const binding = join(folder, "better_sqlite3.node");
const stampFile = join(folder, "built-for");

const primitiveReferences = () => readFileSync(new URL("primitive-references.h", import.meta.url), "utf8");
const edit = (file, change) => writeFileSync(file, change(readFileSync(file, "utf8")));

/** better-sqlite3's own binaries need Node-API 10, and crash anything older. */
export const nodeNeedsBinding = Number(process.versions.napi) < 10;

/** Compiles better-sqlite3 for Node-API 9, unless this version already has been. */
export async function ensureSqliteBinding() {
  const source = packageFolder("better-sqlite3");
  const { version } = readJson(join(source, "package.json"));
  const stamp = `${version} ${process.platform} ${process.arch}\n${primitiveReferences()}`;
  await withLock("sqlite", () => {
    if (existsSync(binding) && readIfPresent(stampFile) === stamp) return;
    say("Compiling SQLite for Node 20. This happens once and takes a few minutes.");
    rmSync(folder, { recursive: true, force: true });
    compile(source, join(folder, "source"));
    writeFileSync(stampFile, stamp);
  });
}

function compile(source, copy) {
  try {
    cpSync(source, copy, { recursive: true, filter: (path) => path !== join(source, "prebuilds") });
    cpSync(packageFolder("node-addon-api", source), join(copy, "node_modules/node-addon-api"), {
      recursive: true,
    });
    edit(join(copy, "binding.gyp"), (text) => text.replace("'NAPI_VERSION=10'", "'NAPI_VERSION=9'"));
    edit(join(copy, "src/better_sqlite3.cpp"), (text) => primitiveReferences() + text);
    // An npm script is the one documented way to reach the node-gyp that comes with npm.
    const manifest = { scripts: { compile: "node-gyp rebuild --release --force_build=1 --jobs=max" } };
    writeFileSync(join(copy, "package.json"), JSON.stringify(manifest));
    runQuietly(npm("run", "compile"), { cwd: copy, env: { ...localHeaders(), ...process.env } });
    renameSync(join(copy, "build/Release/better_sqlite3.node"), binding);
  } catch (error) {
    throw new ScriptError(
      `${error.message}\n\nCould not compile SQLite. Install Python 3, make and a C++ compiler ` +
        "(Debian: apt-get install python3 make g++) and try again, or use Node 22.14 or later.",
    );
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

// Most installations of Node include its headers, which saves node-gyp a download.
function localHeaders() {
  const prefix = dirname(dirname(realpathSync(process.execPath)));
  return existsSync(join(prefix, "include/node/common.gypi")) ? { npm_config_nodedir: prefix } : {};
}
