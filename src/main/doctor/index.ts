import { Effect } from "effect";
import type { Refusal } from "../../shared/problem.ts";
import { remoteServicesFor } from "../engine/services.ts";
import { interactively } from "../putio/client.ts";
import type { Environment } from "../system/home.ts";
import { type Finding, failed } from "./finding.ts";
import { type Observation, tryLive } from "./live.ts";
import { checkLocal } from "./local-checks.ts";
import { checkRemote } from "./remote-checks.ts";

/** Tells each finding as it is made, and gives what a live trial saw. */
export const examine = Effect.fnUntraced(function* (
  { env, live }: { readonly env: Environment; readonly live: boolean },
  tell: (finding: Finding) => void,
): Effect.fn.Return<ReadonlyArray<Observation>> {
  const failing = (check: string) =>
    Effect.catch(({ problem }: Refusal) =>
      Effect.sync((): ReadonlyArray<Observation> => {
        tell(failed(check, problem));
        return [];
      }),
    );
  const pairs = yield* checkLocal(env, tell);
  return yield* checkRemote(pairs, tell).pipe(
    Effect.flatMap((account) => (account && live ? tryLive(tell) : Effect.succeed([]))),
    failing("live"),
    Effect.provide(remoteServicesFor(env)),
    // The services cannot be built if an address in the environment is wrong.
    failing("variables"),
    interactively,
  );
});
