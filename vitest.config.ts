import { defineConfig } from "vitest/config";
import { skipReporter } from "./test/support/skip-reporter.ts";

const mockingModules = ["test/cli/slow-start.test.ts", "test/tooling/sqlite-binding.test.ts"];

export default defineConfig({
  test: {
    setupFiles: ["test/support/vitest-setup.ts"],
    reporters: ["default", skipReporter],
    maxWorkers: 2,
    // As one bundle, Effect loads faster.
    deps: { optimizer: { ssr: { enabled: true, include: ["effect"] } } },
    testTimeout: 30_000,
    hookTimeout: 30_000,
    restoreMocks: true,
    unstubEnvs: true,
    projects: [
      // These files share a process, in which the engine is loaded and optimised once.
      {
        extends: true,
        test: {
          name: "shared",
          include: ["test/**/*.test.{ts,tsx}"],
          exclude: mockingModules,
          isolate: false,
        },
      },
      { extends: true, test: { name: "isolated", include: mockingModules } },
    ],
  },
});
