import { join } from "node:path";
import { hasDisplay, prepareElectron } from "./electron.mjs";
import { isOnPath, run, ScriptError, say } from "./process.mjs";
import { filesUnder, root } from "./project.mjs";

export const tool = (script, ...args) => [process.execPath, join("node_modules", script), ...args];

/** The command, under Xvfb if there is no display. Two that start at once must look for a free one from different numbers. */
export const onDisplay = (command, firstNumber = 99) =>
  hasDisplay
    ? command
    : [
        "xvfb-run",
        `--server-num=${firstNumber}`,
        "--auto-servernum",
        "--server-args=-screen 0 1280x900x24",
        ...command,
      ];

/** Each check takes extra arguments for its tool and resolves to an exit code. */
const checks = {
  lint: () => run(tool("@biomejs/biome/bin/biome", "ci", "--error-on-warnings")),
  types: () => run(tool("typescript/bin/tsc")),
  unused: () => run(tool("knip/bin/knip.js", "--no-progress")),
  unit: (args) => run(tool("vitest/vitest.mjs", "run", ...args)),
  e2e: runElectronTests,
};

/** Runs every named check, even after one fails, and resolves to an exit code for them all. */
export async function runChecks(names, args = []) {
  const failed = [];
  for (const name of names) if ((await checks[name](args)) !== 0) failed.push(name);
  if (failed.length > 0) say(`\nFailed: ${failed.join(", ")}`);
  return failed.length > 0 ? 1 : 0;
}

async function runElectronTests(args) {
  try {
    if (!hasDisplay && !(isOnPath("xvfb-run") && isOnPath("xauth"))) {
      throw new ScriptError("There is no display. On Debian: apt-get install xvfb xauth libgtk-3-0");
    }
    await prepareElectron({ mayFallBack: true });
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    const specs = filesUnder(join(root, "test/e2e")).filter((file) => file.endsWith(".spec.ts"));
    say(`\nSkipped the Electron tests in test/e2e (${specs.join(", ")}).\n${error.message}`);
    if (process.env.CI !== "true") return 0;
    say("With CI=true, a skip is a failure.");
    return 1;
  }
  const playwright = (...more) => tool("@playwright/test/cli.js", "test", ...more);
  if (hasDisplay || args.length > 0) return run(onDisplay(playwright(...args)));
  // With a display each, two halves can run at once.
  const halves = [1, 2].map((half) =>
    run(onDisplay(playwright(`--shard=${half}/2`, `--output=test-results/${half}`), half * 100)),
  );
  return (await Promise.all(halves)).every((code) => code === 0) ? 0 : 1;
}
