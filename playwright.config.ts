import { defineConfig } from "@playwright/test";

export default defineConfig({
  testDir: "test/e2e",
  testMatch: "*.spec.ts",
  // The apps would share one display, and take the focus from each other.
  workers: 1,
  // So that the two halves of `npm test` are cut by test, and not by file.
  fullyParallel: true,
  timeout: 60_000,
  expect: { timeout: 15_000 },
  forbidOnly: process.env.CI === "true",
  reporter: "list",
});
