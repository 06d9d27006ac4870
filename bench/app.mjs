// Usage: node bench/app.mjs [files|launch|sheet|sync]. Measures the desktop app, and prints the figures.
import { runChecks } from "../scripts/lib/checks.mjs";
import { main } from "../scripts/lib/process.mjs";
import { setup } from "../scripts/lib/setup.mjs";

await main(async () => {
  await setup();
  return runChecks(["e2e"], ["--config", "bench", "--timeout", "900000", `${process.argv[2] ?? ""}.spec.ts`]);
});
