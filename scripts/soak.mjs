// Usage: npm run soak -- [--seeds 1000] [--from 1] [--jobs 1] [--story files|links] [--trace] [--without safeguard]
import { existsSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { main, run, ScriptError } from "./lib/process.mjs";
import { cache, readJson, root } from "./lib/project.mjs";
import { without } from "./lib/safeguards.mjs";
import { setup } from "./lib/setup.mjs";

const options = {
  seeds: { type: "string", default: "1000" },
  from: { type: "string", default: "1" },
  jobs: { type: "string", default: "1" },
  story: { type: "string", default: "both" },
  without: { type: "string" },
  trace: { type: "boolean", default: false },
};

function readArguments() {
  try {
    const { values } = parseArgs({ options });
    const isStory = ["files", "links", "both"].includes(values.story);
    if (isStory && [values.seeds, values.from, values.jobs].every((text) => /^[1-9]\d*$/.test(text)))
      return values;
  } catch {
    // The usage below says more than the parser's message.
  }
  throw new ScriptError(
    "Usage: npm run soak -- [--seeds N] [--from S] [--jobs N] [--story files|links] [--trace] [--without SAFEGUARD], with whole numbers from 1.",
  );
}

await main(async () => {
  const { seeds, from, jobs, story, trace, without: safeguard } = readArguments();
  const plugins = safeguard === undefined ? [] : [without(safeguard)];
  await setup(["cli"]);
  // On a fresh clone, it is there only now.
  const { build } = await import("vite");
  const { dependencies } = readJson(join(root, "package.json"));
  const outDir = join(cache, "soak");
  // A bundle starts and runs much faster than the same code under Vitest.
  await build({
    root,
    configFile: false,
    plugins,
    logLevel: "warn",
    ssr: { noExternal: true, external: [...Object.keys(dependencies), "ws"] },
    build: { ssr: "test/simulation/soak.ts", outDir },
  });
  return run(
    [
      process.execPath,
      "--max-semi-space-size=64",
      join(outDir, "soak.js"),
      from,
      seeds,
      jobs,
      String(trace),
      story,
    ],
    // A seed flushes files many times, which costs nothing in memory.
    existsSync("/dev/shm") ? { TMPDIR: "/dev/shm" } : {},
  );
});
