import { Data } from "effect";

/** One connection broke or went silent. The request may or may not have taken effect. */
export class NetworkError extends Data.TaggedError("NetworkError")<{ readonly code: string }> {}

/** put.io cannot be reached at all. */
export class Offline extends Data.TaggedError("Offline")<{ readonly code: string }> {}

export class RateLimited extends Data.TaggedError("RateLimited") {}

export class SignInNeeded extends Data.TaggedError("SignInNeeded")<{
  readonly reason: "no-token" | "rejected";
}> {}

export class ApiError extends Data.TaggedError("ApiError")<{
  readonly operation: string;
  readonly status: number;
  readonly errorType: string | null;
  readonly errorId: string | null;
}> {}

export const maxReplyBytes = 32 * 1024 * 1024;
export const maxRedirects = 5;

/** A success that does not say what the contract promises. The request may have taken effect. */
export class BadReply extends Data.TaggedError("BadReply")<{
  readonly operation: string;
  readonly reason: "malformed" | "too-large" | "too-many-redirects" | "expired-cursor";
}> {}

/** The server pointed somewhere that must not get the token or the data. */
export class ForeignAddress extends Data.TaggedError("ForeignAddress")<{ readonly host: string }> {}

export type PutioError =
  NetworkError | Offline | RateLimited | SignInNeeded | ApiError | BadReply | ForeignAddress;

export const hasStatus =
  (...statuses: number[]) =>
  (error: { readonly _tag: string }): error is ApiError =>
    error instanceof ApiError && statuses.includes(error.status);

export const isNameTaken = (error: { readonly _tag: string }): error is ApiError =>
  error instanceof ApiError && error.errorType === "NAME_ALREADY_EXIST";

/** Whether the same request may well succeed later. */
export const isWorthRetrying = (error: ApiError): boolean =>
  (error.status >= 500 && error.status !== 507) ||
  [404, 408, 409, 410, 423, 425].includes(error.status) ||
  error.errorType === "TRASH_LOCK_TIMEOUT" ||
  error.errorType === "NAME_ALREADY_EXIST";
