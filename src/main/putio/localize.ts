import { formatBytes } from "../../shared/format.ts";
import { type Problem, problem } from "../../shared/problem.ts";
import { type ApiError, maxRedirects, maxReplyBytes, type PutioError } from "./errors.ts";

const byErrorType: ReadonlyMap<string | null, Problem> = new Map([
  [
    "EMPTY_NAME",
    problem("bad-name", "put.io does not accept an empty name.", "Rename it and send it again."),
  ],
  [
    "SLASH_IN_NAME",
    problem("bad-name", "put.io does not accept a slash in a name.", "Rename it and send it again."),
  ],
  ["NAME_TOO_LONG", problem("bad-name", "The name is too long for put.io.", "Shorten it and send it again.")],
  [
    "NAME_ALREADY_EXIST",
    problem("name-taken", "That name is taken on put.io.", "Rename one of the two, then retry."),
  ],
  ["SEARCH_TOO_LONG_QUERY", problem("usage", "That is too long to search for.", "Use fewer words.")],
  [
    "UNSUPPORTED_URI_SCHEME",
    problem("bad-link", "put.io cannot fetch that kind of link.", "Send a magnet link or a web address."),
  ],
  ["TRASH_LOCK_TIMEOUT", problem("trash-busy", "put.io's trash is busy.", "Retry in a moment.")],
  [
    "FileDeleteChildrenLimitError",
    problem(
      "too-many-for-trash",
      "The folder holds too much for put.io's trash.",
      "Delete it on put.io yourself.",
    ),
  ],
  [
    "invalid_scope",
    problem("scope", "This token is not allowed to do that.", "Sign in with a token that has full access."),
  ],
]);

export const outOfSpace: Problem = problem(
  "quota",
  "There is not enough space on put.io.",
  "Delete files or empty the trash there, then retry.",
);

const byStatus: ReadonlyMap<number, Problem> = new Map([
  [
    402,
    problem(
      "payment",
      "put.io says the account needs payment or more space.",
      "Check your plan, then retry.",
    ),
  ],
  [
    403,
    problem(
      "forbidden",
      "put.io does not allow that here.",
      "Choose a folder of your own, not a shared one.",
    ),
  ],
  [
    404,
    problem("not-found", "It is no longer on put.io.", "Check that the folder is still there, then retry."),
  ],
  [
    413,
    problem("too-large", "The file is too large for put.io.", "Split it, or free some space, then retry."),
  ],
  [423, problem("upload-busy", "put.io is still busy with the last connection.", "Retry in a moment.")],
  [507, outOfSpace],
]);

/** Server text is shown only if it looks like an identifier: a raw body could hold anything. */
const identifier = (text: string | null): string | null =>
  text && /^[\w.-]{1,64}$/.test(text) ? text : null;

function localizeApiError({ status, errorType, errorId }: ApiError): Problem {
  const known = byErrorType.get(errorType) ?? byStatus.get(status);
  if (known) return known;
  if (status >= 500)
    return problem("server", `put.io is having trouble (${status}).`, "Retry in a few minutes.");
  const trace = [status, identifier(errorType), identifier(errorId)].filter(Boolean).join(", ");
  return problem(
    "api",
    `put.io refused the request (${trace}).`,
    "Retry. If it happens again, report this message.",
  );
}

/** The code itself goes to the log. */
export function localizeOffline(code: string): Problem {
  if (/CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(code)) {
    return problem(
      "offline",
      "put.io's certificate is not trusted.",
      `Sign in to this network, or name your proxy's certificate in ${process.versions.electron ? "SSL_CERT_FILE" : "NODE_EXTRA_CA_CERTS"}.`,
    );
  }
  if (code === "PROXY_407") {
    return problem(
      "offline",
      "The proxy wants a name and password.",
      "Set HTTPS_PROXY to http://name:password@host:port.",
    );
  }
  if (code.startsWith("PROXY")) {
    return problem(
      "offline",
      "The proxy did not connect.",
      "Check HTTPS_PROXY and NO_PROXY, or for the app the system's proxy settings.",
    );
  }
  const advice = /^(ENOTFOUND|EAI_)/.test(code)
    ? "Its name could not be looked up. Check your connection."
    : "Check your connection.";
  return problem("offline", "put.io cannot be reached.", advice);
}

const badReplies = {
  "expired-cursor": "put.io broke off a long list before its end.",
  malformed: "put.io sent a reply that Putaway cannot read.",
  "too-large": `put.io sent a reply over the limit of ${formatBytes(maxReplyBytes)}.`,
  "too-many-redirects": `put.io redirected the download more than ${maxRedirects} times.`,
};

export function localizePutioError(error: PutioError): Problem {
  switch (error._tag) {
    case "ApiError":
      return localizeApiError(error);
    case "Offline":
      return localizeOffline(error.code);
    case "NetworkError":
      return error.code === "SILENCE"
        ? problem("network", "put.io stopped answering.", "Check your connection, then retry.")
        : problem("network", "The connection dropped.", "Check your connection, then retry.");
    case "RateLimited":
      return problem("rate-limited", "put.io is limiting requests.", "Wait a minute, then retry.");
    case "SignInNeeded":
      return error.reason === "no-token"
        ? problem("sign-in", "You are not signed in.", "Sign in to continue.")
        : problem("sign-in", "put.io did not accept the token.", "Sign in again with a valid one.");
    case "BadReply":
      return problem("bad-reply", badReplies[error.reason], "Retry later.");
    case "ForeignAddress":
      return problem(
        "foreign-address",
        `The server pointed to an address that is not trusted (${error.host}).`,
        "Nothing was sent there. Check your proxy and PUTIO_UPLOAD_URL.",
      );
  }
}
