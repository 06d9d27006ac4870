import { TestRunner } from "vitest";
import { type Requirement, skipReason } from "./tool-checks.ts";

/**
 * Skips the running test unless the machine has these tools or rights, or fails it with CI=true. Call it from
 * a test, a `beforeEach` or a helper of theirs. `mount` is the right to mount a tmpfs or bind a folder, and
 * `ext4-image` the right to make a file system in a file and mount that.
 */
export function needs(...names: Requirement[]): void {
  const test = TestRunner.getCurrentTest();
  if (!test) throw new Error("needs() was called outside a test.");
  const reason = skipReason(...names);
  if (reason !== undefined) test.context.skip(reason);
}
