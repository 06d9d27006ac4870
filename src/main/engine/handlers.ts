import { Effect, Result } from "effect";
import type { EngineChannel, EngineReply, EngineRequest } from "../../shared/channels.ts";
import type { PairId } from "../../shared/ids.ts";
import type { Pair } from "../../shared/pair.ts";
import { type Refusal, refusal } from "../../shared/problem.ts";
import { parseRemotePath } from "../../shared/remote-path.ts";
import type { Account } from "../../shared/status.ts";
import { interactively } from "../putio/client.ts";
import type { PutioError } from "../putio/errors.ts";
import type { Session } from "../putio/session.ts";
import type { JobError } from "../transfers/errors.ts";

/** Handlers for the channels whose names match. They fail with raw errors, which the engine localizes. */
export type HandlersOf<Pattern extends string> = {
  readonly [C in Extract<EngineChannel, Pattern>]: (
    request: EngineRequest<C>,
  ) => Effect.Effect<EngineReply<C>, JobError | Refusal>;
};

/** For a path that the `RemotePath` schema has checked, and left as it was typed. */
export const tidyRemote = (path: string): string => Result.getOrThrow(parseRemotePath(path));

export const pairWithId = (pairs: ReadonlyArray<Pair>, id: PairId): Effect.Effect<Pair, Refusal> =>
  Effect.mapError(Effect.fromNullishOr(pairs.find((pair) => pair.id === id)), () =>
    refusal("usage", "That folder is not paired.", "Look at the list of folders."),
  );

/** An owner that only answers a command has not yet asked whose token it has. */
export const knownAccount = (session: Session["Service"]): Effect.Effect<Account, PutioError> =>
  Effect.suspend(() => {
    const known = session.account();
    return known ? Effect.succeed(known) : interactively(session.refresh);
  });
