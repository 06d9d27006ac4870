import { Effect, Schema } from "effect";
import { UserId } from "./ids.ts";
import { PairStatus } from "./pair.ts";
import { Problem, problem } from "./problem.ts";
import { Retry } from "./retry.ts";
import { Shortage } from "./shortage.ts";
import { Totals } from "./transfer.ts";

export const Account = Schema.Struct({
  userId: UserId,
  username: Schema.String,
  /** Null where put.io reports no usable figures. */
  disk: Schema.NullOr(Schema.Struct({ size: Schema.Finite, available: Schema.Finite })),
  /** What the trash holds, where put.io says. */
  trashBytes: Schema.optionalKey(Schema.Finite),
  trashEnabled: Schema.NullOr(Schema.Boolean),
  // An owner from an earlier release does not send it.
  hasPlan: Schema.Boolean.pipe(Schema.withDecodingDefaultKey(Effect.succeed(true))),
});
export type Account = typeof Account.Type;

export const noPlan: Problem = problem(
  "no-plan",
  "This put.io account has no plan, so it cannot transfer anything.",
  "Choose a plan on put.io, then retry.",
);

export const SessionState = Schema.Union([
  Schema.Struct({ state: Schema.Literal("signed-out") }),
  /** There is a token, and put.io has not yet said whose it is. */
  Schema.Struct({ state: Schema.Literal("checking"), retry: Retry, problem: Schema.NullOr(Problem) }),
  Schema.Struct({ state: Schema.Literal("signed-in"), account: Account }),
  Schema.Struct({ state: Schema.Literal("rejected") }),
]);
export type SessionState = typeof SessionState.Type;

export const TokenPlace = Schema.Literals(["environment", "keychain", "file"]);
export type TokenPlace = typeof TokenPlace.Type;

export const GateState = Schema.Union([
  Schema.Struct({ state: Schema.Literal("open") }),
  Schema.Struct({ state: Schema.Literal("offline"), retry: Retry, problem: Problem }),
  Schema.Struct({
    state: Schema.Literal("rate-limited"),
    until: Schema.String,
    captchaUrl: Schema.NullOr(Schema.String),
  }),
]);
export type GateState = typeof GateState.Type;

/**
 * What the owner of a home does with its queue. `app` and `daemon` run all of it and watch the pairs, `pass`
 * does so without watching, `upload` runs only what was sent since it started, and `command` answers a
 * question and runs nothing.
 */
export const Role = Schema.Literals(["app", "daemon", "pass", "upload", "command"]);
export type Role = typeof Role.Type;

export const Status = Schema.Struct({
  owner: Role,
  session: SessionState,
  tokenPlace: Schema.NullOr(TokenPlace),
  gate: GateState,
  paused: Schema.Boolean,
  /** Folders are still being read, so the totals will grow. */
  walking: Schema.Boolean,
  totals: Totals,
  /** Bytes since the queue was last idle. */
  progress: Schema.Struct({ done: Schema.Finite, total: Schema.Finite }),
  bytesPerSecond: Schema.Finite,
  folders: Schema.Array(PairStatus),
  /** Faults of the whole installation: an invalid settings file, a ledger that cannot be written. */
  problems: Schema.Array(Problem),
  /** What the user must hear of, though work goes on: a damaged ledger that was set aside. */
  notices: Schema.Array(Problem),
  // An owner from an earlier release does not send it.
  shortages: Schema.Array(Shortage).pipe(Schema.withDecodingDefaultKey(Effect.succeed([]))),
});
export type Status = typeof Status.Type;

export const needsSignIn = ({ session }: Status): boolean =>
  session.state === "signed-out" || session.state === "rejected";

/** The wait for put.io that holds up everything, if there is one: for the network, or for a token's check. */
export function reconnectionIn({ gate, session }: Status): { retry: Retry; problem: Problem } | null {
  const waiting = gate.state === "offline" ? gate : session.state === "checking" ? session : null;
  return waiting?.problem ? { retry: waiting.retry, problem: waiting.problem } : null;
}
