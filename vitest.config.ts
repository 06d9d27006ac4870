import { defineConfig } from "vitest/config";
import { skipReporter } from "./test/support/skip-reporter.ts";

export default defineConfig({
  test: {
    include: ["test/**/*.test.{ts,tsx}"],
    setupFiles: ["test/support/vitest-setup.ts"],
    reporters: ["default", skipReporter],
    maxWorkers: 2,
    // Every test file loads Effect anew, and as one bundle that is faster.
    deps: { optimizer: { ssr: { enabled: true, include: ["effect"] } } },
    testTimeout: 30_000,
    hookTimeout: 30_000,
  },
});
