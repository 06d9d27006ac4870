import { Context, Effect, Exit, Layer, type Scope, Semaphore } from "effect";
import { hasStatus, type PutioError } from "../../putio/errors.ts";
import { Session } from "../../putio/session.ts";
import { acquire } from "../../system/acquire.ts";
import { Blocked } from "../../system/blocked.ts";
import { Changes } from "../../system/changes.ts";
import { steadyMillis } from "../../system/steady-time.ts";
import type { JobError } from "../errors.ts";

/** Holds a file back before it is sent if put.io has no room for it. */
export class Quota extends Context.Service<
  Quota,
  {
    /** Keeps the room until the scope closes, and counts it as used if that ends well. */
    reserve(bytes: number): Effect.Effect<void, Blocked | PutioError, Scope.Scope>;
    /** What is free for more files. put.io is asked if files were sent since it last was, or if `afresh`. */
    room(options: { afresh: boolean }): Effect.Effect<number, PutioError>;
    /** A full disk can come back as almost any refusal, so the account is asked whether this is one. */
    explain(error: JobError, bytes: number): Effect.Effect<never, JobError>;
  }
>()("putaway/Quota") {
  static readonly layer: Layer.Layer<Quota, never, Session | Changes> = Layer.effect(
    Quota,
    Effect.suspend(makeQuota),
  );
}

const trustMillis = 5000;

function makeQuota() {
  return Effect.gen(function* () {
    const session = yield* Session;
    const changes = yield* Changes;
    const lock = Semaphore.makeUnsafe(1);
    let reserved = 0;
    let sentSinceAsking = 0;
    let asked = { at: Number.NEGATIVE_INFINITY, request: 0 };

    const available = () => session.account()?.disk?.available ?? Number.POSITIVE_INFINITY;
    const free = () => available() - sentSinceAsking - reserved;
    const fits = (bytes: number) => bytes === 0 || bytes <= free();

    const askAgain = Effect.gen(function* () {
      const [now, request, sent] = [yield* steadyMillis, changes.personAskedAt(), sentSinceAsking];
      if (sent === 0 && request === asked.request && now - asked.at < trustMillis) return;
      yield* session.refresh;
      sentSinceAsking -= sent;
      asked = { at: now, request };
    }).pipe(lock.withPermits(1));

    const reserve = Effect.fnUntraced(function* (bytes: number) {
      if (!fits(bytes)) yield* askAgain;
      const take = Effect.suspend(() => {
        if (!fits(bytes)) return Effect.fail(new Blocked({ reason: "no-space" }));
        reserved += bytes;
        return Effect.void;
      });
      yield* acquire(take, (_, exit) =>
        Effect.sync(() => {
          reserved -= bytes;
          if (Exit.isSuccess(exit)) sentSinceAsking += bytes;
        }),
      );
    });

    const explain = Effect.fnUntraced(function* (error: JobError, bytes: number) {
      if (!hasStatus(400, 402, 403, 413, 507)(error)) return yield* error;
      yield* session.refresh;
      return yield* bytes > available() ? new Blocked({ reason: "no-space" }) : error;
    });

    const room = ({ afresh }: { afresh: boolean }) =>
      Effect.suspend(() => Effect.map(afresh || sentSinceAsking > 0 ? askAgain : Effect.void, free));

    return Quota.of({ reserve, room, explain });
  });
}
