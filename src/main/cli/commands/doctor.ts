import { Effect } from "effect";
import type { Finding } from "../../doctor/finding.ts";
import { examine } from "../../doctor/index.ts";
import type { Observation } from "../../doctor/live.ts";
import { type ExitCode, exitCodeFor, exitCodes } from "../exit-code.ts";
import { explain, say, sayJson } from "../output.ts";
import type { Command } from "../run.ts";

function sayFinding(finding: Finding): void {
  const text = finding.result === "ok" ? finding.detail : explain(finding.problem);
  say(`${finding.result.padEnd(8)} ${finding.check.padEnd(15)} ${text}`);
}

function sayObservation({ unknown, title, saw, notSeen, notTried }: Observation): void {
  say();
  say(`${unknown}. ${title}`);
  for (const [point, alternative] of Object.entries(saw)) say(`    ${point}: ${alternative}`);
  if (notSeen.length > 0) say(`    Not seen: ${notSeen.join(", ")}`);
  if (notTried) say(`    Not tried: ${notTried}`);
}

export const doctor: (flags: { live?: boolean; json?: boolean }) => Command = Effect.fnUntraced(function* ({
  live = false,
  json,
}) {
  const codes = new Set<ExitCode>();
  const observations = yield* examine({ env: process.env, live }, (finding) => {
    if (finding.result === "failed") codes.add(exitCodeFor(finding.problem));
    if (json) sayJson({ event: "check", ...finding });
    else sayFinding(finding);
  });
  for (const observation of observations) {
    if (json) sayJson({ event: "unknown", ...observation });
    else sayObservation(observation);
  }
  // What has to be put right first.
  return (
    [exitCodes.usage, exitCodes.signIn, exitCodes.incomplete].find((code) => codes.has(code)) ??
    exitCodes.done
  );
});
