import { Effect, Result } from "effect";
import { getProxyForUrl } from "proxy-from-env";
import { formatBytes } from "../../shared/format.ts";
import type { Pair } from "../../shared/pair.ts";
import { problem } from "../../shared/problem.ts";
import type { Account } from "../../shared/status.ts";
import { noPlan } from "../../shared/status.ts";
import { refuseOnError } from "../engine/refuse.ts";
import type { RemoteServices } from "../engine/services.ts";
import { SignIn } from "../engine/sign-in.ts";
import { Endpoints, isLoopback } from "../putio/endpoints.ts";
import { Offline, SignInNeeded } from "../putio/errors.ts";
import { localizePutioError, outOfSpace } from "../putio/localize.ts";
import { Session } from "../putio/session.ts";
import { Transport } from "../putio/transport.ts";
import { pairStopped } from "../sync/errors.ts";
import { checking, type Finding, failed, failedAt, ok, promptly, warning } from "./finding.ts";

/** Only the proxy's host is shown, since its address may hold a password. */
function routeTo(url: URL): string {
  const proxy = isLoopback(url) ? "" : getProxyForUrl(url.href);
  if (proxy === "") return `${url.origin}, no proxy`;
  return `${url.origin}, through ${URL.canParse(proxy) ? new URL(proxy).host : "a proxy that is not a URL"}`;
}

/** Any answer will do, so no token is sent. */
const reach = Effect.fnUntraced(function* (check: string, url: URL) {
  const answered = (yield* Transport).exchange({ method: "OPTIONS", url }, () =>
    Effect.succeed(routeTo(url)),
  );
  const finding = yield* checking(
    check,
    Effect.mapError(promptly(answered), ({ code }) => new Offline({ code })),
  );
  return finding.result === "ok" ? finding : failedAt(check, routeTo(url), finding.problem);
});

function checkToken(signIn: SignIn["Service"]): Finding {
  const [place, fault] = [signIn.tokenPlace(), signIn.problem()];
  if (fault) return failed("token", { ...fault, code: "sign-in" });
  if (place === null) return failed("token", localizePutioError(new SignInNeeded({ reason: "no-token" })));
  const places = {
    environment: "from PUTIO_TOKEN",
    keychain: "in the system keychain",
    file: "in a file in the home, not encrypted",
  };
  return ok("token", places[place]);
}

function checkSpace({ disk, hasPlan }: Account): Finding {
  if (!hasPlan) return failed("space", noPlan);
  if (!disk) return ok("space", "put.io gives no figures");
  if (disk.available <= 0) return failed("space", outOfSpace);
  return ok("space", `${formatBytes(disk.available)} free of ${formatBytes(disk.size)}`);
}

function checkTrash({ trashEnabled }: Account): Finding {
  if (trashEnabled) return ok("trash", "on");
  const message =
    trashEnabled === null ? "put.io does not say whether its trash is on." : "put.io's trash is off.";
  return warning(
    "trash",
    problem("trash-off", message, "Turn it on in put.io's settings, or deletes are for good."),
  );
}

/** The way to put.io, and the account. Null if the account could not be read. */
export const checkRemote = Effect.fnUntraced(function* (
  pairs: ReadonlyArray<Pair>,
  tell: (finding: Finding) => void,
): Effect.fn.Return<Account | null, never, RemoteServices> {
  const { api, upload, socket } = yield* Endpoints;
  const token = checkToken(yield* SignIn);
  const [apiHost, uploadHost] = yield* Effect.all(
    [reach("api", new URL("/v2/", api)), reach("uploads", new URL("/files/", upload))],
    { concurrency: 2 },
  );
  const events = ok(
    "events",
    socket ? `set to ${new URL(socket).origin}` : "no socket is set, so sync polls",
  );
  for (const finding of [token, apiHost, uploadHost, events]) tell(finding);
  if (token.result !== "ok" || apiHost.result !== "ok") return null;

  const read = yield* Effect.result(refuseOnError(promptly((yield* Session).refresh)));
  if (Result.isFailure(read)) {
    tell(failed("account", read.failure.problem));
    return null;
  }
  const account = read.success;
  for (const finding of [ok("account", account.username), checkSpace(account), checkTrash(account)])
    tell(finding);
  for (const { accountId, local } of pairs) {
    if (accountId !== account.userId) tell(failedAt("folder", local, pairStopped("other-account").problem));
  }
  return account;
});
