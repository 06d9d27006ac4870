import { spawn } from "node:child_process";
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Effect, Option, Schema } from "effect";
import { type Environment, homeOf } from "./home.ts";
import { appCommandWith, isDesktopPackage } from "./own-programs.ts";
import { writeAtomically } from "./write-atomically.ts";

const Command = Schema.NonEmptyArray(Schema.String);
type Command = typeof Command.Type;
/** A command line as PUTAWAY_APP and PUTAWAY_TRASH hold it. */
export const CommandAsJson = Schema.fromJsonString(Command);

const recordOf = (env: Environment) => join(homeOf(env).data, "app-command.json");
/** There from when a command starts the app until the app is up, so that others need not start it too. */
const claimOf = (env: Environment) => join(homeOf(env).data, "app-starting");
const patienceMillis = 30_000;

const releaseClaim = (env: Environment) =>
  Effect.ignore(Effect.try(() => rmSync(claimOf(env), { force: true })));

/** The app calls this once it is up: it tells a command that waits, and later ones how to start it. */
export const announceApp = (env: Environment, command: Command): Effect.Effect<void> =>
  Effect.andThen(Effect.ignore(writeAtomically(recordOf(env), JSON.stringify(command))), releaseClaim(env));

/** The command line that starts the desktop app, if there is one on this computer. */
export const findApp = Effect.fnUntraced(function* (env: Environment): Effect.fn.Return<Command | null> {
  const decode = (text: unknown) => Option.getOrNull(Schema.decodeUnknownOption(CommandAsJson)(text));
  if (env.PUTAWAY_APP) return decode(env.PUTAWAY_APP);
  if (isDesktopPackage()) return appCommandWith();
  const text = yield* Effect.option(Effect.try(() => readFileSync(recordOf(env), "utf8")));
  const recorded = decode(Option.getOrNull(text));
  return recorded && existsSync(recorded[0]) ? recorded : yield* checkoutApp;
});

/** Only a checkout has the script that knows where its Electron is. */
const checkoutApp = Effect.tryPromise(async () => {
  const script = ["../..", "../../.."]
    .map((root) => new URL(`${root}/scripts/lib/electron.mjs`, import.meta.url))
    .find((url) => existsSync(url) && existsSync(new URL("../../dist/desktop/main.js", url)));
  const command: unknown = script && (await import(/* @vite-ignore */ script.href)).appCommand();
  return Schema.is(Command)(command) ? command : null;
}).pipe(Effect.orElseSucceed(() => null));

export const hasDisplay = (env: Environment): boolean =>
  process.platform !== "linux" || Boolean(env.DISPLAY || env.WAYLAND_DISPLAY);

/**
 * The first makes Electron plain Node, and is set by the packaged command and the terminals of some editors. The
 * second would reach the programs that pairs run.
 */
export const forApp = ({
  ELECTRON_RUN_AS_NODE: _,
  PUTAWAY_MAY_ASK: __,
  ...others
}: Environment): Environment => others;

function claim(file: string): boolean {
  try {
    const age = Date.now() - (statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
    if (Math.abs(age) > patienceMillis) rmSync(file, { force: true });
    writeFileSync(file, "", { flag: "wx" });
    return true;
  } catch {
    return false;
  }
}

/** Starts the app detached and without its window, and waits until it is up, unless another command is doing so. */
export const startApp = Effect.fnUntraced(function* (
  env: Environment,
  [program, ...switches]: Command,
): Effect.fn.Return<"started" | "starting" | "failed"> {
  const file = claimOf(env);
  if (!claim(file) && existsSync(file)) return "starting";
  const ended = Effect.callback<"started" | "failed">((resume) => {
    spawn(program, [...switches, "send"], { env: forApp(env), detached: true, stdio: "ignore" })
      .on("error", () => resume(Effect.succeed("failed")))
      // A copy that finds the app running leaves with 0.
      .on("exit", (code) => resume(Effect.succeed(code === 0 ? "started" : "failed")))
      .unref();
  });
  const announced = Effect.gen(function* () {
    do yield* Effect.sleep(50);
    while (existsSync(file));
    return "started" as const;
  });
  const outcome = yield* Effect.timeoutOption(Effect.raceFirst(ended, announced), patienceMillis);
  yield* releaseClaim(env);
  return Option.getOrElse(outcome, () => "failed" as const);
});
