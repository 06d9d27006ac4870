import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { cache, root } from "../scripts/lib/project.mjs";

/** Version 0.1.0. */
const releasedCommit = "de407b549ba54a95c97d36eedb23df9433c86448";

/** Builds the released command line from this clone's history, with today's dependencies. Gives its script. */
export function buildRelease() {
  const folder = join(cache, "release");
  if (!existsSync(join(folder, "dist/cli/main.cjs"))) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(join(folder, ".cache"), { recursive: true });
    const archive = execFileSync("git", ["archive", releasedCommit], { cwd: root, maxBuffer: 2 ** 28 });
    execFileSync("tar", ["-x"], { cwd: folder, input: archive });
    for (const shared of ["node_modules", ".cache/sqlite"])
      symlinkSync(join(root, shared), join(folder, shared));
    execFileSync(process.execPath, ["scripts/build.mjs", "cli"], { cwd: folder });
  }
  return join(folder, "bin/putaway.js");
}
