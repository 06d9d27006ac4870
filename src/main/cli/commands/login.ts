import { fstatSync } from "node:fs";
import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { Effect } from "effect";
import type { EngineChannel, EngineReply, EngineRequest } from "../../../shared/channels.ts";
import { isPassingLinkProblem, linkLifetimeMillis, linkPollMillis } from "../../../shared/device-link.ts";
import { type Refusal, refusal } from "../../../shared/problem.ts";
import { putioPages } from "../../../shared/putio-pages.ts";
import { connect } from "../../engine/connection.ts";
import { homeOf } from "../../system/home.ts";
import { readText } from "../../system/text-file.ts";
import { exitCodes } from "../exit-code.ts";
import { say, warn } from "../output.ts";
import type { Command } from "../run.ts";
import { sayAccount } from "./account.ts";

/** Connects for one call only, so that waiting for a person never keeps the home from the app. */
const askOnce = <C extends EngineChannel>(channel: C, request: EngineRequest<C>) =>
  Effect.scoped(
    Effect.flatMap(connect({ env: { ...process.env, PUTIO_TOKEN: "" }, role: "command" }), ({ ask }) =>
      ask(channel, request),
    ),
  );

/** A pipe that stays open, as under ssh without a terminal, would otherwise look like a hang. */
const explainWait = Effect.sleep("2 seconds").pipe(
  Effect.map(() => warn("Waiting for a token on standard input. End the input to sign in another way.")),
  Effect.andThen(Effect.never),
);

const pipedText = Effect.suspend(() =>
  process.stdin.isTTY || fstatSync(0).isCharacterDevice()
    ? Effect.succeed("")
    : Effect.mapError(Effect.raceFirst(readText(process.stdin, 4096), explainWait), () =>
        refusal("usage", "Standard input does not hold a token.", "Pipe in the token alone."),
      ).pipe(Effect.ensuring(Effect.sync(() => process.stdin.destroy()))),
);

const typedToken = Effect.callback<string>((resume) => {
  process.stdout.write("Token (hidden as you paste): ");
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const prompt = createInterface({ input: process.stdin, output: nowhere, terminal: true });
  let typed = "";
  prompt.on("line", (line) => {
    typed = line;
    prompt.close();
  });
  // The prompt reads Ctrl-C as a key, so the terminal sends no signal of its own.
  prompt.on("SIGINT", () => process.emit("SIGINT"));
  prompt.on("close", () => {
    say();
    resume(Effect.succeed(typed));
  });
  return Effect.sync(() => prompt.close());
});

const byDeviceLink = Effect.fnUntraced(function* ({ code, url }: { code: string; url: string }) {
  say(`Open ${url}`);
  say(`or enter ${code} at put.io/link. Waiting for you to approve it.`);
  for (let waited = 0; waited < linkLifetimeMillis; waited += linkPollMillis) {
    yield* Effect.sleep(linkPollMillis);
    const { signedIn } = yield* Effect.catchIf(
      askOnce("session.pollLink", { code }),
      ({ problem }) => isPassingLinkProblem(problem),
      () => Effect.succeed({ signedIn: null }),
    );
    if (signedIn) return signedIn;
  }
  return yield* refusal("link-expired", "The code was not approved in time.", "Start again for a new one.");
});

const byPersonalToken = Effect.gen(function* () {
  say("Sign in with a personal token:");
  say(`  1. Open ${putioPages.oauthApps} and create an app. Any name will do.`);
  say("  2. Copy the OAuth token from the app's Secrets page.");
  if (process.stdin.isTTY) return yield* askOnce("session.signIn", { token: yield* typedToken });
  return yield* refusal("sign-in", "No token was given on standard input.", "Pipe it in.");
});

const signIn = Effect.gen(function* (): Effect.fn.Return<EngineReply<"session.signIn">, Refusal> {
  const token = yield* pipedText;
  if (token.trim() !== "") return yield* askOnce("session.signIn", { token });
  const { link } = yield* askOnce("session.startLink", { clientId: process.env.PUTIO_CLIENT_ID });
  return yield* link ? byDeviceLink(link) : byPersonalToken;
});

export const login: Command = Effect.map(signIn, ({ account, tokenPlace }) => {
  sayAccount(account);
  say(
    tokenPlace === "keychain"
      ? "The token is in the system keychain."
      : `No system keychain is available, so the token is unencrypted in token.json in ${homeOf(process.env).config}, which only you can read.`,
  );
  if (process.env.PUTIO_TOKEN) say("PUTIO_TOKEN is set, and commands use it instead until you unset it.");
  return exitCodes.done;
});
