import { Effect } from "effect";
import { formatBytes } from "../../../shared/format.ts";
import { describeProblem } from "../../../shared/problem.ts";
import type { Account } from "../../../shared/status.ts";
import { noPlan } from "../../../shared/status.ts";
import { connectBriefly } from "../connect-briefly.ts";
import { exitCodes } from "../exit-code.ts";
import { say, sayJson } from "../output.ts";
import { obstacleIn } from "../ready.ts";
import type { Command } from "../run.ts";

export function sayAccount({ username, disk, hasPlan }: Account): void {
  say(
    `Signed in as ${username}${disk ? `, with ${formatBytes(disk.available)} free of ${formatBytes(disk.size)}` : ""}.`,
  );
  if (!hasPlan) say(describeProblem(noPlan));
}

export const whoami: (flags: { json?: boolean }) => Command = Effect.fnUntraced(function* ({ json }) {
  const { ask } = yield* connectBriefly;
  const token = process.env.PUTIO_TOKEN;
  const status = yield* ask("status", {});
  const obstacle = !token && status.session.state === "signed-out" && obstacleIn(status);
  if (obstacle) return yield* obstacle;
  const account = yield* token ? ask("session.identify", { token }) : ask("session.account", {});
  if (json) sayJson(account);
  else sayAccount(account);
  return exitCodes.done;
});

export const logout: Command = Effect.gen(function* () {
  const { ask } = yield* connectBriefly;
  yield* ask("session.signOut", {});
  say("Signed out. The token is gone from this computer, and can be revoked in put.io's settings.");
  if (process.env.PUTIO_TOKEN) say("PUTIO_TOKEN is still set, and commands will go on using it.");
  return exitCodes.done;
});
