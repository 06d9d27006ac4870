import type { Scope } from "effect";
import { Effect, Schedule } from "effect";
import type { Refusal } from "../../shared/problem.ts";
import type { Connection } from "../engine/connection.ts";
import { connectBriefly } from "./connect-briefly.ts";
import { warn } from "./output.ts";
import { confirmAccount } from "./ready.ts";

const passing = ["network", "server", "bad-reply"];

/** For a command that asks put.io a question. It waits out a rate limit, and tries again after a hiccup. */
export const connectToPutio: Effect.Effect<Connection["ask"], Refusal, Scope.Scope> = Effect.gen(
  function* () {
    const connection = yield* connectBriefly;
    const { session } = yield* connection.ask("status", {});
    if (session.state === "signed-in") yield* confirmAccount(connection, process.env, session.account);
    let hasWarned = false;
    const isLimited = ({ problem }: Refusal) => {
      if (problem.code === "rate-limited" && !hasWarned) warn("put.io is limiting requests. Waiting.");
      hasWarned ||= problem.code === "rate-limited";
      return problem.code === "rate-limited";
    };
    return (channel, request) =>
      connection.ask(channel, request).pipe(
        Effect.retry({ while: isLimited, schedule: Schedule.spaced(1000) }),
        Effect.retry({
          while: ({ problem }) => passing.includes(problem.code),
          schedule: Schedule.exponential(500),
          times: 3,
        }),
      );
  },
);
