import { Effect, Schema } from "effect";
import { Client } from "./client.ts";
import type { Token } from "./credentials.ts";
import { Endpoints } from "./endpoints.ts";
import { BadReply, hasStatus, type PutioError } from "./errors.ts";

type Fields = Readonly<Record<string, string | number | boolean>>;

interface RestCall {
  readonly operation: string;
  /** Below /v2. */
  readonly path: string;
  readonly query?: Fields;
  /** Makes the call a POST. */
  readonly form?: Fields;
  readonly token?: Token | null;
}

export type Rest = <A>(reply: Schema.Codec<A, unknown>, call: RestCall) => Effect.Effect<A, PutioError>;

const encode = (fields: Fields = {}): string =>
  new URLSearchParams(Object.entries(fields).map(([name, value]) => [name, String(value)])).toString();

/** The one place where a JSON reply from put.io is decoded. */
export const makeRest: Effect.Effect<Rest, never, Client | Endpoints> = Effect.gen(function* () {
  const client = yield* Client;
  const { api } = yield* Endpoints;

  return Effect.fnUntraced(function* (reply, { operation, path, query, form, token }) {
    const url = new URL(`/v2${path}`, api);
    url.search = encode(query);
    const { text } = yield* client
      .send({
        operation,
        url,
        token,
        method: form ? "POST" : "GET",
        headers: {
          Accept: "application/json",
          ...(form && { "Content-Type": "application/x-www-form-urlencoded" }),
        },
        body: form && encode(form),
      })
      .pipe(
        // A cursor can lapse between two pages. The list is then read again from its start.
        Effect.mapError((error) =>
          form && "cursor" in form && hasStatus(400)(error)
            ? new BadReply({ operation, reason: "expired-cursor" })
            : error,
        ),
      );
    return yield* Effect.try((): unknown => JSON.parse(text)).pipe(
      Effect.flatMap(Schema.decodeUnknownEffect(reply)),
      Effect.mapError(() => new BadReply({ operation, reason: "malformed" })),
    );
  });
});
