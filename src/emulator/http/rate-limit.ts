import type { Behaviour } from "../behaviour.ts";
import type { ResponseHeaders } from "../errors.ts";

export interface RateLimit {
  requests: number;
  windowSeconds: number;
  /** A 429 then offers a captcha. */
  hasCaptcha?: boolean;
}

/** Counts requests in fixed windows, one for each key. */
export class RateLimiter {
  readonly #windows = new Map<string, { used: number; resetAt: number }>();

  /** As a solved captcha does. */
  lift(): void {
    this.#windows.clear();
  }

  take(
    key: string,
    limit: RateLimit,
    now: number,
    { rateLimitHeaders }: Behaviour,
  ): { allowed: boolean; headers: ResponseHeaders } {
    let window = this.#windows.get(key);
    if (!window || now >= window.resetAt) {
      window = { used: 0, resetAt: now + limit.windowSeconds * 1000 };
      this.#windows.set(key, window);
    }
    const allowed = ++window.used <= limit.requests;
    const sendsHeaders = rateLimitHeaders === "always" || (!allowed && rateLimitHeaders !== "none");
    if (!sendsHeaders) return { allowed, headers: {} };
    const headers: ResponseHeaders = {
      "X-RateLimit-Limit": limit.requests,
      "X-RateLimit-Remaining": Math.max(0, limit.requests - window.used),
      "X-RateLimit-Reset": Math.ceil(window.resetAt / 1000),
      ...(limit.hasCaptcha &&
        !allowed && { "X-RateLimit-Action": "captcha-needed", "X-RateLimit-Id": window.resetAt }),
    };
    if (rateLimitHeaders === "with-retry-after") {
      headers["Retry-After"] = Math.ceil((window.resetAt - now) / 1000);
    }
    return { allowed, headers };
  }
}
