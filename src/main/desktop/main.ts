import { join } from "node:path";
import { Effect, Exit } from "effect";
import { app, dialog } from "electron";
import { describeProblem, type Refusal } from "../../shared/problem.ts";
import { homeOf, refuseHome } from "../system/home.ts";
import { fileLogger } from "../system/log.ts";
import { removeFromSystem, removeSwitch } from "./integration.ts";
import { commandArgumentsIn } from "./launch-arguments.ts";
import { isTooLongToPass, listenForLaunches, queueDirectly, startAfresh, thisLaunch } from "./launches.ts";
import { runApp } from "./run-app.ts";
import { runCommand } from "./run-command.ts";
import { lockDown } from "./security.ts";

const command = commandArgumentsIn(process.argv.slice(1), process.defaultApp === true);
if (command) process.exit(runCommand(command));

// Windows files notifications and the login item under this id, so removing that item needs it too.
if (process.platform === "win32") app.setAppUserModelId("app.putaway.desktop");

const home = homeOf(process.env);
const unusable = refuseHome(process.env)?.problem;
// Electron keeps one instance for each user data folder, so this makes it one for each home.
if (!unusable) app.setPath("userData", join(home.data, "browser"));

/** For a launch that has one thing to do, and opens no window. */
const exitAfter = (work: Effect.Effect<unknown, Refusal>): void =>
  void Effect.runFork(
    work.pipe(
      Effect.tapError(({ problem }) => Effect.sync(() => console.error(describeProblem(problem)))),
      Effect.provide(fileLogger(home.logs)),
    ),
  ).addObserver((exit) => app.exit(Exit.isSuccess(exit) ? 0 : 1));

const launch = thisLaunch();

if (unusable) {
  // Before the app is ready, Linux shows this on standard error.
  dialog.showErrorBox(unusable.message, unusable.recoverySuggestion);
  app.exit(2);
} else if (launch.switches.includes(removeSwitch)) {
  exitAfter(removeFromSystem);
} else if (isTooLongToPass(launch)) {
  exitAfter(Effect.ensuring(queueDirectly(launch), startAfresh));
} else if (app.requestSingleInstanceLock(launch)) {
  lockDown();
  const running = Effect.runFork(Effect.provide(runApp(listenForLaunches(launch)), fileLogger(home.logs)));
  // It ends by itself only if it could not start.
  running.addObserver((exit) => app.exit(Exit.isSuccess(exit) ? 1 : 0));

  // Transfers go on with no window open.
  app.on("window-all-closed", () => {});
  app.on("before-quit", (event) => {
    event.preventDefault();
    // Finalizers run at once, and must not do so in the middle of whatever code asked to quit.
    setImmediate(() => running.interruptUnsafe());
  });
} else {
  exitAfter(queueDirectly(launch));
}
