import { Effect, Option, Schema } from "effect";
import { app } from "electron";
import { Launch } from "../../shared/channels.ts";
import { countOf } from "../../shared/format.ts";
import { type Refusal, refusal } from "../../shared/problem.ts";
import { needsSignIn } from "../../shared/status.ts";
import { type Connection, connect } from "../engine/connection.ts";
import { readSendItems, thisProcess } from "../engine/send-items.ts";
import { addWaitingSend, idOfLaunch, mustAskWhere, newSendId } from "../engine/waiting-sends.ts";
import { announceApp, startApp } from "../system/app-launch.ts";
import type { Desktop } from "./desktop.ts";
import { readLaunchArguments } from "./launch-arguments.ts";
import { hiddenSwitch, ownCommand, startedAtLogin } from "./own-command.ts";
import type { Windows } from "./windows.ts";

/** What one start of the app asks for. It travels as `additionalData`, since Chromium reorders a second `argv`. */
const Request = Schema.Struct({
  switches: Schema.Array(Schema.String),
  items: Schema.Array(Schema.String),
  isSend: Schema.Boolean,
  cwd: Schema.String,
  launch: Schema.optional(Launch),
});
type Request = typeof Request.Type;

export interface Launches {
  /** Opens the window now if this start wants it, whatever the engine will have to say. */
  openWindowEarly(windows: Windows): void;
  /** Hands over the requests so far, and then each as it comes. */
  serve(take: (request: Request) => void): void;
}

const asksForWindow = ({ isSend, switches }: Request) => !isSend && !switches.includes(hiddenSwitch);

export const thisLaunch = (): Request => ({
  ...readLaunchArguments(process.argv.slice(1), process.defaultApp === true),
  cwd: process.cwd(),
  launch: thisProcess,
});

/** Chromium passes at most 32 KiB to the running app, and the items are in there twice. */
export const isTooLongToPass = ({ items }: Request): boolean => Buffer.byteLength(items.join("  ")) > 8192;

export const startAfresh: Effect.Effect<unknown> = Effect.suspend(() => startApp(process.env, ownCommand()));

/** Call before the app is ready: macOS reports the files that started it before then. */
export function listenForLaunches(first: Request): Launches {
  const early = [first];
  let take = (request: Request): void => void early.push(request);
  const bare: Request = { switches: [], items: [], isSend: false, cwd: first.cwd };
  const open = (event: { preventDefault(): void }, item: string) => {
    event.preventDefault();
    take({ ...bare, items: [item], isSend: true });
  };
  app.on("open-file", open).on("open-url", open);
  app.on("second-instance", (_event, _argv, _cwd, data) =>
    take(Option.getOrElse(Schema.decodeUnknownOption(Request)(data), () => bare)),
  );
  const thisStart = (): Request => ({
    ...first,
    // A start with no arguments is how macOS opens files, and then asks for no window.
    isSend: early.some((request) => request.isSend),
    switches: startedAtLogin() ? [hiddenSwitch] : first.switches,
  });
  let hasOpenedWindow = false;
  return {
    openWindowEarly: (windows) => {
      hasOpenedWindow = asksForWindow(thisStart());
      if (hasOpenedWindow) windows.show();
    },
    serve: (serve) => {
      take = serve;
      // The person may already have closed or left the window that this start opened.
      const start = hasOpenedWindow ? { ...first, switches: [hiddenSwitch] } : thisStart();
      for (const request of [start, ...early.splice(0).slice(1)]) serve(request);
    },
  };
}

const queue = Effect.fnUntraced(function* ({ ask }: Connection, { items, cwd, launch }: Request) {
  const { problems, ...sendable } = yield* readSendItems(items, cwd);
  if (yield* mustAskWhere(process.env, sendable))
    yield* addWaitingSend(process.env, { ...sendable, id: launch ? idOfLaunch(launch) : yield* newSendId });
  else if (sendable.paths.length + sendable.links.length > 0)
    yield* ask("queue.send", { ...sendable, launch });
  const [first, ...others] = problems;
  if (!first) return;
  const more = others.length > 0 ? ` ${countOf(others.length, "other item")} could not be sent either.` : "";
  return yield* refusal(first.code, `${first.message}${more}`, first.recoverySuggestion);
});

/** A second launch leaves only once its items are in the ledger: the running app may be about to quit. */
export const queueDirectly = (request: Request): Effect.Effect<void, Refusal> =>
  request.items.length === 0
    ? Effect.void
    : Effect.scoped(
        Effect.flatMap(connect({ env: process.env, role: "command" }), (line) => queue(line, request)),
      );

export function serveLaunches(desktop: Desktop, launches: Launches): void {
  launches.serve((request) => {
    const { status } = desktop.latest();
    // A send is answered by its notification, unless it cannot go. Any other start is a way back to the window.
    if (needsSignIn(status) || asksForWindow(request) || (request.isSend && status.paused))
      desktop.windows.show();
    desktop.act(
      announceApp(process.env, ownCommand()).pipe(
        Effect.andThen(queue(desktop.connection, request)),
        // After the announcement: a command that found the app starting has left its items by then.
        Effect.ensuring(desktop.destinations.askAboutWaiting),
      ),
    );
  });
}
