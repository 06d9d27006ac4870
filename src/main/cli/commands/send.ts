import { Effect } from "effect";
import { countOf } from "../../../shared/format.ts";
import { refusal } from "../../../shared/problem.ts";
import type { SendItems } from "../../../shared/window-channels.ts";
import { connect } from "../../engine/connection.ts";
import { readSendItems, thisProcess } from "../../engine/send-items.ts";
import { isTorrentFile } from "../../remote/names.ts";
import { findApp, hasDisplay, startApp } from "../../system/app-launch.ts";
import type { Environment } from "../../system/home.ts";
import { exitCodeFor, exitCodes } from "../exit-code.ts";
import { explain, say, warn } from "../output.ts";
import { confirmAccount, obstacleIn } from "../ready.ts";
import type { Command } from "../run.ts";

const byHand = 'It stays queued: run "putaway sync --once" to send it.';

const wakeApp = Effect.fnUntraced(function* (env: Environment) {
  if (!hasDisplay(env)) return `There is no display for the desktop app. ${byHand}`;
  const app = yield* findApp(env);
  if (!app) return `The desktop app was not found. ${byHand}`;
  return {
    started: "Putaway is running in the background.",
    starting: 'Putaway is being started. "putaway status" shows how it goes.',
    failed: `The desktop app did not start. ${byHand}`,
  }[yield* startApp(env, app)];
});

/** Leaves the items for the app to ask about. Null if it is not to ask, or there is no app that could. */
const leaveForApp = Effect.fnUntraced(function* (env: Environment, items: SendItems) {
  if (env.PUTAWAY_MAY_ASK !== "1" || !hasDisplay(env)) return null;
  const { addWaitingSend, idOfLaunch, mustAskWhere } = yield* Effect.promise(
    () => import("../../engine/waiting-sends.ts"),
  );
  const app = (yield* mustAskWhere(env, items)) ? yield* findApp(env) : null;
  if (!app) return null;
  yield* addWaitingSend(env, { ...items, id: idOfLaunch(thisProcess) });
  return yield* startApp(env, app);
});

export const send: (
  items: ReadonlyArray<string>,
  flags: { to?: string; downloadTo?: string },
  env: Environment,
) => Command = Effect.fnUntraced(function* (items, flags, env) {
  const { paths, links, problems } = yield* readSendItems(items, process.cwd());
  for (const problem of problems) warn(explain(problem));
  const count = paths.length + links.length;
  if (count === 0) return exitCodes.incomplete;
  const linkCount = links.length + paths.filter(isTorrentFile).length;
  if (flags.downloadTo !== undefined && linkCount === 0)
    return yield* refusal(
      "usage",
      "--download-to is for links, and there is none.",
      'Leave it out, or use "putaway download".',
    );

  const asking =
    (flags.to ?? flags.downloadTo) === undefined ? yield* leaveForApp(env, { paths, links }) : null;
  if (asking === "failed") {
    warn(`The desktop app did not start. Open Putaway to choose a folder for ${countOf(count, "item")}.`);
    return exitCodes.incomplete;
  }
  if (asking) {
    say(`Choose a folder for ${countOf(count, "item")} in Putaway's window.`);
    return problems.length > 0 ? exitCodes.incomplete : exitCodes.done;
  }

  // The home is given up again before the app starts, which wants to own it.
  const status = yield* Effect.scoped(
    Effect.gen(function* () {
      const connection = yield* connect({ env, role: "command" });
      const { ask } = connection;
      const { session } = yield* ask("status", {});
      if (session.state === "signed-in") yield* confirmAccount(connection, env, session.account);
      const { to, linksTo = to } = yield* ask("queue.send", { paths, links, ...flags, launch: thisProcess });
      const places =
        linkCount === count
          ? `/${linksTo}`
          : `/${to}${linkCount > 0 && linksTo !== to ? `, and links for /${linksTo}` : ""}`;
      say(`Queued ${countOf(count, "item")} for ${places}.`);
      return yield* ask("status", {});
    }),
  );
  if (status.owner === "command" || status.owner === "upload") say(yield* wakeApp(env));
  if (status.paused) say('The queue is paused. "putaway resume" lets it go on.');
  const obstacle = obstacleIn(status);
  if (obstacle) warn(explain(obstacle.problem));
  if (problems.length > 0) return exitCodes.incomplete;
  return obstacle ? exitCodeFor(obstacle.problem) : exitCodes.done;
});
