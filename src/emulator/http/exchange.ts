import type { IncomingMessage, ServerResponse } from "node:http";
import { TLSSocket } from "node:tls";
import type { ResponseHeaders } from "../errors.ts";
import type { State } from "../state.ts";
import { withFirstByteFlipped } from "../store/content.ts";
import type { FaultAction, RequestInfo } from "./faults.ts";
import { paced } from "./network.ts";
import { parseForm } from "./params.ts";

export interface Reply {
  status: number;
  headers?: ResponseHeaders;
  body?: Buffer;
  /** File content, which is paced, counted and open to corruption. */
  isDownload?: boolean;
}

export function json(body: object, status = 200): Reply {
  return { status, headers: { "Content-Type": "application/json" }, body: Buffer.from(JSON.stringify(body)) };
}

function describeRequest({ method = "GET", url = "/", headers }: IncomingMessage): RequestInfo {
  const [path = "/", ...query] = url.split("?");
  return { method, path, query: parseForm(query.join("?")), headers, form: {}, status: undefined };
}

/** One request and its answer, as the network and any injected fault shape them. */
export class Exchange {
  readonly info: RequestInfo;
  readonly request: IncomingMessage;
  readonly closed: Promise<void>;
  fault: FaultAction | undefined;
  #faultTakesWholeAnswer = false;
  readonly #response: ServerResponse;
  readonly #state: State;

  constructor(state: State, request: IncomingMessage, response: ServerResponse) {
    this.#state = state;
    this.request = request;
    this.#response = response;
    this.info = describeRequest(request);
    this.closed = new Promise((resolve) => response.once("close", resolve));
  }

  get isOpen(): boolean {
    return !this.#response.destroyed;
  }

  get address(): string | undefined {
    return this.request.socket.remoteAddress;
  }

  get token(): string | undefined {
    return /^(?:Token|token|Bearer) (\S+)$/.exec(this.header("authorization") ?? "")?.[1];
  }

  header(name: string): string | undefined {
    return this.request.headers[name]?.toString();
  }

  /** The origin the client called, or this same server under its other loopback name. */
  origin(host: "same" | "other"): string {
    const scheme = this.request.socket instanceof TLSSocket ? "https" : "http";
    const url = new URL(`${scheme}://${this.header("host")}`);
    if (host === "other") url.hostname = url.hostname === "localhost" ? "127.0.0.1" : "localhost";
    return url.origin;
  }

  setHeaders(headers: ResponseHeaders): void {
    for (const [name, value] of Object.entries(headers)) this.#response.setHeader(name, value);
  }

  /** The body of an upload. Throws if the connection breaks. */
  async *uploadBody(): AsyncGenerator<Buffer> {
    const state = this.#state;
    let allowance = this.#bytesBeforeFault();
    // A fault that the body is too short to reach takes the answer instead.
    if (allowance !== Infinity) this.#faultTakesWholeAnswer = true;
    let isBroken = false;
    const chunks = this.request.iterator({ destroyOnReturn: false });
    for await (const chunk of paced(chunks, state.uplink, () => state.network)) {
      if (!this.isOpen) throw new Error("The client left.");
      const piece = chunk.length > allowance ? chunk.subarray(0, allowance) : chunk;
      allowance -= piece.length;
      state.stats.uploadedBytes += piece.length;
      yield piece;
      isBroken = piece !== chunk;
      if (isBroken) break;
    }
    if (isBroken) {
      await this.breakOff();
      throw new Error("The upload was broken off.");
    }
  }

  /** Ends without a (full) answer: silently waiting for a stall, at once otherwise. */
  async breakOff(): Promise<void> {
    // Reading on is the only way to notice that the client has left.
    if (this.fault?.type === "stall") this.request.resume();
    else this.#response.destroy();
    await this.closed;
  }

  /** An injected corruption flips one byte, in the first chunk that has one. */
  corrupted(chunk: Buffer): Buffer {
    if (this.fault?.type !== "corrupt" || chunk.length === 0) return chunk;
    this.fault = this.fault.losesAnswer ? { type: "lose-answer" } : undefined;
    return withFirstByteFlipped(chunk);
  }

  async send({ status, headers, body = Buffer.alloc(0), isDownload }: Reply): Promise<void> {
    if (!this.isOpen) return;
    const allowance = this.#bytesBeforeFault();
    const isBroken = allowance !== Infinity;
    const hasBody = body.length > 0 && this.info.method !== "HEAD";
    if (this.fault?.type === "lose-answer" || (isBroken && (this.#faultTakesWholeAnswer || !hasBody))) {
      return this.breakOff();
    }
    this.request.resume();
    this.info.status = status;
    this.setHeaders({
      Date: new Date(this.#state.now()).toUTCString(),
      ...(status !== 204 && { "Content-Length": body.length }),
      ...headers,
    });
    this.#response.writeHead(status);
    if (!isBroken && !isDownload) return void this.#response.end(body);

    const sent = isBroken ? body.subarray(0, Math.min(allowance, body.length - 1)) : body;
    if (isDownload && sent.length > 0) await this.#sendContent(sent);
    else await this.#write(sent);
    if (isBroken) await this.breakOff();
    else this.#response.end();
  }

  async #sendContent(content: Buffer): Promise<void> {
    const state = this.#state;
    for await (const piece of paced([content], state.downlink, () => state.network)) {
      if (!this.isOpen) return;
      state.stats.downloadedBytes += piece.length;
      await this.#write(this.corrupted(piece));
    }
  }

  #write(bytes: Buffer): Promise<unknown> {
    return Promise.race([this.closed, new Promise((resolve) => this.#response.write(bytes, resolve))]);
  }

  #bytesBeforeFault(): number {
    const { fault } = this;
    return fault?.type === "cut-during" || fault?.type === "stall" ? (fault.afterBytes ?? 0) : Infinity;
  }
}
