import { Context, Effect, Layer } from "effect";
import type { Account } from "../../shared/status.ts";
import type { Client } from "./client.ts";
import { type Token, toToken } from "./credentials.ts";
import type { Endpoints } from "./endpoints.ts";
import type { PutioError } from "./errors.ts";
import { makeRest } from "./rest.ts";
import { AccountInfo, LinkApproval, LinkCode } from "./schemas.ts";

export class Accounts extends Context.Service<
  Accounts,
  {
    info(token: Token): Effect.Effect<Account, PutioError>;
    startLink(clientId: string): Effect.Effect<{ code: string; url: string }, PutioError>;
    /** Null until the code is approved; a 404 once it is rejected or has expired. */
    pollLink(code: string): Effect.Effect<Token | null, PutioError>;
  }
>()("putaway/Accounts") {
  static readonly layer: Layer.Layer<Accounts, never, Client | Endpoints> = Layer.effect(
    Accounts,
    Effect.map(makeRest, (rest) => ({
      info: (token) =>
        Effect.map(rest(AccountInfo, { operation: "account", path: "/account/info", token }), ({ info }) => ({
          userId: info.user_id,
          username: info.username,
          disk: info.disk ? { size: info.disk.size, available: info.disk.avail } : null,
          ...(typeof info.trash_size === "number" && { trashBytes: info.trash_size }),
          trashEnabled: info.settings?.trash_enabled ?? null,
          hasPlan: info.account_status !== "stranger" && info.account_status !== "inactive",
        })),
      startLink: (clientId) =>
        rest(LinkCode, {
          operation: "link",
          path: "/oauth2/oob/code",
          query: { app_id: clientId, client_name: "Putaway" },
          token: null,
        }).pipe(
          Effect.map(({ code }) => ({
            code,
            url: `https://app.put.io/link?code=${encodeURIComponent(code)}`,
          })),
        ),
      pollLink: (code) =>
        rest(LinkApproval, {
          operation: "link",
          path: `/oauth2/oob/code/${encodeURIComponent(code)}`,
          token: null,
        }).pipe(Effect.map(({ oauth_token }) => (oauth_token === null ? null : toToken(oauth_token)))),
    })),
  );
}
